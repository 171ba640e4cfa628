// Sphere emitter: uniform sampling of a spherical zone, or of the solid sector beneath it. A uniform height along y
// gives a uniform density by area (Archimedes' hat-box theorem).
#include "math/math.h"
#include "sim/births_inl.h"
#include "sim/free_emitter.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

HWY_INLINE Floats height_at_angle(Floats degrees) {
    Floats sine;
    Floats cosine;
    sin_cos_degrees(FloatTag(), degrees, sine, cosine);
    return cosine;
}

void sample_sphere(const Keyed<float>& diameter, EmitFrom from, const Keyed<float>& min_angle,
                   const Keyed<float>& max_angle, Births& births) {
    const KeyedLanes<float> diameters(diameter, births);
    const KeyedLanes<float> min_angles(min_angle, births);
    const KeyedLanes<float> max_angles(max_angle, births);
    for (std::size_t slot = 0; slot < births.count; slot += lanes) {
        RandomLanes random = random_for(Draws::position, births, slot);
        const Floats top = height_at_angle(min_angles.at(slot));
        const Floats height = top + random.uniform() * (height_at_angle(max_angles.at(slot)) - top);
        Floats3 outward = hn::Sqrt(greater(all(1) - height * height, all(0))) * random.level();
        outward.y = height;
        const Floats depth = from == EmitFrom::volume ? random.depth_in_ball() : all(1);
        store((depth * all(0.5F) * diameters.at(slot)) * outward, births.position, slot);
        store(outward, births.direction, slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(sample_sphere);

namespace {

class SphereEmitter final : public SimpleEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("diameter", diameter_, {"Diameter of the sphere.", "m", at_least(0)});
        parameters.add("from", from_, {"Whether particles start on the sphere's surface or throughout its volume."});
        parameters.add("min_angle", min_angle_,
                       {"Smallest angle from +y at which particles start. Above 0, a cap around +y is left out.",
                        "degrees", between(0, 180)});
        parameters.add("max_angle", max_angle_,
                       {"Largest angle from +y at which particles start. At 90, only the upper hemisphere emits.",
                        "degrees", between(0, 180)});
    }

    void sample(Births& births) const override {
        HWY_DYNAMIC_DISPATCH(sample_sphere)(diameter_, from_, min_angle_, max_angle_, births);
    }

    Box local_bounds(const World& /*world*/, double time) const override {
        return {Vec3::all(-diameter_.at(time) / 2), Vec3::all(diameter_.at(time) / 2)};
    }

    Filling filling() const override { return Filling::body; }

    bool covers(Vec3 point, double time) const override {
        const float angle = angle_degrees(length(point * Vec3{1, 0, 1}), point.y);
        return 2 * length(point) <= diameter_.at(time) && angle >= min_angle_.at(time) &&
               angle <= max_angle_.at(time) + 1e-3F;
    }

    Keyed<float> diameter_{1};
    EmitFrom from_ = EmitFrom::surface;
    Keyed<float> min_angle_;
    Keyed<float> max_angle_{180};
};

}  // namespace

TypeEntry<Emitter> sphere_emitter() {
    return type_entry<Emitter, SphereEmitter>("sphere",
                                              "Emits from a sphere, or from a band of one. The normal points outward.");
}

}  // namespace mote
#endif
