#include "render/draw_list.h"

namespace mote {
namespace {

class SpriteLook final : public Look {
    void declare_own(Parameters& parameters) override {
        parameters.add(
            "octree", octree_,
            About{"Gathers the particles into the cells of an octree, and draws those cells instead."}.otherwise(
                "none"));
        multiply_.declare(parameters);
        shading.declare(parameters);
    }

    void draw(const ParticleLayer& layer, const Frame& frame, DrawList& draw_list) const override {
        draw_list.add_sprites({&draw_list.gathered(layer, octree_, frame.camera)}, multiply_);
    }

    std::optional<OctreeSettings> octree_;
    MultiplySettings multiply_;
};

}  // namespace

TypeEntry<Look> sprite_look() {
    return type_entry<Look, SpriteLook>("sprite", "A soft, round disc of the particle's radius.");
}

}  // namespace mote
