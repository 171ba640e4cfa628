// Couples the fluid solver to a scene. A step finds the sources' cells and places the templates. Each of its substeps
// then fits the windows, voxelizes the obstacles, runs advection, injects the sources, adds forces and templates, and
// ends with the pressure projection.
#include "fluid/fluid_domain.h"

#include "fluid/air_forces.h"
#include "fluid/solver/dense_fluid.h"
#include "fluid/solver/edge_forces.h"
#include "fluid/solver/terms.h"
#include "fluid/sparse/sparse_fluid.h"
#include "math/math.h"
#include "simd/noise.h"
#include "world/simulation_context.h"

namespace mote {
namespace {

std::unique_ptr<Fluid> make_solver(const FluidSettings& settings) {
    // A border that moves stirs all of the domain.
    const bool fills_domain =
        settings.axes == 2 || !settings.adaptive || std::ranges::any_of(settings.borders.sides, [](const Border& side) {
            return side.velocity.value_or(Vec3{}) != Vec3{};
        });
    if (settings.uses_tiles()) {
        return std::make_unique<SparseFluid>(settings.domain(), settings.rules(), fills_domain);
    }
    return std::make_unique<DenseFluid>(settings.domain(), settings.axes, settings.rules(), fills_domain);
}

/// Adds a cell to the last of the boxes if it shares a brick with that box, or else starts a new one.
void include_cell(Vec3i cell, std::vector<Boxi>& boxes) {
    if (boxes.empty() || Brick::origin_of(boxes.back().low) != Brick::origin_of(cell)) {
        boxes.emplace_back();
    }
    boxes.back().include(cell);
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
                 Affine::translation(-settings.foot()),
             transform.world_from_model(0),
             settings.domain(),
             settings.axes,
             &transform,
             settings.foot()},
      fluid_(make_solver(settings)),
      source_states_(settings.sources.size()) {
    for (const TemplateSettings& pattern : settings.templates) {
        placers_.emplace_back(pattern, key.child(fmt::format("template {}", placers_.size())));
    }
}

void FluidDomain::perturb(float speed) {
    FluidState& state = fluid_->state();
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
    archive(space_.world_from_model, *fluid_);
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
    if (settings_.cfl_limit()) {
        archive(last_fraction_);
    }
    if (!settings_.pushed_by.empty()) {
        push_.serialize(archive, space_);
    }
}

void FluidDomain::observe(const Step& next, const SimulationContext& sim_context) {
    for (std::size_t index = 0; index < source_states_.size(); ++index) {
        settings_.sources[index]->observe(space_, next, sim_context, source_states_[index]);
    }
}

void FluidDomain::feel_particles(const std::string& volume, const SimulationContext& sim_context) {
    for (const Name& system : settings_.pushed_by) {
        push_.collect(system.text, volume, space_, sim_context);
    }
}

std::vector<SourceReach> FluidDomain::source_reaches() const {
    std::vector<SourceReach> reaches(source_states_.size());
    std::ranges::transform(source_states_, reaches.begin(), &SourceState::reach);
    return reaches;
}

void FluidDomain::add_forces(double time, float seconds, const SimulationContext& sim_context) {
    add_air_forces({settings_.forces, space_.world_from_cell(), time, seconds, key_, sim_context}, *fluid_);
}

void FluidDomain::find_solids(const SimulationContext& sim_context) {
    std::vector<const Collider*> solids;
    for (const auto& [name, solid] : sim_context.solids()) {
        const std::optional<std::vector<Name>>& listed = settings_.obstacles;
        if (listed ? std::ranges::find(*listed, name, &Name::text) != listed->end() : solid.surface().has_value()) {
            solids.push_back(&solid);
        }
    }
    if (!solids.empty()) {
        fluid_->set_solids(obstacles_.find(solids, space_, fluid_->state().windows, sim_context.step()));
    }
}

FluidDomain::Inputs FluidDomain::find_inputs(const Step& step, const SimulationContext& sim_context) {
    Inputs inputs;
    for (const std::shared_ptr<const FluidSource>& source : settings_.sources) {
        const std::size_t number = inputs.sources.size();
        const RandomKey key = key_.child(fmt::format("source {}", number));
        inputs.sources.push_back(source->cells(space_, step, sim_context, key, source_states_[number]));
        for (const SourceCell& cell : inputs.sources.back()) {
            include_cell(cell.cell, inputs.wanted);
        }
    }
    for (const Vec3i cell : push_.cells()) {
        include_cell(cell, inputs.wanted);
    }
    for (std::size_t number = 0; number < placers_.size(); ++number) {
        const std::size_t first = inputs.templates.size();
        placers_[number].advance(space_, step, inputs.templates);
        for (TemplateSplat::Use& use : std::span(inputs.templates).subspan(first)) {
            use.wakes = settings_.is_woken_by(settings_.templates[number]);
            inputs.wanted.push_back(use.wakes ? use.footprint->cells() : Boxi{});
        }
    }
    return inputs;
}

void FluidDomain::take_substep(const Inputs& inputs, const Step& step, float seconds,
                               const SimulationContext& sim_context) {
    fluid_->make_room(inputs.wanted, settings_.margin);
    find_solids(sim_context);
    fluid_->advect(seconds);
    for (std::size_t index = 0; index < inputs.sources.size(); ++index) {
        settings_.sources[index]->inject(inputs.sources[index], space_, step.end(), *fluid_);
    }
    if (!settings_.forces.empty()) {
        add_forces(step.start(), seconds, sim_context);
    }
    const float cell_size = settings_.cell_size();
    add_edge_forces({settings_.disturbance.at(step.end()), settings_.shredding.at(step.end()),
                     settings_.disturbance_size ? *settings_.disturbance_size / cell_size : EdgeForces{}.size,
                     settings_.zero(), key_.child("edges")},
                    step.end(), seconds, fluid_->state());
    const double side = space_.world_from_cell().mean_scale();
    push_.apply(space_,
                settings_.air_density * static_cast<float>(side * side * (space_.axes == 3 ? side : settings_.size.z)),
                seconds, *fluid_);
    TemplateSplat::splat(inputs.templates, seconds, fluid_->state());
    fluid_->project(seconds);
}

void FluidDomain::take_step(const Step& step, const SimulationContext& sim_context) {
    space_.world_from_model = transform_.world_from_model(step.end());
    const Inputs inputs = find_inputs(step, sim_context);
    const std::optional<float> limit = settings_.cfl_limit();
    float left = 1;
    for (int allowed = settings_.max_substeps; left > 0; --allowed) {
        // What is left of the step is cut into equal parts, and cut anew after each, since the speed changes.
        const float needed =
            limit && allowed > 1 ? std::ceil(top_speed(fluid_->state()) * left * step.duration() / *limit) : 1;
        last_fraction_ = needed > 1 ? left / std::min(needed, static_cast<float>(allowed)) : left;
        take_substep(inputs, step, last_fraction_ * step.duration(), sim_context);
        left -= last_fraction_;
    }
}

VoxelShape FluidDomain::snapshot(float behind, bool is_whole) const {
    VoxelShape shape = fluid_->snapshot(settings_.cell_size(), settings_.zero(), behind, is_whole);
    if (settings_.fade > 0) {
        const float width = settings_.fade / settings_.cell_size();
        const std::array grids{&shape.scalars.at("density"), &shape.scalars.at("temperature"),
                               &shape.scalars.at("flame")};
        shape.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
            float kept = 1;
            for (int side = 0; side < 2 * space_.axes; ++side) {
                const int along = (cell + settings_.zero())[side / 2];
                const int distance = side % 2 == 0 ? along : space_.domain[side / 2] - 1 - along;
                kept *= settings_.borders.sides[side].is_open ? smoothstep(static_cast<float>(distance) / width) : 1;
            }
            std::ranges::for_each(grids, [&](std::vector<float>* grid) { (*grid)[voxel] *= kept; });
        });
    }
    return shape;
}

int FluidDomain::solved_index(Vec3i cell) const {
    const std::span<const Window> windows = fluid_->state().windows;
    const bool is_held =
        settings_.uses_tiles() ? space_.holds(cell.as<double>()) : windows[0].layout.holds(cell - windows[0].origin);
    return is_held ? fluid_->index_of(cell) : Fluid::absent;
}

Flow::Probe FluidDomain::probe(Vec3 position, float seconds) const {
    const Vec3d exact = space_.model_from_cell.inverse().point(position.as<double>()) - Vec3d::all(0.5);
    Flow::Probe sum;
    for (int corner = 0; corner < 8; ++corner) {
        const Vec3d cell = floor(exact) + Boxd{{}, Vec3d::all(1)}.corner(corner);
        const Vec3d weights = Vec3d::all(1) - abs(exact - cell);
        if (const int index = space_.holds(cell) ? solved_index(cell.as<int>()) : Fluid::absent;
            index != Fluid::absent) {
            const auto weight = static_cast<float>(weights.x * weights.y * weights.z);
            sum = {sum.velocity + weight * fluid_->velocity_at(cell.as<int>()),
                   sum.pressure + weight * fluid_->state().pressure[index]};
        }
    }
    const float cell_size = settings_.cell_size();
    return {cell_size * sum.velocity, cell_size * cell_size / (last_fraction_ * seconds) * sum.pressure};
}

FlowSection FluidDomain::section(float seconds) const {
    const FluidState& state = fluid_->state();
    const float cell_size = settings_.cell_size();
    // An unbounded fluid shows as much as the default size would hold.
    const Vec3i size = settings_.cells_in(settings_.size);
    const Vec3i first = (space_.foot - Vec3d{0.5, 0, 0.5} * size.as<double>()).as<int>() + Vec3i{0, 0, size.z / 2};
    const std::size_t count = static_cast<std::size_t>(size.x) * size.y;
    FlowSection section{
        {size.x, size.y}, cell_size, std::vector<Vec3>(count), std::vector<Vec2>(count), std::vector<float>(count)};
    for_each_cell(size, {0, 0, count}, [&](std::size_t slot, Vec3i cell) {
        if (const int index = solved_index(first + cell); index != Fluid::absent) {
            const Vec3 velocity = cell_size * fluid_->velocity_at(first + cell);
            section.dye[slot] = state.dye[0].empty()
                                    ? Vec3::all(state.density[index])
                                    : Vec3{state.dye[0][index], state.dye[1][index], state.dye[2][index]};
            section.velocity[slot] = {velocity.x, velocity.y};
            section.pressure[slot] = cell_size * cell_size / (last_fraction_ * seconds) * state.pressure[index];
        }
    });
    return section;
}

}  // namespace mote
