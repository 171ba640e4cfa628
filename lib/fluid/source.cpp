// The parameters of a fluid source, the weighted cells that it covers in a step, and the injection of its values.
#include "fluid/source.h"

#include "base/assert.h"
#include "math/math.h"
#include "simd/noise.h"
#include "world/simulation_context.h"

namespace mote {

void SourceState::serialize(Archive& archive, const CellSpace& space) {
    auto number = static_cast<std::uint8_t>(reach);
    archive(passed, number);
    reach = static_cast<SourceReach>(number);
    Archive::require(reach <= SourceReach::reached && std::ranges::all_of(passed, [&](const SourceCell& one) {
                         return space.holds(one.cell.as<double>());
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

std::vector<SourceCell> FluidSource::cells(const CellSpace& space, const Step& step,
                                           const SimulationContext& sim_context, RandomKey key,
                                           SourceState& state) const {
    if (!acts_in(step)) {
        return {};
    }
    std::vector<SourceCell> found = state.steady ? *state.steady : find_cells(space, step.end(), sim_context);
    const std::optional<RigidMotion> moving = motion(space, step.end(), sim_context);
    if (!state.steady && moving && moving->is_fixed && is_costly() && !may_be_off(sim_context)) {
        state.steady = found;
    }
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
    const SourceReach miss =
        moving && moving->is_fixed && !may_be_off(sim_context) ? SourceReach::fixed_miss : SourceReach::missed;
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

void FluidSource::inject(std::span<const SourceCell> cells, const CellSpace& space, double time, Fluid& fluid) const {
    FluidState& state = fluid.state();
    const bool is_traced = only_stirs() && !state.stirring.empty();
    const float density = density_.at(time);
    const float temperature = temperature_.at(time);
    const float fuel = fuel_ ? fuel_->at(time) : 0;
    const float expansion = expansion_.at(time);
    const Vec3 color = color_ ? color_->at(time) : Vec3::all(1);
    const Vec3 blown = space.model_from_cell.inverse().vector(velocity_ ? velocity_->at(time) : Vec3{});
    const Affine cell_from_world = space.world_from_cell().inverse();
    for (const SourceCell& cell : cells) {
        const int index = fluid.index_of(cell.cell);
        MOTE_ASSERT(index != Fluid::absent);
        if (is_traced) {
            state.stirring[index] = 1;
        }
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
            for (const int face : {index, fluid.index_of(cell.cell + face_steps[2 * axis + 1])}) {
                if (face != Fluid::absent) {
                    state.velocity[axis][face] = mix(state.velocity[axis][face], velocity[axis], cell.weight);
                }
            }
        }
    }
}

}  // namespace mote
