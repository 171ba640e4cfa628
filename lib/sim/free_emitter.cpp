#include "sim/free_emitter.h"

namespace mote {
namespace {

Affine frame_on(const Affine& parent_transform, Vec3 position, Vec3 rotation) {
    return parent_transform * Affine::translation(position.as<double>()) *
           Affine::euler_rotation(rotation.as<double>());
}

}  // namespace

class SimpleSampler final : public PositionSampler {
public:
    explicit SimpleSampler(const SimpleEmitter& emitter) : emitter_(emitter) {}
    void sample(Births& births) const override { emitter_.sample(births); }

private:
    const SimpleEmitter& emitter_;
};

/// Each birth uses the emitter's transform at its own time, so a fast emitter leaves an even trail.
class EmitterSource final : public BirthSource {
public:
    EmitterSource(const FreeEmitter& emitter, const EmitterContext& context, double fraction)
        : emitter_(emitter),
          sim_context_(context.sim_context),
          sampler_(emitter.make_sampler(context.sim_context.world())),
          clock_(emitter.full_schedule(), context.key, fraction),
          fraction_(fraction) {}

    std::vector<BirthRun> plan(const Step& step, bool is_beginning) override {
        if (emitter_.parent) {
            parent_ =
                sim_context_.parent_transform(emitter_.parent->text, emitter_.placement_.position.mean.at(step.end()));
        }
        sampler_->advance(step);
        steady_frame_.reset();
        if (is_steady(step)) {
            steady_frame_ = frame_at(step.end());
        }
        const double speed = length(frame_at(step.end()).origin - frame_at(step.start()).origin) * step.rate;
        std::vector<BirthRun> runs =
            is_beginning ? clock_.at_beginning(step) : clock_.during(step, static_cast<float>(speed));
        sampler_->revise(step, is_beginning, fraction_, runs);
        return runs;
    }

    void launch(Births& births) const override {
        sampler_->sample(births);
        transform_to_world(emitter_.placement_, parent_, steady_frame_, births);
    }

    Quaternion frame_of(const Births& births, std::size_t slot) const override {
        return Quaternion::from_affine(steady_frame_ ? *steady_frame_ : frame_at(births.time[slot]));
    }

    void serialize(Archive& archive) override { archive(clock_); }

private:
    Affine frame_at(double time) const {
        return frame_on(parent_.at(time), emitter_.placement_.position.mean.at(time),
                        emitter_.placement_.rotation.at(time));
    }

    bool is_steady(const Step& step) const {
        const Affine last = frame_at(step.end() + velocity_interval);
        return frame_at(step.start()) == last && frame_at((step.start() + step.end()) / 2) == last;
    }

    const FreeEmitter& emitter_;
    const SimulationContext& sim_context_;
    std::unique_ptr<PositionSampler> sampler_;
    BirthClock clock_;
    double fraction_;
    ParentTransform parent_;
    std::optional<Affine> steady_frame_;
};

void FreeEmitter::declare_own(Parameters& parameters) {
    declare_source(parameters);
    parameters.add("position", placement_.position,
                   {"Position of the emitter, in the space of its `parent` if it has one.", "m"});
    parameters.add("rotation", placement_.rotation,
                   {"Rotation of the emitter and its `direction` about x, then y, then z.", "degrees"});
    parameters.add("parent", parent,
                   {"Name of a shape or object that the emitter is attached to. On an animated shape, the emitter "
                    "follows the part at `position`."});
    parameters.add("inherit", placement_.inherit,
                   {"Fraction of the emitter's velocity that is added to each particle's at birth."});
    parameters.add("direction", placement_.direction,
                   About{"Axis of the cone in which particles are launched."}.otherwise("the emitter's normal, or +y"));
    schedule.declare(parameters);
    initial.declare(parameters, default_cone() > 0 ? "`20`" : "`0`");
}

void FreeEmitter::check(const Json& json) {
    schedule.check(json);
    initial.check(json);
}

void FreeEmitter::list_references(References& references) const {
    initial.list_references(references);
    if (parent) {
        references.push_back({Reference::To::shape_or_object, *parent});
    }
}

double FreeEmitter::demand(double start, double end) const {
    const auto minimum = [](const RandomRange<float>& value) -> double {
        return value.drawn || value.mean.expression
                   ? 0
                   : std::ranges::min(value.mean.keys, {}, &Keyed<float>::Key::value).value;
    };
    const double span = std::min(end, schedule.stop.value_or(end)) - std::max(start, schedule.start.value_or(start));
    const double held = schedule.reference_speed || initial.life.expression
                            ? 0
                            : minimum(schedule.rate) * std::min(span, minimum(initial.life));
    return initial.cap ? std::min<double>(held, *initial.cap) : held;
}

std::string FreeEmitter::why_idle(double start, double end) const {
    return initial.why_idle().empty() ? schedule.why_idle(start, end) : initial.why_idle();
}

std::vector<Vec3> FreeEmitter::outline(const World& world, double time) const {
    const Affine frame = frame_on(parent ? world.transform_of(parent->text).world_from_model(time) : Affine{},
                                  placement_.position.mean.at(time), placement_.rotation.at(time));
    const Box bounds = local_bounds(world, time);
    std::vector<Vec3> points;
    for (int corner = 0; corner < 8 && !bounds.empty(); ++corner) {
        points.push_back(frame.point(bounds.corner(corner)));
    }
    return points;
}

std::unique_ptr<EmitterState> FreeEmitter::make_state(const EmitterContext& context) const {
    const double fraction =
        context.budget ? context.budget->particles / (full_schedule().max_births(context.budget->span) + 1) : 1;
    return make_free_particles(std::make_unique<EmitterSource>(*this, context, std::min(fraction, 1.0)), initial,
                               default_cone(), context);
}

std::unique_ptr<PositionSampler> SimpleEmitter::make_sampler(const World& /*world*/) const {
    return std::make_unique<SimpleSampler>(*this);
}

}  // namespace mote
