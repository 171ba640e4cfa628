#include "render/draw_list.h"

namespace mote {
namespace {

class SpriteLook final : public Look {
    void declare_own(Parameters& parameters) override {
        parameters.add(
            "octree", octree_,
            About{"Gathers the particles into the cells of an octree, and draws those cells instead."}.otherwise(
                "none"));
    }

    void draw(const ParticleLayer& layer, const Frame& frame, Cast& cast) const override {
        cast.add_sprites({&cast.gathered(layer, octree_, frame.camera)});
    }

    std::optional<OctreeSettings> octree_;
};

}  // namespace

KindOf<Look> sprite_look() {
    return kind<Look, SpriteLook>("sprite", "A soft, round disc of the particle's radius.");
}

}  // namespace mote
