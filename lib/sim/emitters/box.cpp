// Box emitter: uniform sampling of the volume, or of the surface with each face chosen in proportion to its area.
#include "sim/births_inl.h"
#include "sim/free_emitter.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void sample_box(const Keyed<Vec3>& sides, EmitFrom from, Births& births) {
    const KeyedLanes<Vec3> sizes(sides, births);
    for (std::size_t slot = 0; slot < births.count; slot += lanes) {
        RandomLanes random = random_for(Draws::position, births, slot);
        const Floats3 size = sizes.at(slot);
        Floats3 position = random.in_cube();
        if (from == EmitFrom::surface) {
            const Floats3 areas{size.y * size.z, size.z * size.x, size.x * size.y};
            const Floats pick = random.uniform() * (areas.x + areas.y + areas.z);
            const Floats3 axis = select(pick < areas.x, all(Vec3{1, 0, 0}),
                                        select(pick < areas.x + areas.y, all(Vec3{0, 1, 0}), all(Vec3{0, 0, 1})));
            const Floats3 normal = select(dot(position, axis) < all(0), all(Vec3{}) - axis, axis);
            position = position - product(position, axis) + normal;
            store(normal, births.direction, slot);
        }
        store(all(0.5F) * product(position, size), births.position, slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(sample_box);

namespace {

class BoxEmitter final : public SimpleEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("size", size_,
                       {"Side lengths of the box along x, y and z.", "m", at_least(0), VectorForm::uniform});
        parameters.add("from", from_,
                       {"Whether particles start on the box's surface or throughout its volume. On the surface, the "
                        "normal points outward."});
    }

    void sample(Births& births) const override { HWY_DYNAMIC_DISPATCH(sample_box)(size_, from_, births); }

    Box local_bounds(const World& /*world*/, double time) const override {
        return {size_.at(time) / -2, size_.at(time) / 2};
    }

    Filling filling() const override { return Filling::body; }

    Keyed<Vec3> size_{Vec3{1, 1, 1}};
    EmitFrom from_ = EmitFrom::volume;
};

}  // namespace

TypeEntry<Emitter> box_emitter() {
    return type_entry<Emitter, BoxEmitter>("box", "Emits from a box centred on the emitter's position.");
}

}  // namespace mote
#endif
