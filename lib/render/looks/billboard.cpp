#include "render/draw_list.h"

namespace mote {
namespace {

class BillboardLook final : public Look {
    void declare_own(Parameters& parameters) override {
        parameters.add("textures", style_.textures,
                       {"The texture sets to draw. A particle's `sprite` attribute picks a set; without the attribute, "
                        "each particle gets a set at random."});
        style_.turning.declare(parameters);
        parameters.add(
            "octree", octree_,
            About{"Gathers the particles into the cells of an octree, and draws those cells instead."}.otherwise(
                "none"));
        shading.declare(parameters);
    }

    void check(const Json& json) override {
        if (style_.textures.empty()) {
            json.location.fail(R"(a billboard needs "textures")");
        }
    }

    std::span<const FlipbookSettings> texture_sets() const override { return style_.textures; }

    void load(ParticleLayer& layer, Flipbooks& flipbooks, Report& report) const override {
        layer.first_flipbook = flipbooks.books().size();
        for (const FlipbookSettings& textures : style_.textures) {
            flipbooks.add(textures, report);
        }
    }

    void draw(const ParticleLayer& layer, const Frame& frame, DrawList& draw_list) const override {
        draw_list.add_sprites({.source = &draw_list.gathered(layer, octree_, frame.camera), .billboard = &style_});
    }

    BillboardStyle style_;
    std::optional<OctreeSettings> octree_;
};

}  // namespace

TypeEntry<Look> billboard_look() {
    return type_entry<Look, BillboardLook>("billboard", "A picture, or a flipbook of pictures, on each particle.");
}

}  // namespace mote
