// Cone emitter: uniform sampling of the volume or the lateral surface, by scaling a point of the base toward the tip.
#include "sim/births_inl.h"
#include "sim/free_emitter.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void sample_cone(const Keyed<float>& diameter, const Keyed<float>& height, EmitFrom from, Births& births) {
    const KeyedLanes<float> diameters(diameter, births);
    const KeyedLanes<float> heights(height, births);
    for (std::size_t slot = 0; slot < births.count; slot += lanes) {
        RandomLanes random = random_for(Draws::position, births, slot);
        const Floats across = from == EmitFrom::volume ? hn::Sqrt(random.uniform()) : all(1);
        Floats3 on_mouth = (across * all(0.5F) * diameters.at(slot)) * random.level();
        on_mouth.y = heights.at(slot);
        const Floats along = from == EmitFrom::volume ? random.depth_in_ball() : hn::Sqrt(random.uniform());
        store(along * on_mouth, births.position, slot);
        store(on_mouth, births.direction, slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(sample_cone);

namespace {

class ConeEmitter final : public SimpleEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("diameter", diameter_, {"Diameter of the cone's open end.", "m", at_least(0)});
        parameters.add("height", height_, {"Distance from the cone's tip to its open end.", "m", above(0)});
        parameters.add("from", from_,
                       {"Whether particles start on the cone's sloping surface or throughout its volume."});
    }

    void sample(Births& births) const override { HWY_DYNAMIC_DISPATCH(sample_cone)(diameter_, height_, from_, births); }

    Box local_bounds(const World& /*world*/, double time) const override {
        const float radius = diameter_.at(time) / 2;
        return {{-radius, 0, -radius}, {radius, height_.at(time), radius}};
    }

    Keyed<float> diameter_{1};
    Keyed<float> height_{1};
    EmitFrom from_ = EmitFrom::volume;
};

}  // namespace

TypeEntry<Emitter> cone_emitter() {
    return type_entry<Emitter, ConeEmitter>("cone",
                                            "Emits from a cone that has its tip at the emitter's position and opens "
                                            "toward +y. The normal points away from the tip.");
}

}  // namespace mote
#endif
