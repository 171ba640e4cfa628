#include "sim/force.h"
#include "sim/shape/shape_kernels.h"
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

    bool has_own_place() const override { return true; }

    void add_to(const ForceInput& input, Pull& pull) const override {
        add_shape_push(input, input.surroundings->shape(shape_.text), strength_.at(input.time), rate_.at(input.time),
                       pull);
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
