#include "fluid/air_forces.h"

#include "forces/integrator.h"

#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Calls `visit(slot, cell, count)` for the part of each row that is in the chunk. Cells are numbered with x fastest,
/// and slots count from 0.
template <class Visit>
HWY_INLINE void for_each_part_row(Vec3i size, Chunk chunk, const Visit& visit) {
    for (std::size_t slot = 0; slot < chunk.size();) {
        const auto number = static_cast<int>(chunk.begin + slot);
        const Vec3i cell{number % size.x, number / size.x % size.y, number / size.x / size.y};
        const int count = std::min(size.x - cell.x, static_cast<int>(chunk.size() - slot));
        visit(slot, cell, count);
        slot += count;
    }
}

/// Finds each cell's position and velocity in the world. The columns have room for a vector beyond the chunk.
void find_air_motion(Fluid& fluid, const Window& window, const Affine& world_from_cell, Chunk chunk, Column3& positions,
                     Column3& velocities) {
    const FluidState& state = fluid.state();
    const Layout& layout = window.layout;
    const Affines outward = all(world_from_cell);
    const Vec3 first_center =
        (world_from_cell * Affine::translation(window.origin.as<double>())).point(Vec3::all(0.5F));
    for_each_part_row(layout.size, chunk, [&](std::size_t slot, Vec3i first, int count) HWY_ATTR {
        // Within a window, the faces beyond a cell are a stride away.
        const bool is_inner_row = std::min(layout.size.y - first.y, layout.size.z - first.z) > 1;
        const int inner = layout.axes == 2 ? count : is_inner_row ? std::min(count, layout.size.x - 1 - first.x) : 0;
        int done = 0;
        for (; done + static_cast<int>(lanes) <= inner; done += lanes) {
            const auto mean = [&](int axis) HWY_ATTR {
                const float* const faces = state.velocity[axis].data() + layout.index(first) + done;
                return (load(faces) + load(faces + layout.stride[axis])) * all(0.5F);
            };
            store({mean(0), mean(1), layout.axes == 2 ? all(0) : mean(2)}, velocities, slot + done);
        }
        for (; done < count; ++done) {
            const Vec3i cell = first + Vec3i{done, 0, 0};
            velocities.set(slot + done,
                           done < inner ? state.velocity_at(layout, cell) : fluid.velocity_at(window.origin + cell));
        }
        for (done = 0; done < count; done += lanes) {
            Floats3 cell = all(first.as<float>());
            cell.x = cell.x + all(static_cast<float>(done)) + lane_numbers();
            store(all(first_center) + map_vector(outward, cell), positions, slot + done);
        }
    });
    for (std::size_t slot = 0; slot < chunk.size(); slot += lanes) {
        store(map_vector(outward, load(velocities, slot)), velocities, slot);
    }
}

/// Adds `BackwardEuler::mean_acceleration`, in cells, to the state's force. `velocities` is overwritten.
void push_air(const ForceAccumulator& sums, float seconds, const Affine& cell_from_world, const Layout& layout,
              Chunk chunk, Column3& velocities, FluidState& state) {
    const Affines inward = all(cell_from_world);
    for (std::size_t slot = 0; slot < chunk.size(); slot += lanes) {
        const Floats3 velocity = load(velocities, slot);
        const Floats damping = load(sums.damping.data() + slot);
        const Floats3 push =
            load(sums.acceleration, slot) + (sums.has_spin ? cross(load(sums.spin, slot), velocity) : all(Vec3{}));
        store(map_vector(inward, (all(1) / (all(1) + damping * all(seconds))) * (push - damping * velocity)),
              velocities, slot);
    }
    const std::array pushes{velocities.x.data(), velocities.y.data(), velocities.z.data()};
    for_each_part_row(layout.size, chunk, [&](std::size_t slot, Vec3i first, int count) HWY_ATTR {
        for (int axis = 0; axis < layout.axes; ++axis) {
            float* const force = state.force[axis].data() + layout.index(first);
            int done = 0;
            for (; done + static_cast<int>(lanes) <= count; done += lanes) {
                store(load(force + done) + load(pushes[axis] + slot + done), force + done);
            }
            for (; done < count; ++done) {
                force[done] += pushes[axis][slot + done];
            }
        }
    });
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(find_air_motion);
HWY_EXPORT(push_air);

void add_air_forces(const AirForces& air, Fluid& fluid) {
    struct Scratch {
        Column3 position{particles_per_chunk + widest_lanes};
        Column3 velocity{particles_per_chunk + widest_lanes};
        ForceAccumulator accumulator;
    };
    const Affine cell_from_world = air.world_from_cell.inverse();
    const Column<float> ones(particles_per_chunk, 1);
    const Column<std::uint32_t> ids(particles_per_chunk);
    std::vector<std::pair<const Window*, Chunk>> tasks;
    for (const Window& window : fluid.state().windows) {
        for (std::size_t first = 0; first < window.layout.cells(); first += particles_per_chunk) {
            tasks.emplace_back(&window, Chunk{0, first, std::min(first + particles_per_chunk, window.layout.cells())});
        }
    }
    parallel_for(tasks.size(), [&](std::size_t task) {
        thread_local Scratch cells;
        const auto& [window, chunk] = tasks[task];
        HWY_DYNAMIC_DISPATCH(find_air_motion)(fluid, *window, air.world_from_cell, chunk, cells.position,
                                              cells.velocity);
        sum_forces(air.forces,
                   {&cells.position, &cells.velocity, 0, chunk.size(), ones.data(), ones.data(), ones.data(),
                    ids.data(), air.time, air.seconds, air.key, &air.sim_context},
                   cells.accumulator);
        HWY_DYNAMIC_DISPATCH(push_air)(cells.accumulator, air.seconds, cell_from_world, window->layout, chunk,
                                       cells.velocity, fluid.state());
    });
}

}  // namespace mote
#endif
