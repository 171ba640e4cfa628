// Disc emitter: uniform sampling of an annulus by area, by inverting the distribution of the radius.
#include "sim/births_inl.h"
#include "sim/free_emitter.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void sample_disc(const Keyed<float>& diameter, const Keyed<float>& hole, Births& births) {
    const KeyedLanes<float> diameters(diameter, births);
    const KeyedLanes<float> holes(hole, births);
    for (std::size_t slot = 0; slot < births.count; slot += lanes) {
        RandomLanes random = random_for(Draws::position, births, slot);
        const Floats outer = all(0.5F) * diameters.at(slot);
        const Floats inner = all(0.5F) * holes.at(slot);
        const Floats distance = hn::Sqrt(inner * inner + random.uniform() * (outer * outer - inner * inner));
        store(distance * random.level(), births.position, slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(sample_disc);

namespace {

class DiscEmitter final : public SimpleEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("diameter", diameter_, {"Outer diameter of the disc.", "m", at_least(0)});
        parameters.add("hole", hole_,
                       {"Diameter of a hole in the disc's centre, where no particles start.", "m", at_least(0)});
    }

    void sample(Births& births) const override { HWY_DYNAMIC_DISPATCH(sample_disc)(diameter_, hole_, births); }

    Box local_bounds(const World& /*world*/, double time) const override {
        const Vec3 half = diameter_.at(time) / 2 * Vec3{1, 0, 1};
        return {-half, half};
    }

    Filling filling() const override { return Filling::jet; }

    bool covers(Vec3 point, double time) const override {
        return 2 * length(point) <= diameter_.at(time) && 2 * length(point) >= hole_.at(time);
    }

    Keyed<float> diameter_{1};
    Keyed<float> hole_;
};

}  // namespace

TypeEntry<Emitter> disc_emitter() {
    return type_entry<Emitter, DiscEmitter>("disc", "Emits from a flat disc that faces +y.");
}

}  // namespace mote
#endif
