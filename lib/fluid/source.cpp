// Rasterizes fluid sources into weighted cells and injects their values. A fast source is swept along its path since
// the fluid's last step, so that it leaves no gaps.
#include "fluid/source.h"

#include "base/assert.h"
#include "math/math.h"
#include "simd/noise.h"
#include "world/simulation_context.h"

namespace mote {

Boxi CellSpace::cells_within(const Boxd& box, const Affine& cell_from_other) const {
    const Boxd cells = cell_from_other.bounds(box);
    const auto held = [&](Vec3d position) {
        return floor(max(Vec3d::all(-1), min(position - Vec3d::all(0.5), (domain - Vec3i::all(1)).as<double>())))
            .as<int>();
    };
    return box.empty() ? Boxi{} : Boxi{held(cells.low) + Vec3i::all(1), held(cells.high)};
}

void for_each_near(const Collider& solid, const CellSpace& space, Boxi cells, double reach,
                   FunctionRef<void(Vec3i, double)> visit) {
    const Affine world_from_cell = space.world_from_cell();
    std::vector<Boxi> waiting{cells};
    while (!waiting.empty() && !cells.empty()) {
        const Boxi block = waiting.back();
        waiting.pop_back();
        const Vec3i size = block.size();
        const Vec3d center =
            world_from_cell.point((CellSpace::center_of(block.low) + CellSpace::center_of(block.high)) / 2.0);
        const double radius = world_from_cell.mean_scale() * length(size.as<double>()) / 2;
        // A level set holds distances only near its surface, so large blocks are culled by the bounds alone.
        if (largest(size) > 1) {
            if (!solid.may_be_within(center, reach + radius)) {
                continue;
            }
        } else if (const double distance = solid.distance(center, 1.01 * (reach + radius));
                   distance >= reach + radius) {
            continue;
        } else if (size == Vec3i{}) {
            visit(block.low, distance);
            continue;
        }
        const int axis = size.x == largest(size) ? 0 : size.y == largest(size) ? 1 : 2;
        Boxi low = block;
        Boxi high = block;
        low.high[axis] = block.low[axis] + size[axis] / 2;
        high.low[axis] = low.high[axis] + 1;
        waiting.insert(waiting.end(), {high, low});
    }
}

void SourceState::serialize(Archive& archive, const CellSpace& space) {
    auto number = static_cast<std::uint8_t>(reach);
    archive(passed, number);
    reach = static_cast<SourceReach>(number);
    Archive::require(reach <= SourceReach::reached && std::ranges::all_of(passed, [&](const SourceCell& one) {
                         return smallest(one.cell) >= 0 && smallest(space.domain - one.cell) > 0;
                     }));
}

void FluidSource::declare(Parameters& parameters) {
    declare_own(parameters);
    parameters.add("density", density_, {"Smoke density to which the source raises its cells.", "", at_least(0)});
    parameters.add("temperature", temperature_,
                   {"Temperature to which the source raises its cells. 0 is the ambient air, and 1 glows like 2000 K.",
                    "", between(0, 99)});
    parameters.add("fuel", fuel_,
                   About{"Amount of fuel to which the source raises its cells. Fuel burns where the fluid reaches the "
                         "`ignition` temperature.",
                         "", between(0, 1e3)}
                       .otherwise("none"));
    parameters.add(
        "color", color_,
        About{"Colour of the smoke from this source.", "", between(0, 1), VectorForm::color}.otherwise("white"));
    parameters.add(
        "velocity", velocity_,
        About{"Velocity given to the fluid inside the source, in the volume's own space.", "m/s", between(-1e5, 1e5)}
            .otherwise("the fluid keeps its velocity"));
    parameters.add(
        "inherit", inherit_,
        {"Fraction of the emitting object's, shape's or particle's velocity that is added to the source's `velocity`.",
         "", between(-100, 100)});
    parameters.add("expansion", expansion_,
                   {"Divergence of the fluid inside the source. Above 0 the fluid expands, as in a blast; below 0 it "
                    "is sucked in.",
                    "1/s", between(-1e4, 1e4)});
    parameters.add("start", start_, About{"Time at which the source switches on.", "s"}.otherwise("with the warm-up"));
    parameters.add("stop", stop_, About{"Time at which the source switches off.", "s"}.otherwise("never"));
    parameters.add(
        "noise", noise_,
        {"How patchy the source is. At 0 it is uniform; at 1 about a third of it is off.", "", between(0, 1)});
    parameters.add("noise_size", noise_size_,
                   About{"Width of the patches that `noise` makes.", "m", above(0)}.otherwise("6 cells"));
    parameters.add(
        "noise_rate", noise_rate_,
        {"Rate at which the patches of `noise` change. Higher values flicker faster.", "1/s", between(0, 1e3)});
    parameters.add("where", where_,
                   About{"Limits the source to a zone, given in world space."}.otherwise("everywhere"));
}

bool FluidSource::acts_in(const Step& step) const {
    // A source that is shorter than a step still acts in one.
    return (!start_ || step.end() > *start_ + tick_tolerance / step.rate) &&
           (!stop_ || step.start() < *stop_ - tick_tolerance / step.rate);
}

void FluidSource::observe(CellSpace space, const Step& next, const SimulationContext& sim_context,
                          SourceState& state) const {
    if (!acts_in(next)) {
        return;
    }
    space.world_from_model = space.transform->world_from_model(sim_context.step().end());
    const std::optional<RigidMotion> moving = motion(space, next.end(), sim_context);
    if (moving && !moving->is_deforming) {
        return;
    }
    const std::vector<SourceCell> found = find_cells(space, next.end(), sim_context);
    // `merge` keeps the first of equal weights, so the latest cells go first.
    state.passed =
        concatenated<SourceCell>({moving ? trace_limbs(found, space, next, sim_context.step()) : found, state.passed});
    merge(state.passed);
}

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

std::vector<SourceCell> FluidSource::cells(const CellSpace& space, const Step& step,
                                           const SimulationContext& sim_context, RandomKey key,
                                           SourceState& state) const {
    if (!acts_in(step)) {
        return {};
    }
    std::vector<SourceCell> found = find_cells(space, step.end(), sim_context);
    const std::optional<RigidMotion> moving = motion(space, step.end(), sim_context);
    if (moving && moving->is_deforming) {
        state.passed = concatenated<SourceCell>({trace_limbs(found, space, step, sim_context.step()), state.passed});
    }
    if (moving) {
        // A source whose pose is known only at the scene's steps was last seen a whole number of those steps ago.
        const double scene_rate = sim_context.step().rate;
        const double seconds =
            moving->is_on_scene_clock ? std::ceil(scene_rate / step.rate - tick_tolerance) / scene_rate : 1 / step.rate;
        sweep(*moving, seconds, space.model_from_cell.mean_scale(), found);
    }
    if (!state.passed.empty()) {
        std::ranges::copy(std::exchange(state.passed, {}), std::back_inserter(found));
        merge(found);
    }
    const SourceReach miss = moving && moving->is_fixed ? SourceReach::fixed_miss : SourceReach::missed;
    state.reach = std::max(state.reach, found.empty() ? miss : SourceReach::reached);

    const auto places_by = [&](const Affine& map) {
        Column3 positions(found.size());
        parallel_items(found.size(), [&](std::size_t index) {
            positions.set(index, map.point(CellSpace::center_of(found[index].cell)).as<float>());
        });
        return positions;
    };
    Column<float> weights(found.size(), 1);
    if (where_) {
        where_->weigh(places_by(space.world_from_cell()), 0, found.size(), step.end(), weights.data());
    }
    if (noise_ > 0) {
        const double size = noise_size_.value_or(6 * space.model_from_cell.mean_scale());
        const Affine drift = Affine::translation(size * noise_rate_ * step.end() * Vec3d{0.2, -0.9, 0.3});
        const Column<float> patches =
            even_noise(places_by(drift * space.model_from_cell), {static_cast<float>(size), 2, 0.5F, key});
        std::ranges::transform(weights, patches, weights.begin(), [&](float weight, float patch) {
            return weight * mix(1.F, smoothstep(2.2F * patch - 0.66F), noise_);
        });
    }
    for (std::size_t index = 0; index < found.size(); ++index) {
        found[index].weight *= weights[index];
    }
    std::erase_if(found, [](const SourceCell& cell) { return !(cell.weight > 0); });
    return found;
}

void FluidSource::inject(std::span<const SourceCell> cells, const CellSpace& space, double time, Vec3i origin,
                         FluidState& state) const {
    const float density = density_.at(time);
    const float temperature = temperature_.at(time);
    const float fuel = fuel_ ? fuel_->at(time) : 0;
    const float expansion = expansion_.at(time);
    const Vec3 color = color_ ? color_->at(time) : Vec3::all(1);
    const Vec3 blown = space.model_from_cell.inverse().vector(velocity_ ? velocity_->at(time) : Vec3{});
    const Affine cell_from_world = space.world_from_cell().inverse();
    for (const SourceCell& cell : cells) {
        MOTE_ASSERT(state.layout.holds(cell.cell - origin));
        const int index = state.layout.index(cell.cell - origin);
        const float before = state.density[index];
        state.density[index] = std::max(before, cell.weight * density);
        state.temperature[index] = std::max(state.temperature[index], cell.weight * temperature);
        state.expansion[index] += cell.weight * expansion;
        if (fuel > 0) {
            state.fuel[index] = std::max(state.fuel[index], cell.weight * fuel);
        }
        // The source's colour replaces that of as much smoke as the source would have brought to an empty cell.
        for (int part = 0; part < 3 && !state.dye[0].empty() && cell.weight * density > 0; ++part) {
            const float kept = before > 0 ? std::max(before - cell.weight * density, 0.F) / before : 0;
            state.dye[part][index] =
                kept * state.dye[part][index] + cell.weight * density * color[part] * cell.color[part];
        }
        const Vec3 velocity = inherit_ != 0 ? blown + inherit_ * cell_from_world.vector(cell.velocity) : blown;
        for (int axis = 0; axis < space.axes && (velocity_ || inherit_ != 0); ++axis) {
            for (const int face : {index, index + state.layout.stride[axis]}) {
                state.velocity[axis][face] = mix(state.velocity[axis][face], velocity[axis], cell.weight);
            }
        }
    }
}

std::vector<SourceCell> FluidSource::cells_of_form(const CellSpace& space, const Affine& model_from_form,
                                                   Vec3 half_size, FunctionRef<double(Vec3d)> distance) {
    const double cell_size = space.model_from_cell.mean_scale();
    const Affine form_from_cell = model_from_form.inverse() * space.model_from_cell;
    const Vec3d reach = half_size.as<double>() + Vec3d::all(cell_size);
    const Boxi box = space.cells_within({-reach, reach}, form_from_cell.inverse());
    const Vec3i size = box.empty() ? Vec3i{} : box.size() + Vec3i::all(1);
    const std::size_t rows = static_cast<std::size_t>(size.y) * size.z;
    const std::size_t rows_per_task = 1 + 2000 / (size.x + 1);
    std::vector<std::vector<SourceCell>> found(chunk_count(rows, rows_per_task));
    parallel_chunks(rows, rows_per_task, [&](Chunk chunk) {
        for (auto row = static_cast<int>(chunk.begin); row < static_cast<int>(chunk.end); ++row) {
            for (Vec3i cell = box.low + Vec3i{0, row % size.y, row / size.y}; cell.x <= box.high.x; ++cell.x) {
                // The weight falls off over nearly two cells, so that even a primitive smaller than a cell covers some.
                const double weight =
                    0.5 - distance(form_from_cell.point(CellSpace::center_of(cell))) / (1.8 * cell_size);
                if (weight > 0) {
                    found[chunk.index].push_back({cell, static_cast<float>(std::min(weight, 1.0))});
                }
            }
        }
    });
    return concatenated(found);
}

void FluidSource::add_ball(const CellSpace& space, const Affine& cell_from_world, Vec3 position, float radius,
                           SourceCell values, std::vector<SourceCell>& cells) {
    Vec3d center = cell_from_world.point(position.as<double>());
    center.z = space.axes == 2 ? 0.5 : center.z;
    if (!is_finite(center)) {
        return;
    }
    const double reach = radius * cell_from_world.mean_scale();
    const Vec3d half = Vec3d::all(std::max(reach, 0.5));
    const Boxi box = space.cells_within({center - half, center + half}, {});
    for (values.cell.z = box.low.z; values.cell.z <= box.high.z; ++values.cell.z) {
        for (values.cell.y = box.low.y; values.cell.y <= box.high.y; ++values.cell.y) {
            for (values.cell.x = box.low.x; values.cell.x <= box.high.x; ++values.cell.x) {
                if (length(CellSpace::center_of(values.cell) - center) <= std::max(reach, 0.87)) {
                    cells.push_back(values);
                }
            }
        }
    }
}

void FluidSource::merge(std::vector<SourceCell>& cells) {
    std::ranges::stable_sort(cells, {}, [](const SourceCell& cell) {
        return std::tuple(cell.cell.z, cell.cell.y, cell.cell.x, -cell.weight);
    });
    cells.erase(std::ranges::unique(cells, {}, &SourceCell::cell).begin(), cells.end());
}

}  // namespace mote
