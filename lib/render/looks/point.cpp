#include "render/draw_list.h"

namespace mote {
namespace {

class PointLook final : public Look {
    void declare_own(Parameters& parameters) override {
        parameters.add("pixels", pixels_, {"Width of each point in the picture.", "pixels", above(0, 1e4)});
        multiply_.declare(parameters);
        shading.declare(parameters);
    }

    void draw(const ParticleLayer& layer, const Frame& /*frame*/, DrawList& draw_list) const override {
        draw_list.add_sprites({.source = &layer, .point = PointShape(pixels_)}, multiply_);
    }

    float pixels_ = 1;
    MultiplySettings multiply_;
};

}  // namespace

TypeEntry<Look> point_look() {
    return type_entry<Look, PointLook>("point", "A disc that has the same size in the picture at any distance.");
}

}  // namespace mote
