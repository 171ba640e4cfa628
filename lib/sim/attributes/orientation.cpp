// A particle's orientation q, a unit quaternion, and its angular velocity ω, in radians a second about the world's
// axes. No torque acts, so a step of dt is the exact rotation q ← exp(ω dt / 2) q.
#include "config/animated.h"
#include "math/math.h"
#include "math/math_inl.h"
#include "sim/optional_attribute.h"
#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// A particle born within the step turns only from its birth.
void turn_orientations(const Column3& angular_velocity, const Column<float>& age, Chunk rows, float duration,
                       QuaternionColumn& orientation) {
    for (std::size_t row = rows.begin; row < rows.end; row += lanes) {
        const Floats3 omega = load(angular_velocity, row);
        const Floats rate = hn::Sqrt(dot(omega, omega));
        const Floats seconds = lesser(load(age.data() + row), all(duration));
        Floats sine;
        Floats cosine;
        sin_cos_degrees(FloatTag(), rate * seconds * all(0.5F / radians_per_degree), sine, cosine);
        const Floats3 turn = hn::IfThenElseZero(all(0) < rate, sine / rate) * omega;
        const Floats3 old_vector = load(orientation.vector, row);
        const Floats old_scalar = load(orientation.scalar.data() + row);
        const Floats3 vector = cosine * old_vector + old_scalar * turn + cross(turn, old_vector);
        const Floats scalar = cosine * old_scalar - dot(turn, old_vector);
        // Rounding would otherwise let the length drift from 1.
        const Floats scale = all(1) / hn::Sqrt(dot(vector, vector) + scalar * scalar);
        store(scale * vector, orientation.vector, row);
        store(scale * scalar, orientation.scalar.data() + row);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(turn_orientations);

namespace {

/// Uniform over all rotations (Shoemake 1992, "Uniform random rotations").
Quaternion random_rotation(Random& random) {
    const float split = random.uniform();
    const SinCos first = sin_cos_degrees(360 * random.uniform());
    const SinCos second = sin_cos_degrees(360 * random.uniform());
    const double a = std::sqrt(1 - split);
    const double b = std::sqrt(split);
    return {{a * first.sin, a * first.cos, b * second.sin}, b * second.cos};
}

class Orientation final : public OptionalAttribute {
    void declare(Parameters& parameters) override {
        parameters.add("orientation", angles_,
                       About{"Rotation of each particle at birth, about the emitter's x, then y, then z axis. Meshes "
                             "and billboards follow it.",
                             "degrees"}
                           .otherwise("none"));
        parameters.add("random_orientation", is_random_,
                       {"Gives each particle a rotation at birth that is drawn evenly from all rotations."});
        parameters.add(
            "angular_velocity", angular_velocity_,
            About{"How fast each particle turns, as a vector along the axis of its turning, in the emitter's axes.",
                  "degrees/s", between(-1e6, 1e6)}
                .otherwise("none"));
    }

    bool is_set() const override { return angles_ || is_random_ || angular_velocity_; }

    void add_columns(ParticleBuffer& buffer) const override {
        buffer.add<QuaternionColumn>(attribute_name::orientation);
        buffer.add<Column3>(attribute_name::angular_velocity);
    }

    void initialize(ParticleBuffer& buffer, Chunk rows, RandomKey key,
                    FunctionRef<BirthState(std::size_t row)> birth_of) const override {
        QuaternionColumn& orientation = *buffer.find<QuaternionColumn>(attribute_name::orientation);
        Column3& angular_velocity = *buffer.find<Column3>(attribute_name::angular_velocity);
        const RandomRange<Vec3> none;
        for (std::size_t row = rows.begin; row < rows.end; ++row) {
            const BirthState birth = birth_of(row);
            Random random(key, birth.serial);
            const auto draw = [&](const RandomRange<Vec3>& range) {
                const Vec3 value = range.draw(birth.time, random);
                return range.drawn ? range.drawn_at(birth.time, buffer.expression_key, buffer.id[row]) : value;
            };
            const Vec3 angles = draw(angles_ ? *angles_ : none);
            const Vec3 rate = draw(angular_velocity_ ? *angular_velocity_ : none);
            const Quaternion given =
                angles == Vec3{} ? Quaternion{} : Quaternion::from_affine(Affine::euler_rotation(angles.as<double>()));
            orientation.set(row,
                            normalized(birth.frame * given * (is_random_ ? random_rotation(random) : Quaternion{})));
            angular_velocity.set(row, birth.frame.rotate(radians_per_degree * rate));
        }
    }

    void advance(ParticleBuffer& buffer, Chunk rows, float duration) const override {
        Column3& angular_velocity = *buffer.find<Column3>(attribute_name::angular_velocity);
        for (std::size_t row = rows.begin; buffer.anchors != nullptr && row < rows.end; ++row) {
            if ((*buffer.anchors)[row].solid != Anchor::loose) {
                angular_velocity.set(row, {});
            }
        }
        HWY_DYNAMIC_DISPATCH(turn_orientations)(angular_velocity, buffer.age, rows, duration,
                                                *buffer.find<QuaternionColumn>(attribute_name::orientation));
    }

    void rewind(Particles& frame, Chunk rows, float seconds) const override {
        QuaternionColumn& orientation = *frame.find<QuaternionColumn>(attribute_name::orientation);
        const Column3& angular_velocity = *frame.find<Column3>(attribute_name::angular_velocity);
        for (std::size_t row = rows.begin; row < rows.end; ++row) {
            orientation.set(row, Quaternion::from_rotation_vector((-seconds * angular_velocity[row]).as<double>()) *
                                     orientation[row]);
        }
    }

    std::optional<RandomRange<Vec3>> angles_;
    bool is_random_ = false;
    std::optional<RandomRange<Vec3>> angular_velocity_;
};

}  // namespace

TypeEntry<OptionalAttribute> orientation_attribute() {
    return type_entry<OptionalAttribute, Orientation>(
        attribute_name::orientation, "Gives each particle a rotation and a constant angular velocity.");
}

}  // namespace mote
#endif
