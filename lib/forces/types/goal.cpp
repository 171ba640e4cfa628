// Flies each particle to a place of its own in a shape. Its offset from that place shrinks by a smoothstep of the time,
// so it lands exactly on time, whatever other forces and collisions add to that offset on the way.
#include "forces/flight.h"
#include "forces/force.h"
#include "math/math.h"
#include "volume/attributes.h"
#include "world/simulation_context.h"

namespace mote {
namespace {

class Goal final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("shape", shape_,
                       About{"Name of the shape, among the scene's `shapes`, that the particles fly into."}.needed());
        parameters.add("start", start_, {"Time at which the first particles set off.", "s"});
        parameters.add("duration", duration_,
                       {"Time from `start` until the last particles land. One that is born later flies for as long as "
                        "each of the others.",
                        "s", between(1e-3, 1e6)});
        parameters.add("stop", stop_, About{"Time at which the goal lets its particles go.", "s"}.otherwise("never"));
        parameters.add(
            "stagger", stagger_,
            {"Fraction of `duration` over which departures are spread, in their `order`. At 0 all leave together.", "",
             between(0, 0.95)});
        style_.declare(parameters, "`random`");
        parameters.add("takes_color", takes_color_, {"Whether particles take the shape's colours as they fly."});
    }

    void check(const Json& json) override {
        for (const char* key : {"where", "parent"}) {
            if (const Json* const given = json.find(key)) {
                given->location.fail("a goal takes all its system's particles, and moves with its shape");
            }
        }
        const std::string& path = json.location.path;
        if (!path.starts_with("systems.") || !path.substr(0, path.rfind('[')).ends_with(".forces")) {
            json.location.fail(R"(a goal can stand only in a system's own "forces")");
        }
        if (stop_ && *stop_ <= start_) {
            json.at("stop").location.fail("{} does not come after the start, {}", *stop_, start_);
        }
        style_.order = style_.order ? style_.order : read_settings<FlightOrder>("random");
    }

    void list_own_references(References& references) const override {
        references.push_back({Reference::To::shape, shape_});
    }
    bool carries() const override { return true; }
    std::optional<double> steers_from() const override { return start_; }
    void add_to(const ForceInput& /*input*/, ForceAccumulator& /*accumulator*/) const override {}

    void steer(ParticleBuffer& buffer, Chunk chunk, const SimulationContext& sim_context,
               std::span<bool> is_taken) const override {
        const Step& step = sim_context.step();
        const ShapeState& shape = sim_context.shape(shape_.text);
        if (step.end() <= start_ || step.end() > stop_.value_or(largest_value) || shape.cells().empty()) {
            return;
        }
        std::vector<std::size_t> voxels(chunk.size());
        Column3 cells(chunk.size());
        Column3 places(chunk.size());
        for (std::size_t slot = 0; slot < chunk.size(); ++slot) {
            // Multiples of the golden ratio spread any run of ids evenly over the voxels.
            const std::uint32_t id = buffer.id[chunk.begin + slot];
            voxels[slot] = (std::uint64_t{id * 0x9e3779b9U} * shape.cells().size()) >> 32U;
            cells.set(slot,
                      shape.cells()[voxels[slot]].as<float>() + 0.5F * Random(buffer.expression_key, id).in_cube());
            places.set(slot, shape.place_in_bounds(cells[slot]));
        }
        const std::vector<float> turns = style_.turns_of(places, &buffer.id[chunk.begin], buffer.expression_key);
        const Column3 swirls = style_.swirls_at(buffer.position, chunk.begin, chunk.size(), sim_context.key());
        const AttributeView<Vec3> colors(shape.shape(), attribute::color);
        const AttributeView<Vec3> emissions(shape.shape(), attribute::emission);
        for (std::size_t slot = 0, row = chunk.begin; row < chunk.end; ++slot, ++row) {
            const double leaves = std::max(start_ + stagger_ * duration_ * turns[slot], step.end() - buffer.age[row]);
            const auto left = [&](double time) {
                return static_cast<float>(smoothstep(1 - (time - leaves) / ((1 - stagger_) * duration_)));
            };
            if (step.end() <= leaves || std::exchange(is_taken[slot], true)) {
                continue;
            }
            const float before = left(step.start());
            const float kept = before > 0 ? left(step.end()) / before : 0;
            const std::int32_t frame = shape.frame_of(voxels[slot]);
            const Vec3 offset = buffer.position[row] - shape.before().world_from_index[frame].point(cells[slot]) +
                                (swirls.empty() ? Vec3{} : (before - left(step.end())) * swirls[slot]);
            buffer.position.set(row, shape.now().world_from_index[frame].point(cells[slot]) + kept * offset);
            buffer.velocity.set(row, kept * buffer.velocity[row]);
            buffer.carry->set(row,
                              (buffer.position[row] - buffer.previous[row]) / step.duration() - buffer.velocity[row]);
            if (takes_color_) {
                buffer.color.set(row, mix(colors[voxels[slot]] + emissions[voxels[slot]], buffer.color[row], kept));
            }
        }
    }

    Name shape_;
    double start_ = 0;
    double duration_ = 2;
    std::optional<double> stop_;
    double stagger_ = 0.4;
    FlightStyle style_;
    bool takes_color_ = true;
};

}  // namespace

TypeEntry<Force> goal_force() {
    return type_entry<Force, Goal>(
        "goal", "Flies particles to places of their own in a shape, and holds them there in its colours.");
}

}  // namespace mote
