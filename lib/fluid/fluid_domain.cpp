// Couples the fluid solver to a scene. A step finds the sources' cells, fits the window, voxelizes the obstacles, runs
// advection, injects the sources, adds forces and templates, and ends with the pressure projection.
#include "fluid/fluid_domain.h"

#include "forces/integrator.h"
#include "simd/noise.h"
#include "world/simulation_context.h"

namespace mote {
namespace {

/// Whether the whole domain must be solved, rather than a window around the smoke.
bool fills_domain(const FluidSettings& settings) {
    return settings.axes == 2 || !settings.adaptive ||
           std::ranges::any_of(settings.borders.sides,
                               [](const Border& side) { return side.velocity.value_or(Vec3{}) != Vec3{}; });
}

/// Calls `visit(slot, cell)` for each cell of the chunk. Cells are numbered with x fastest, and slots count from 0.
template <class Visit>
void for_each_cell(Vec3i size, Chunk chunk, const Visit& visit) {
    const auto first = static_cast<int>(chunk.begin);
    Vec3i cell{first % size.x, first / size.x % size.y, first / size.x / size.y};
    for (std::size_t slot = 0; slot < chunk.size(); ++slot) {
        visit(slot, cell);
        if (++cell.x == size.x) {
            cell = cell.y + 1 == size.y ? Vec3i{0, 0, cell.z + 1} : Vec3i{0, cell.y + 1, cell.z};
        }
    }
}

}  // namespace

FluidDomain::FluidDomain(const FluidSettings& settings, const Transform& transform, RandomKey key, double degrees)
    : settings_(settings),
      transform_(transform),
      key_(key),
      space_{Affine::rotation({0, 1, 0}, -degrees) * Affine::scaling(Vec3d::all(settings.cell_size())) *
                 Affine::translation(Vec3d{-0.5, 0, -0.5} * settings.domain().as<double>()),
             transform.world_from_model(0), settings.domain(), settings.axes, &transform},
      fluid_(settings.domain(), settings.axes, settings.rules(), fills_domain(settings)),
      source_states_(settings.sources.size()) {
    for (const TemplateSettings& pattern : settings.templates) {
        placers_.emplace_back(pattern, key.child(fmt::format("template {}", placers_.size())));
    }
}

void FluidDomain::perturb(float speed) {
    FluidState& state = fluid_.state();
    const Chunk all{0, 0, state.layout.cells()};
    Column3 positions(all.size());
    for_each_cell(state.layout.size, all, [&](std::size_t slot, Vec3i cell) { positions.set(slot, cell.as<float>()); });
    const Column3 swirls = swirling_noise(positions, {static_cast<float>(state.layout.size.x) / 8, 2, 0.5F, key_});
    for_each_cell(state.layout.size, all, [&](std::size_t slot, Vec3i cell) {
        for (int axis = 0; axis < space_.axes; ++axis) {
            state.velocity[axis][state.layout.index(cell)] += speed / settings_.cell_size() * swirls[slot][axis];
        }
    });
}

void FluidDomain::serialize(Archive& archive) {
    archive(space_.world_from_model, fluid_);
    for (TemplatePlacer& placer : placers_) {
        placer.serialize(archive, space_);
    }
    for (SourceState& source_state : source_states_) {
        if (archive.is_before_version(2)) {
            source_state.reach = SourceReach::reached;
        } else {
            source_state.serialize(archive, space_);
        }
    }
}

void FluidDomain::observe(const Step& next, const SimulationContext& sim_context) {
    for (std::size_t index = 0; index < source_states_.size(); ++index) {
        settings_.sources[index]->observe(space_, next, sim_context, source_states_[index]);
    }
}

std::vector<SourceReach> FluidDomain::source_reaches() const {
    std::vector<SourceReach> reaches(source_states_.size());
    std::ranges::transform(source_states_, reaches.begin(), &SourceState::reach);
    return reaches;
}

void FluidDomain::add_forces(const Step& step, const SimulationContext& sim_context) {
    struct Scratch {
        Column3 position{particles_per_chunk};
        Column3 velocity{particles_per_chunk};
        ForceAccumulator accumulator;
    };
    FluidState& state = fluid_.state();
    const Affine to_world = world_from_window();
    const Affine to_cells = to_world.inverse();
    const auto as_floats = [](const Affine& map) {
        return [x = map.x.as<float>(), y = map.y.as<float>(), z = map.z.as<float>()](Vec3 v) {
            return v.x * x + v.y * y + v.z * z;
        };
    };
    const auto outward = as_floats(to_world);
    const auto inward = as_floats(to_cells);
    const Vec3 first_center = to_world.point(Vec3::all(0.5F));
    const Column<float> ones(particles_per_chunk, 1);
    const Column<std::uint32_t> ids(particles_per_chunk);
    parallel_chunks(state.layout.cells(), particles_per_chunk, [&](Chunk chunk) {
        thread_local Scratch air;
        for_each_cell(state.layout.size, chunk, [&](std::size_t slot, Vec3i cell) {
            air.position.set(slot, first_center + outward(cell.as<float>()));
            air.velocity.set(slot, outward(state.velocity_at(state.layout.index(cell))));
        });
        sum_forces(settings_.forces,
                   {&air.position, &air.velocity, 0, chunk.size(), ones.data(), ones.data(), ones.data(), ids.data(),
                    step.start(), step.duration(), key_, &sim_context},
                   air.accumulator);
        for_each_cell(state.layout.size, chunk, [&](std::size_t slot, Vec3i cell) {
            const Vec3 push =
                inward(BackwardEuler(air.accumulator, slot, air.velocity[slot], step.duration()).mean_acceleration());
            for (int axis = 0; axis < space_.axes; ++axis) {
                state.force[axis][state.layout.index(cell)] += push[axis];
            }
        });
    });
}

void FluidDomain::find_solids(const SimulationContext& sim_context) {
    std::vector<const Collider*> solids;
    for (const auto& [name, solid] : sim_context.solids()) {
        const std::optional<std::vector<Name>>& listed = settings_.obstacles;
        if (listed ? std::ranges::find(*listed, name, &Name::text) != listed->end() : solid.surface().has_value()) {
            solids.push_back(&solid);
        }
    }
    const Vec3i size = fluid_.state().layout.size;
    // A solid that stands still now may have moved since the fluid's last step, so its transform is compared too.
    std::pair layout(size, std::vector{world_from_window()});
    std::ranges::transform(solids, std::back_inserter(layout.second), &Collider::end_from_local);
    const bool are_still = std::ranges::none_of(solids, &Collider::has_changed);
    if (solids.empty() || (are_still && solids_known_for_ == layout)) {
        return;
    }
    solids_known_for_ = are_still ? std::optional(layout) : std::nullopt;
    const Affine world_from_cell = space_.world_from_cell();
    const Affine cell_from_world = world_from_cell.inverse();
    // Of two neighbouring cells on either side of a thin sheet, one is within half a cell of it. Staying just under a
    // half leaves free the cells that rest on a floor.
    const double reach = 0.4999 * world_from_cell.mean_scale();
    constexpr std::size_t rows_per_task = 8;
    std::vector<std::vector<SolidCell>> found(chunk_count(size.y, rows_per_task));
    parallel_chunks(size.y, rows_per_task, [&](Chunk rows) {
        const Boxi cells{fluid_.origin() + Vec3i{0, static_cast<int>(rows.begin), 0},
                         fluid_.origin() + Vec3i{size.x, static_cast<int>(rows.end), size.z} - Vec3i::all(1)};
        for (const Collider* solid : solids) {
            for_each_near(*solid, space_, cells, reach, [&](Vec3i cell, double /*distance*/) {
                const Vec3d velocity = solid->velocity_at(world_from_cell.point(CellSpace::center_of(cell)), 2 * reach);
                found[rows.index].push_back({cell - fluid_.origin(), cell_from_world.vector(velocity).as<float>()});
            });
        }
    });
    fluid_.set_solids(concatenated(found));
}

void FluidDomain::take_step(const Step& step, const SimulationContext& sim_context) {
    space_.world_from_model = transform_.world_from_model(step.end());
    std::vector<std::vector<SourceCell>> cells;
    Boxi injected;
    for (const std::shared_ptr<const FluidSource>& source : settings_.sources) {
        const RandomKey key = key_.child(fmt::format("source {}", cells.size()));
        cells.push_back(source->cells(space_, step, sim_context, key, source_states_[cells.size()]));
        for (const SourceCell& cell : cells.back()) {
            injected.include(cell.cell);
        }
    }
    fluid_.make_room(injected, settings_.margin);
    find_solids(sim_context);
    fluid_.advect(step.duration());
    for (std::size_t index = 0; index < cells.size(); ++index) {
        settings_.sources[index]->inject(cells[index], space_, step.end(), fluid_.origin(), fluid_.state());
    }
    if (!settings_.forces.empty()) {
        add_forces(step, sim_context);
    }
    std::vector<TemplateSplat::Use> uses;
    for (TemplatePlacer& placer : placers_) {
        placer.advance(space_, step, uses);
    }
    TemplateSplat::splat(uses, step.duration(), fluid_.origin(), fluid_.state());
    fluid_.project(step.duration());
}

FlowSection FluidDomain::section(float seconds) const {
    const FluidState& state = fluid_.state();
    const float cell_size = settings_.cell_size();
    const std::size_t count = static_cast<std::size_t>(space_.domain.x) * space_.domain.y;
    FlowSection section{{space_.domain.x, space_.domain.y},
                        cell_size,
                        std::vector<Vec3>(count),
                        std::vector<Vec2>(count),
                        std::vector<float>(count)};
    for_each_cell(space_.domain, {0, 0, count}, [&](std::size_t slot, Vec3i position) {
        if (const Vec3i cell = position + Vec3i{0, 0, space_.domain.z / 2} - fluid_.origin();
            state.layout.holds(cell)) {
            const int index = state.layout.index(cell);
            const Vec3 velocity = cell_size * state.velocity_at(index);
            section.dye[slot] = state.dye[0].empty()
                                    ? Vec3::all(state.density[index])
                                    : Vec3{state.dye[0][index], state.dye[1][index], state.dye[2][index]};
            section.velocity[slot] = {velocity.x, velocity.y};
            section.pressure[slot] = cell_size * cell_size / seconds * state.pressure[index];
        }
    });
    return section;
}

}  // namespace mote
