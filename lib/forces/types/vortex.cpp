// A kinematic vortex, which moves particles through the accumulator's carry and leaves their velocity alone. A particle
// at distance r from the spine (an axis or a B-spline) circles it at an angular speed of strength × f, with falloff
//     f = 1 / max(r, core)^exponent,   or, given a radius,   f = (1 - s²)² / (1 + sharpness s²),
// where s = min(r / radius, 1).
#include "forces/types/vortex.h"
#include "forces/force.h"
#include "math/spline.h"

#include "forces/force_inl.h"
#include "math/math_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

struct SpinePoint {
    Floats3 offset;  ///< From the spine to the particle.
    Floats3 tangent;
    Floats distance_squared;
};

HWY_INLINE SpinePoint nearest_on_spine(const VortexState& vortex, const Floats3& point) {
    SpinePoint best{all(Vec3{}), all(Vec3{}), all(std::numeric_limits<float>::max())};
    for (std::size_t index = 1; index < vortex.spine.size(); ++index) {
        const Vec3 along = vortex.spine[index] - vortex.spine[index - 1];
        const Floats3 tangent = all(normalized(along));
        const Floats3 from_start = point - all(vortex.spine[index - 1]);
        Floats travel = dot(from_start, tangent);
        if (!vortex.is_infinite) {
            travel = lesser(greater(travel, all(0)), all(length(along)));
        }
        const Floats3 offset = from_start - travel * tangent;
        const Floats squared = dot(offset, offset);
        const Mask is_nearer = squared < best.distance_squared;
        best = {select(is_nearer, offset, best.offset), select(is_nearer, tangent, best.tangent),
                hn::IfThenElse(is_nearer, squared, best.distance_squared)};
    }
    return best;
}

HWY_INLINE Floats vortex_falloff(const VortexState& vortex, Floats distance_squared) {
    if (vortex.is_compact) {
        const Floats squared = lesser(distance_squared / all(vortex.radius * vortex.radius), all(1));
        return (all(1) - squared) * (all(1) - squared) / (all(1) + all(vortex.sharpness) * squared);
    }
    const Floats squared = greater(distance_squared, all(vortex.core * vortex.core));
    if (vortex.exponent == 1) {
        return all(1) / hn::Sqrt(squared);
    }
    return exponential(FloatTag(), all(-vortex.exponent / 2) * logarithm(FloatTag(), squared));
}

void add_vortex(const ForceInput& input, const VortexState& vortex, ForceAccumulator& accumulator) {
    for (std::size_t slot = 0; slot < input.count; slot += lanes) {
        const SpinePoint nearest = nearest_on_spine(vortex, position_at(input, slot));
        const Floats falloff = vortex_falloff(vortex, nearest.distance_squared);
        Floats sine;
        Floats cosine;
        sin_cos_degrees(FloatTag(), all(vortex.strength * input.duration / 2) * falloff, sine, cosine);
        // The chord of the step's rotation, so that particles keep to their circles however fast they turn.
        const Floats3 turn = turn_change(nearest.offset, nearest.tangent, sine, cosine);
        const Floats3 across = nearest.offset + turn - dot(nearest.offset, nearest.tangent) * nearest.tangent;
        const Floats inward = lesser(all(vortex.inward_rate * input.duration) * falloff, all(1));
        accumulate(all(1 / input.duration) * (turn - inward * across) + (all(vortex.lift) * falloff) * nearest.tangent,
                   accumulator.carry, slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_vortex);

namespace {

class Vortex final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("position", position_, {"Any point on the vortex's axis.", "m"});
        parameters.add("axis", axis_,
                       about_direction(
                           "Direction of the vortex's axis. Particles circle counter-clockwise as seen from its tip."));
        parameters.add("points", points_,
                       {"Control points of a B-spline that particles circle, instead of the straight line given by "
                        "`position` and `axis`.",
                        "m"});
        parameters.add(
            "strength", strength_,
            {"Angular speed of particles about the axis, where the falloff f is 1.", "degrees/s", between(-1e6, 1e6)});
        parameters.add("exponent", exponent_,
                       {"The exponent α of the falloff f = 1 / r^α, where r is the distance from the axis in metres. "
                        "At 0, all particles turn as a rigid body.",
                        "", between(0, 4)});
        parameters.add("core", core_,
                       {"Radius of the vortex's core. Inside the core, the falloff 1 / r^α keeps the value that it has "
                        "at the core's edge.",
                        "m", at_least(1e-3)});
        parameters.add("radius", radius_,
                       {"Confines the vortex to this distance from its axis. The falloff becomes f = (1 - s²)² / (1 + "
                        "d s²), where s is the distance over `radius` and d is `sharpness`.",
                        "m", at_least(1e-6)});
        parameters.add("sharpness", sharpness_,
                       {"Concentrates a vortex that has a `radius` near its axis. Higher values make the rotation fall "
                        "off sooner with distance.",
                        "", at_least(0)});
        parameters.add("pull", inward_rate_,
                       {"Fraction of its distance from the axis by which a particle is drawn inward each second, "
                        "multiplied by the falloff f.",
                        "1/s"});
        parameters.add("lift", lift_,
                       {"Speed at which particles move along the axis, multiplied by the falloff f.", "m/s"});
    }

    void check(const Json& json) override {
        if (json.find("points") != nullptr && points_.size() < 2) {
            json.at("points").expected("at least two points");
        }
    }

    bool carries() const override { return true; }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        constexpr int samples_per_span = 6;
        const double time = input.time;
        std::vector<Vec3> spine{position_.at(time), position_.at(time) + normalized(axis_.at(time))};
        if (!points_.empty()) {
            spine.resize(points_.size());
            std::ranges::transform(points_, spine.begin(), [&](const Keyed<Vec3>& point) { return point.at(time); });
            spine = sample_b_spline(spine, samples_per_span);
        }
        accumulator.use_carry();
        HWY_DYNAMIC_DISPATCH(add_vortex)(
            input,
            {spine, points_.empty(), radius_.has_value(), strength_.at(time), exponent_, core_,
             radius_ ? radius_->at(time) : 0, sharpness_, inward_rate_.at(time), lift_.at(time)},
            accumulator);
    }

    Keyed<Vec3> position_;
    Keyed<Vec3> axis_{Vec3{0, 1, 0}};
    std::vector<Keyed<Vec3>> points_;
    Keyed<float> strength_{90};
    float exponent_ = 1;
    float core_ = 0.05F;
    std::optional<Keyed<float>> radius_;
    float sharpness_ = 0;
    Keyed<float> inward_rate_;
    Keyed<float> lift_;
};

}  // namespace

TypeEntry<Force> vortex_force() {
    return type_entry<Force, Vortex>("vortex",
                                     "Rotates particles' positions about an axis or spline at `strength` times a "
                                     "falloff f of their distance r from it. Their own velocity is unchanged.");
}

}  // namespace mote
#endif
