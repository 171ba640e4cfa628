#include "sim/force.h"
#include "sim/surroundings.h"

namespace mote {
namespace {

class ShapePush final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("shape", shape_,
                       About{"The shape that pushes. A solid `fill` pushes for longer than a shell."}.needed());
        parameters.add("strength", strength_, {"Acceleration out along its normals.", "m/s²"});
        parameters.add("rate", rate_, {"Rate at which particles take up its velocity.", "1/s", at_least(0)});
    }

    void list_own_references(References& references) const override {
        references.push_back({Reference::To::shape, shape_});
    }

    void add_to(const ForceInput& input, Pull& pull) const override {
        const ShapeState& shape = input.surroundings->shape(shape_.text);
        const float strength = strength_.at(input.time);
        const float rate = rate_.at(input.time);
        for (std::size_t slot = 0; slot < input.count; ++slot) {
            if (const std::optional<ShapeState::Touch> touch = shape.touch((*input.position)[input.first + slot])) {
                add_to_one(slot, strength * touch->normal, rate, touch->velocity, pull);
            }
        }
    }

    Name shape_;
    Keyed<float> strength_{20};
    Keyed<float> rate_{30};
};

}  // namespace

KindOf<Force> shape_force() {
    return kind<Force, ShapePush>(
        "shape",
        "Pushes particles out of a shape's voxels, and sweeps them along. Give each of two systems the other's shape.");
}

}  // namespace mote
