// Ring emitter: uniform sampling of a solid torus by volume, without rejection.
#include "sim/births_inl.h"
#include "sim/free_emitter.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void sample_ring(const Keyed<float>& diameter, const Keyed<float>& thickness, Births& births) {
    const KeyedLanes<float> diameters(diameter, births);
    const KeyedLanes<float> thicknesses(thickness, births);
    for (std::size_t slot = 0; slot < births.count; slot += lanes) {
        RandomLanes random = random_for(Draws::position, births, slot);
        const Floats radius = all(0.5F) * diameters.at(slot);
        const Floats tube = lesser(all(0.5F) * thicknesses.at(slot), radius);
        const Floats3 outward = random.level();
        const Floats depth = tube * hn::Sqrt(random.uniform());
        const Floats3 section = depth * random.level();
        // The outer side of the tube holds more volume, so choose between a point of the cross-section and its mirror
        // image in proportion to their distances from the axis.
        const Mask is_kept = radius * random.symmetric() < section.x;
        Floats3 position = hn::IfThenElse(is_kept, radius + section.x, radius - section.x) * outward;
        position.y = section.z;
        store(position, births.position, slot);
        store(outward, births.direction, slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(sample_ring);

namespace {

class RingEmitter final : public SimpleEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("diameter", diameter_, {"Diameter of the ring's centre line.", "m", at_least(0)});
        parameters.add(
            "thickness", thickness_,
            {"Diameter of the tube around the ring's centre line. At 0 the ring is a circle.", "m", at_least(0)});
    }

    void sample(Births& births) const override { HWY_DYNAMIC_DISPATCH(sample_ring)(diameter_, thickness_, births); }

    Box local_bounds(const World& /*world*/, double time) const override {
        const Vec3 half = diameter_.at(time) / 2 * Vec3{1, 0, 1} + Vec3::all(thickness_.at(time) / 2);
        return {-half, half};
    }

    Keyed<float> diameter_{1};
    Keyed<float> thickness_;
};

}  // namespace

TypeEntry<Emitter> ring_emitter() {
    return type_entry<Emitter, RingEmitter>(
        "ring", "Emits from a circle or a solid torus around +y. The normal points outward.");
}

}  // namespace mote
#endif
