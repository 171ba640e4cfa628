// Rectangle emitter: uniform sampling of a rectangle in the xz plane.
#include "sim/births_inl.h"
#include "sim/free_emitter.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void sample_rectangle(const Keyed<float>& width, const Keyed<float>& depth, Births& births) {
    const KeyedLanes<float> widths(width, births);
    const KeyedLanes<float> depths(depth, births);
    for (std::size_t slot = 0; slot < births.count; slot += lanes) {
        RandomLanes random = random_for(Draws::position, births, slot);
        store(all(0.5F) * widths.at(slot) * random.symmetric(), &births.position.x[slot]);
        store(all(0.5F) * depths.at(slot) * random.symmetric(), &births.position.z[slot]);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(sample_rectangle);

namespace {

class RectangleEmitter final : public SimpleEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("width", width_, {"Size of the rectangle along x.", "m", at_least(0)});
        parameters.add("depth", depth_, {"Size of the rectangle along z.", "m", at_least(0)});
    }

    Vec3 half(double time) const { return Vec3{width_.at(time), 0, depth_.at(time)} / 2; }
    void sample(Births& births) const override { HWY_DYNAMIC_DISPATCH(sample_rectangle)(width_, depth_, births); }

    Box local_bounds(const World& /*world*/, double time) const override { return {-half(time), half(time)}; }

    Filling filling() const override { return Filling::jet; }

    Keyed<float> width_{1};
    Keyed<float> depth_{1};
};

}  // namespace

TypeEntry<Emitter> rectangle_emitter() {
    return type_entry<Emitter, RectangleEmitter>("rectangle", "Emits from a flat rectangle that faces +y.");
}

}  // namespace mote
#endif
