#include "fluid/particle_push.h"

#include "forces/force.h"
#include "world/simulation_context.h"

namespace mote {

void ParticlePush::collect(const std::string& system, const std::string& volume, const CellSpace& space,
                           const SimulationContext& sim_context) {
    struct Scratch {
        Column3 position{particles_per_chunk};
        Column3 velocity{particles_per_chunk};
        ForceAccumulator drag;
    };
    const std::vector<Trace>& paths = sim_context.earlier_events(system).paths;
    const Forces& drags = sim_context.world().drags.at({system, volume});
    const Affine cell_from_world = space.world_from_cell().inverse();
    const Column<float> ones(particles_per_chunk, 1);
    const Column<std::uint32_t> ids(particles_per_chunk);
    const Step& step = sim_context.step();
    std::vector<std::vector<Impulse>> found(1 + chunk_count(paths.size(), particles_per_chunk));
    found[0] = std::move(impulses_);
    parallel_chunks(paths.size(), particles_per_chunk, [&](Chunk chunk) {
        thread_local Scratch own;
        // Drag is implicit: it acts where a particle starts its step, on the velocity with which it ends.
        for (std::size_t slot = 0; slot < chunk.size(); ++slot) {
            own.position.set(slot, paths[chunk.begin + slot].from);
            own.velocity.set(slot, paths[chunk.begin + slot].velocity);
        }
        sum_forces(drags,
                   {&own.position, &own.velocity, 0, chunk.size(), ones.data(), ones.data(), ones.data(), ids.data(),
                    step.start() - step.duration(), step.duration(), sim_context.key(), &sim_context},
                   own.drag);
        for (std::size_t slot = 0; slot < chunk.size(); ++slot) {
            const Trace& path = paths[chunk.begin + slot];
            Vec3d cell = floor(cell_from_world.point(path.to.as<double>()));
            cell.z = space.axes == 2 ? 0 : cell.z;
            const float weight = path.mass * path.weight * static_cast<float>(path.end - path.start);
            const Vec3 momentum = weight * (own.drag.damping[slot] * path.velocity - own.drag.acceleration[slot]);
            if (own.drag.damping[slot] > 0 && is_finite(momentum) && is_finite(cell) && space.holds(cell)) {
                found[1 + chunk.index].push_back({cell.as<int>(), momentum, weight * own.drag.damping[slot]});
            }
        }
    });
    std::vector<Impulse> all = concatenated(found);
    std::ranges::stable_sort(all, {}, [](const Impulse& one) { return Vec3i{one.cell.z, one.cell.y, one.cell.x}; });
    impulses_.clear();
    for (const Impulse& one : all) {
        if (impulses_.empty() || impulses_.back().cell != one.cell) {
            impulses_.push_back({one.cell});
        }
        impulses_.back().momentum += one.momentum;
        impulses_.back().coupled_mass += one.coupled_mass;
    }
}

std::vector<Vec3i> ParticlePush::cells() const {
    std::vector<Vec3i> all(impulses_.size());
    std::ranges::transform(impulses_, all.begin(), &Impulse::cell);
    return all;
}

void ParticlePush::apply(const CellSpace& space, float air_mass, float seconds, Fluid& fluid) {
    const Affine cell_from_world = space.world_from_cell().inverse();
    FluidState& state = fluid.state();
    for (const Impulse& impulse : std::exchange(impulses_, {})) {
        const int index = fluid.index_of(impulse.cell);
        // Heavy particles bring the air to their own velocity, and no further.
        const Vec3 acceleration =
            cell_from_world.vector(impulse.momentum / (std::max(air_mass, impulse.coupled_mass) * seconds));
        for (int axis = 0; axis < space.axes; ++axis) {
            state.force[axis][index] += acceleration[axis];
        }
        state.stirring[index] = 1;
    }
}

void ParticlePush::serialize(Archive& archive, const CellSpace& space) {
    archive(impulses_);
    Archive::require(
        std::ranges::all_of(impulses_, [&](const Impulse& one) { return space.holds(one.cell.as<double>()); }));
}

}  // namespace mote
