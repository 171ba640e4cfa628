// Boids (Reynolds 1987): separation, alignment and cohesion, at a cruising speed. Each rule's rate is a multiple of the
// speed over the radius, so a flock looks the same at any scale, and is held to what one step can take.
#include "collision/touches.h"
#include "forces/crowd.h"
#include "math/math.h"
#include "world/simulation_context.h"

#include "forces/force_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

HWY_INLINE Floats3 rotated_by(const QuaternionColumn& rotations, std::size_t row, Vec3 axis) {
    const Floats3 vector = load(rotations.vector, row);
    return all(axis) +
           all(2) * cross(vector, cross(vector, all(axis)) + load(rotations.scalar.data() + row) * all(axis));
}

/// Sets the spin that turns each particle's z axis to its velocity within the step, and rolls its y axis toward the
/// lift that a bird would need for that turn.
void bank_into_turns(const ParticleBuffer& buffer, Chunk chunk, float duration, float bank,
                     const QuaternionColumn& orientation, Column3& angular_velocity) {
    constexpr float gravity = 9.81F;
    const float roll_rate = std::min(15.F, 1 / duration);
    for (std::size_t row = chunk.begin; row < chunk.end; row += lanes) {
        const Floats3 velocity = buffer.carry != nullptr ? load(buffer.velocity, row) + load(*buffer.carry, row)
                                                         : load(buffer.velocity, row);
        const Floats squared = dot(velocity, velocity);
        const Floats3 forward = rotated_by(orientation, row, {0, 0, 1});
        const Floats3 turn = all(1 / duration) * cross(forward, inverse_length(squared) * velocity);
        const Floats3 lift = all(Vec3{0, gravity, 0}) + all(bank) * cross(turn, velocity);
        const Floats roll =
            inverse_length(dot(lift, lift)) * dot(cross(rotated_by(orientation, row, {0, 1, 0}), lift), forward);
        store(turn + (all(roll_rate) * roll) * forward, angular_velocity, row);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(bank_into_turns);

namespace {

class FlockForce final : public CrowdForce {
    void declare_own(Parameters& parameters) override {
        parameters.add("radius", radius_, {"Distance within which a particle sees the others.", "m", above(1e-9)});
        parameters.add("speed", speed_, {"The cruising speed, to which each particle returns.", "m/s", above(0)});
        parameters.add(
            "spacing", spacing_,
            About{"Distance within which particles steer apart. It cannot exceed `radius`.", "m", above(1e-9)}
                .otherwise("0.6 of the radius"));
        parameters.add("separation", separation_,
                       {"How strongly particles steer away from those within `spacing`.", "", at_least(0)});
        parameters.add("alignment", alignment_,
                       {"How strongly particles match the velocity of those that they see.", "", at_least(0)});
        parameters.add("cohesion", cohesion_,
                       {"How strongly particles steer toward the middle of those that they see.", "", at_least(0)});
        parameters.add(
            "field_of_view", field_of_view_,
            {"The angle of the cone ahead within which a particle sees others. Below 360 it has a blind spot behind.",
             "degrees", between(0, 360)});
        parameters.add(
            "max_acceleration", max_acceleration_,
            About{"The most that flocking accelerates a particle, apart from avoiding objects.", "m/s²", at_least(0)}
                .otherwise("speed² / radius"));
        parameters.add(
            "avoid", avoid_,
            About{"Names of the objects that particles steer around."}.otherwise("those that they collide with"));
        parameters.add("avoid_distance", avoid_distance_,
                       About{"Distance from an object at which particles begin to turn away.", "m", above(0)}.otherwise(
                           "3 times the radius"));
        parameters.add("orient", orients_,
                       {"Gives each particle an `orientation` whose z axis follows its flight, with y up, as a glTF "
                        "model faces."});
        parameters.add("bank", bank_,
                       {"How far particles roll into their turns. At 1 they lean as a bird must under Earth's gravity.",
                        "", at_least(0)});
    }

    void list_own_references(References& references) const override {
        for (const Name& name : avoid_.value_or(std::vector<Name>{})) {
            references.push_back({Reference::To::object, name});
        }
    }

    /// Turns a particle along the surfaces ahead of it, and away from those that are very near.
    static Vec3 avoidance(std::span<const Collider* const> solids, Vec3 position, Vec3 velocity, float distance,
                          float speed, float duration) {
        Vec3 sum;
        for (const Touch& touch : find_touches(solids, position.as<double>(), distance, 0, 0)) {
            const float nearness = saturate(1 - touch.distance / distance);
            const float approach = std::max(dot(touch.velocity - velocity, touch.normal), 0.F);
            const Vec3 along = velocity - touch.velocity + approach * touch.normal;
            const Vec3 aside = length(along) > 1e-3F * speed ? normalized(along) : perpendicular(touch.normal);
            const float rate = std::min(6 * nearness * speed / distance, 1 / duration);
            sum += rate * ((approach + 0.5F * nearness * nearness * speed) * touch.normal + 0.5F * approach * aside);
        }
        return sum;
    }

    void survey(const SurveyInput& input, Survey& survey) const override {
        const Step& step = input.sim_context.step();
        const double time = step.start();
        const float radius = radius_.at(time);
        const float speed = speed_.at(time);
        const float pace = std::min(speed / radius, 0.7F / step.duration());
        const float separation = 3 * separation_.at(time) * pace * speed;
        const float alignment = std::min(alignment_.at(time) * pace, 1 / step.duration());
        const float cohesion = 0.5F * cohesion_.at(time) * pace * pace;
        const float most = max_acceleration_ ? max_acceleration_->at(time) : speed * speed / radius;
        std::vector<const Collider*> solids(input.solids.begin(), avoid_ ? input.solids.begin() : input.solids.end());
        for (const Name& name : avoid_.value_or(std::vector<Name>{})) {
            solids.push_back(&input.sim_context.solid(name.text));
        }
        const NeighborhoodRules rules{radius, spacing_ ? std::min(spacing_->at(time), radius) : 0.6F * radius,
                                      sin_cos_degrees(field_of_view_ / 2).cos};
        visit_neighborhoods(input.crowd, rules, survey, [&](std::size_t index, const Neighborhood& near) {
            const Vec3 velocity = input.crowd.velocity[index];
            const float own_speed = length(velocity);
            // One that stands still sets off in a direction of its own.
            const Vec3 heading =
                own_speed > 0 ? velocity / own_speed : Random(input.sim_context.key(), index).direction();
            Vec3 sum = pace * (speed - own_speed) * heading - separation * near.crowding;
            if (near.count > 0) {
                sum += alignment * (near.velocity / near.count - velocity) + cohesion / near.count * near.offset;
            }
            sum = dot(sum, sum) > most * most ? most * normalized(sum) : sum;
            if (!solids.empty()) {
                sum += avoidance(solids, input.crowd.position[index], velocity, avoid_distance_.value_or(3 * radius),
                                 speed, step.duration());
            }
            survey.acceleration.set(index, sum);
        });
    }

    bool turns() const override { return orients_; }

    void turn(ParticleBuffer& buffer, Chunk chunk, const Step& step) const override {
        QuaternionColumn& orientation = *buffer.find<QuaternionColumn>(attribute_name::orientation);
        for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
            if (buffer.age[row] <= 1.5F * step.duration() && buffer.full_velocity(row) != Vec3{}) {
                const Vec3d forward = normalized(buffer.full_velocity(row).as<double>());
                const Vec3d side =
                    forward.x == 0 && forward.z == 0 ? Vec3d{1, 0, 0} : normalized(cross({0, 1, 0}, forward));
                orientation.set(row, Quaternion::from_affine({side, cross(forward, side), forward, {}}));
            }
        }
        HWY_DYNAMIC_DISPATCH(bank_into_turns)(buffer, chunk, step.duration(), bank_, orientation,
                                              *buffer.find<Column3>(attribute_name::angular_velocity));
    }

    Keyed<float> radius_{1};
    Keyed<float> speed_{2};
    std::optional<Keyed<float>> spacing_;
    Keyed<float> separation_{1};
    Keyed<float> alignment_{1};
    Keyed<float> cohesion_{1};
    float field_of_view_ = 300;
    std::optional<Keyed<float>> max_acceleration_;
    std::optional<std::vector<Name>> avoid_;
    std::optional<float> avoid_distance_;
    bool orients_ = true;
    float bank_ = 1;
};

}  // namespace

TypeEntry<Force> flock_force() {
    return type_entry<Force, FlockForce>("flock", "Makes particles fly together like birds, or swim like fish.");
}

}  // namespace mote
#endif
