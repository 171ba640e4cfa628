#include "sim/free_emitter.h"

namespace mote {
namespace {

class BoxEmitter final : public SimpleEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("size", size_, {"Its sides.", "m", at_least(0), VectorForm::uniform});
        parameters.add("from", from_, {"Where in it particles start. On the surface its normal points outward."});
    }

    Launch sample(double time, Random& random) const override {
        const Vec3 size = size_.at(time);
        Vec3 place = random.in_cube();
        Vec3 normal{0, 1, 0};
        if (from_ == EmitFrom::surface) {
            const Vec3 areas{size.y * size.z, size.z * size.x, size.x * size.y};
            const float pick = random.uniform() * (areas.x + areas.y + areas.z);
            const int axis = pick < areas.x ? 0 : pick < areas.x + areas.y ? 1 : 2;
            normal = {};
            normal[axis] = place[axis] = place[axis] < 0 ? -1 : 1;
        }
        return {place * size / 2, normal};
    }

    Box local_bounds(const World& /*world*/, double time) const override {
        return {size_.at(time) / -2, size_.at(time) / 2};
    }

    Keyed<Vec3> size_{Vec3{1, 1, 1}};
    EmitFrom from_ = EmitFrom::volume;
};

}  // namespace

KindOf<Emitter> box_emitter() {
    return kind<Emitter, BoxEmitter>("box", "A box about its position.");
}

}  // namespace mote
