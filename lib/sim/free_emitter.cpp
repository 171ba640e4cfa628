#include "sim/free_emitter.h"

namespace mote {
namespace {

Affine frame_on(const Affine& mount, Vec3 position, Vec3 rotation) {
    return mount * Affine::translation(position.as<double>()) * Affine::euler_rotation(rotation.as<double>());
}

}  // namespace

class SimpleSampler final : public PlaceSampler {
public:
    explicit SimpleSampler(const SimpleEmitter& emitter) : emitter_(emitter) {}
    Launch sample(std::uint64_t /*serial*/, double time, Random& random) const override {
        return emitter_.sample(time, random);
    }

private:
    const SimpleEmitter& emitter_;
};

/// Each birth takes the emitter's place at its own moment, so a fast emitter leaves an even trail.
class PlacedSource final : public BirthSource {
public:
    PlacedSource(const FreeEmitter& emitter, const EmitterContext& context, double share)
        : emitter_(emitter),
          surroundings_(context.surroundings),
          sampler_(emitter.make_sampler(context.surroundings.world())),
          clock_(emitter.schedule, context.key, share) {}

    std::vector<BirthRun> plan(const Step& step, bool is_beginning) override {
        if (emitter_.parent) {
            mount_ = surroundings_.mount(emitter_.parent->text, emitter_.position_.mean.at(step.end()));
        }
        sampler_->advance(step);
        steady_frame_.reset();
        if (is_steady(step)) {
            steady_frame_ = frame_at(step.end());
        }
        const double speed = length(frame_at(step.end()).origin - frame_at(step.start()).origin) * step.rate;
        return is_beginning ? clock_.at_beginning(step) : clock_.during(step, static_cast<float>(speed));
    }

    Launch launch(std::size_t /*run*/, std::uint64_t serial, double time, Random& random) const override {
        Launch launch = sampler_->sample(serial, time, random);
        const Vec3d local = (launch.position + emitter_.position_.spread.at(time) * random.in_cube()).as<double>();
        const Vec3 given = emitter_.direction_ ? normalized(emitter_.direction_->draw(time, random)) : launch.direction;
        const Affine frame = steady_frame_ ? *steady_frame_ : frame_at(time);
        launch.position = frame.point(local).as<float>();
        // Keys that point opposite ways pass through zero.
        launch.direction = normalized(frame.vector(given == Vec3{} ? Vec3{0, 1, 0} : given));
        launch.velocity = emitter_.inherit_ * frame.vector(launch.velocity);
        if (emitter_.inherit_ != 0 && !steady_frame_) {
            const Vec3d travel = frame_at(time + velocity_interval).point(local) - frame.point(local);
            launch.velocity += emitter_.inherit_ * (travel / velocity_interval).as<float>();
        }
        return launch;
    }

private:
    Affine frame_at(double time) const {
        return frame_on(mount_.at(time), emitter_.position_.mean.at(time), emitter_.rotation_.at(time));
    }

    bool is_steady(const Step& step) const {
        const Affine last = frame_at(step.end() + velocity_interval);
        return frame_at(step.start()) == last && frame_at((step.start() + step.end()) / 2) == last;
    }

    const FreeEmitter& emitter_;
    const Surroundings& surroundings_;
    std::unique_ptr<PlaceSampler> sampler_;
    BirthClock clock_;
    Mount mount_;
    std::optional<Affine> steady_frame_;
};

void FreeEmitter::declare_own(Parameters& parameters) {
    declare_source(parameters);
    parameters.add("position", position_, {"Where it is.", "m"});
    parameters.add("rotation", rotation_, {"Turns it and its direction about x, then y, then z.", "degrees"});
    parameters.add("parent", parent,
                   {"A shape or object that it rides on; on an animated shape, the part at `position`."});
    parameters.add("inherit", inherit_, {"Share of its own velocity that particles take."});
    parameters.add("direction", direction_,
                   About{"The middle of the cone that they leave in."}.otherwise("its normal, or +y"));
    schedule.declare(parameters);
    traits.declare(parameters, default_cone() > 0 ? "`20`" : "`0`");
}

void FreeEmitter::check(const Json& json) {
    schedule.check(json);
    traits.check(json);
}

void FreeEmitter::list_references(References& references) const {
    if (parent) {
        references.push_back({Reference::To::shape_or_object, *parent});
    }
}

std::vector<Vec3> FreeEmitter::outline(const World& world, double time) const {
    const Affine frame = frame_on(parent ? world.transform_of(parent->text).world_from_model(time) : Affine{},
                                  position_.mean.at(time), rotation_.at(time));
    const Box bounds = local_bounds(world, time);
    std::vector<Vec3> points;
    for (int corner = 0; corner < 8 && !bounds.empty(); ++corner) {
        points.push_back(frame.point(bounds.corner(corner)));
    }
    return points;
}

std::unique_ptr<Population> FreeEmitter::populate(const EmitterContext& context) const {
    const double share =
        context.budget ? context.budget->particles / (schedule.most_births(context.budget->span) + 1) : 1;
    return make_free_population(std::make_unique<PlacedSource>(*this, context, std::min(share, 1.0)), traits,
                                default_cone(), context);
}

std::unique_ptr<PlaceSampler> SimpleEmitter::make_sampler(const World& /*world*/) const {
    return std::make_unique<SimpleSampler>(*this);
}

std::size_t WeightedChoice::pick(Random& random) const {
    // One float has too few bits to choose fairly among millions.
    const double coarse = random.uniform();
    const double share = coarse + 0x1p-24 * random.uniform();
    return std::min<std::size_t>(std::ranges::upper_bound(sums_, share * total()) - sums_.begin(), sums_.size() - 1);
}

}  // namespace mote
