// Moving fluid sources. A fast source is swept along its path since the fluid's last step, so that it leaves no gaps.
#include "base/assert.h"
#include "fluid/source.h"
#include "math/math.h"
#include "world/simulation_context.h"

namespace mote {

std::vector<SourceCell> FluidSource::trace_limbs(std::span<const SourceCell> cells, const CellSpace& space,
                                                 const Step& fluid_step, const Step& scene_step) const {
    // In cells per step. A slower limb overlaps its previous position, and leaves no gap.
    constexpr double min_speed = 3;
    const double now = scene_step.end();
    const double from = std::max(scene_step.start(), start_.value_or(-largest_value));
    if (from >= now || space.transform->jumps(from, now)) {
        return {};
    }
    const Affine world_from_cell = space.transform->world_from_model(now) * space.model_from_cell;
    const Affine earlier_cell_from_world = (space.transform->world_from_model(from) * space.model_from_cell).inverse();
    const double shortest_distance = min_speed * (now - from) * std::min(fluid_step.rate, scene_step.rate);
    const double longest_distance = length(space.domain.as<double>());
    std::vector<SourceCell> passed;
    for (SourceCell cell : cells) {
        const Vec3d center = CellSpace::center_of(cell.cell);
        const Vec3d earlier =
            world_from_cell.point(center) - (now - from) * cell.approach.value_or(cell.velocity).as<double>();
        Vec3d back = earlier_cell_from_world.point(earlier) - center;
        back.z = space.axes == 2 ? 0 : back.z;
        const double travel = length(back);
        const double stops = travel > shortest_distance ? std::min(travel, longest_distance) : 0;
        for (int stop = 0; stop < stops; ++stop) {
            cell.cell = floor(center + static_cast<double>(stop) / travel * back).as<int>();
            if (smallest(cell.cell) >= 0 && smallest(space.domain - cell.cell) > 0) {
                passed.push_back(cell);
            }
        }
    }
    merge(passed);
    return passed;
}

void FluidSource::sweep(const RigidMotion& motion, double seconds, double cell_size,
                        std::vector<SourceCell>& cells) const {
    constexpr int pieces = 8;
    constexpr double widest_spacing = 0.25;
    constexpr int max_halvings = 10;
    const double from = std::max(motion.now - seconds, start_.value_or(-largest_value));
    if (motion.is_fixed || motion.bounds.empty() || from >= motion.now || motion.jumps(from, motion.now)) {
        return;
    }
    // Distances are measured in widths of the source.
    const Affine source_from_model = motion.model_from_source(motion.now).inverse();
    const Vec3d width = motion.bounds.size() + Vec3d::all(cell_size * source_from_model.mean_scale());
    const auto center_at = [&](double time) {
        return source_from_model.point(motion.model_from_source(time).point(motion.bounds.center())) / width;
    };
    struct Stretch {
        double start = 0;
        double end = 0;
        int halvings = 0;
    };
    std::vector<Stretch> waiting;
    double travel = 0;
    for (double piece = 0; piece < pieces; ++piece) {
        waiting.push_back({mix(from, motion.now, piece / pieces), mix(from, motion.now, (piece + 1) / pieces)});
        travel += length(center_at(waiting.back().end) - center_at(waiting.back().start));
    }
    if (!(travel > 1)) {
        return;
    }
    // The source's speed may vary within the step, so each stretch is halved until it is short.
    while (!waiting.empty()) {
        const auto [start, end, halvings] = waiting.back();
        waiting.pop_back();
        if (halvings < max_halvings && length(center_at(end) - center_at(start)) > widest_spacing) {
            waiting.push_back({start, (start + end) / 2, halvings + 1});
            waiting.push_back({(start + end) / 2, end, halvings + 1});
        } else {
            std::ranges::copy(motion.cells_at(start), std::back_inserter(cells));
        }
    }
    merge(cells);
}

FluidSource::RigidMotion FluidSource::motion_in_world(const CellSpace& space, const SimulationContext& sim_context,
                                                      const Transform& transform, const Boxd& bounds,
                                                      bool is_deforming) const {
    const double now = sim_context.step().end();
    const auto model_from_source = [&](double time) {
        return space.transform->world_from_model(time).inverse() * transform.world_from_model(time);
    };
    const auto cells_at = [=, this, &space, &sim_context, &transform](double time) {
        // The source keeps its present pose, and the domain is moved to where it lay relative to the source at `time`.
        CellSpace moved = space;
        moved.world_from_model = transform.world_from_model(now) * model_from_source(time).inverse();
        return find_cells(moved, time, sim_context);
    };
    return {bounds,
            model_from_source,
            transform.is_constant() && space.transform->is_constant() && !is_deforming,
            [&](double from, double to) { return transform.jumps(from, to) || space.transform->jumps(from, to); },
            cells_at,
            now,
            true,
            is_deforming};
}

std::optional<FluidSource::RigidMotion> PrimitiveSource::motion(const CellSpace& space, double time,
                                                                const SimulationContext& sim_context) const {
    const Vec3d half = half_size(time).as<double>();
    return RigidMotion{
        {-half, half},
        [this](double moment) { return model_from_form(moment); },
        position_.is_constant() && rotation_.is_constant() && half_size(largest_value) == half_size(time),
        [this](double from, double to) { return position_.jumps(from, to); },
        [&, this](double moment) { return find_cells(space, moment, sim_context); },
        time};
}

}  // namespace mote
