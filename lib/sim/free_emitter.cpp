#include "sim/free_emitter.h"

#include "sim/filling.h"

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

/// Gives out the sites of a lattice in turn.
class LatticeSampler final : public PositionSampler {
public:
    LatticeSampler(const FreeEmitter& emitter, const EmitterContext& context) : context_(context) {
        const double time = emitter.schedule.start.value_or(0);
        const Box bounds = emitter.local_bounds(context.sim_context.world(), time);
        const Vec3d size = bounds.size().as<double>();
        // A jet counts with what it gives in a whole trial, or else in a second.
        const double volume = emitter.filling() == Filling::body
                                  ? size.x * size.y * size.z
                                  : (size.x * size.y + size.y * size.z + size.z * size.x) *
                                        std::abs(highest_value(emitter.initial.speed)) *
                                        (context.budget ? context.budget->span : 1);
        spacing_ = spacing_for(*emitter.spacing_, volume, context);
        for_each_site(bounds, Vec3::all(spacing_), [&](Vec3 site) {
            if (emitter.covers(site, time)) {
                sites_.push_back(site);
            }
        });
        schedule = emitter.schedule;
        if (emitter.filling() == Filling::body) {
            schedule.burst = static_cast<float>(sites_.size());
            return;
        }
        schedule.rate.mean = emitter.initial.speed.mean;
        for (Keyed<float>::Key& key : schedule.rate.mean.keys) {
            key.value = std::abs(key.value) * static_cast<float>(sites_.size()) / spacing_;
        }
    }

    void sample(Births& births) const override {
        births.has_radius = true;
        for (std::size_t slot = 0; slot < births.count; ++slot) {
            const std::uint64_t birth = births.first_birth + slot;
            births.position.set(slot, sites_[birth % sites_.size()] + spacing_ * disorder_of(context_, birth));
            births.radius[slot] = spacing_ / 2;
        }
    }

    BirthSchedule schedule;

private:
    EmitterContext context_;
    float spacing_;
    std::vector<Vec3> sites_;
};

/// Each birth uses the emitter's transform at its own time, so a fast emitter leaves an even trail.
class EmitterSource final : public BirthSource {
public:
    EmitterSource(const FreeEmitter& emitter, const EmitterContext& context, std::unique_ptr<PositionSampler> sampler,
                  BirthSchedule schedule, double fraction)
        : emitter_(emitter),
          sim_context_(context.sim_context),
          sampler_(std::move(sampler)),
          clock_(std::move(schedule), context.key, fraction),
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
        if (emitter_.initial.release) {
            step_ = step;
            motion_ =
                steady_frame_ ? std::nullopt : std::optional(frame_at(step.end()) * frame_at(step.start()).inverse());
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

    void add_columns(ParticleBuffer& buffer) override {
        normals_ = emitter_.keeps_normals ? &buffer.add<Column3>(attribute_name::normal) : nullptr;
    }

    void finish_births(const Births& births, ParticleBuffer& /*buffer*/, std::size_t first) const override {
        for (std::size_t slot = 0; normals_ != nullptr && slot < births.count; ++slot) {
            normals_->set(first + slot, births.direction[slot]);
        }
    }

    Quaternion frame_of(const Births& births, std::size_t slot) const override {
        return Quaternion::from_affine(steady_frame_ ? *steady_frame_ : frame_at(births.time[slot]));
    }

    void serialize(Archive& archive) override { archive(clock_); }
    bool fills_a_body() const override { return emitter_.spacing_ && emitter_.filling() == Filling::body; }

    Vec3 held_position(const ParticleBuffer& buffer, std::size_t row) const override {
        if (motion_ && buffer.age[row] < step_.duration()) {
            return (frame_at(step_.end()) * frame_at(step_.end() - buffer.age[row]).inverse())
                .point(buffer.previous[row]);
        }
        return motion_ ? motion_->point(buffer.previous[row]) : buffer.previous[row];
    }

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
    Step step_;
    Column3* normals_ = nullptr;
    std::optional<Affine> motion_;  ///< Of held particles through the step, if they move.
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
    if (filling() != Filling::none) {
        declare_spacing(
            parameters, spacing_,
            filling() == Filling::body
                ? "Fills the emitter once, at `start`, with particles this far apart. Unless other keys say "
                  "otherwise, their radius is half of this, and they are at rest and live for ever."
                : "Emits a solid jet of particles this far apart, at whatever rate its `speed` needs. Unless other "
                  "keys say otherwise, their radius is half of this, and they live for ever.");
    }
    schedule.declare(parameters);
    initial.declare(parameters, default_cone() > 0 ? "`20`" : "`0`");
}

void FreeEmitter::check(const Json& json) {
    schedule.check(json);
    initial.check(json);
    if (!spacing_) {
        return;
    }
    for (const char* key : {"rate", "burst", "reference_speed", filling() == Filling::jet ? "burst_every" : "rate"}) {
        if (const Json* const given = json.find(key)) {
            given->location.fail(R"(with a "spacing", the emitter works out its own births)");
        }
    }
    if (const Json* const from = json.find("from"); from != nullptr && from->string() != "volume") {
        from->location.fail(R"(a "spacing" fills the volume)");
    }
    if (filling() == Filling::jet &&
        (initial.speed.expression || initial.speed.drawn || initial.speed.mean.expression)) {
        json.at("speed").location.fail(
            R"(with a "spacing" this sets the rate of births, so it can have keys but no expression)");
    }
    use_filling_defaults(json, filling() == Filling::jet, initial);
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
    if (spacing_ && filling() == Filling::jet && highest_value(initial.speed) == 0) {
        return R"(its "speed" is 0, and so its jet does not flow)";
    }
    BirthSchedule births = schedule;
    births.burst = spacing_ ? 1 : births.burst;
    return initial.why_idle().empty() ? births.why_idle(start, end) : initial.why_idle();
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
    if (spacing_) {
        auto sampler = std::make_unique<LatticeSampler>(*this, context);
        const BirthSchedule births = sampler->schedule;
        return make_free_particles(std::make_unique<EmitterSource>(*this, context, std::move(sampler), births, 1),
                                   initial, default_cone(), unthinned(context));
    }
    const double fraction =
        context.budget ? context.budget->particles / (full_schedule().max_births(context.budget->span) + 1) : 1;
    return make_free_particles(
        std::make_unique<EmitterSource>(*this, context, make_sampler(context.sim_context.world()), full_schedule(),
                                        std::min(fraction, 1.0)),
        initial, default_cone(), context);
}

std::unique_ptr<PositionSampler> SimpleEmitter::make_sampler(const World& /*world*/) const {
    return std::make_unique<SimpleSampler>(*this);
}

}  // namespace mote
