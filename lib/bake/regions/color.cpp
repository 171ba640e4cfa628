#include "math/color.h"
#include "bake/region.h"
#include "volume/attributes.h"

namespace mote {
namespace {

class ColorRegion final : public Region {
    void declare(Parameters& parameters) override {
        parameters.add("color", color_, about_color("The colour to match.").needed());
        parameters.add(
            "tolerance", tolerance_,
            {"Largest distance from `color` that still matches. Black and white are 1.73 apart.", "sRGB", at_least(0)});
        declare_feather(parameters, feather_, "sRGB");
    }

    std::vector<float> weights(const Canvas& canvas) const override {
        const AttributeView<Vec3> colors(canvas.shape(), attribute::color);
        const Vec3 wanted = srgb_from_linear(color_);
        return canvas.map(Space::model, [&](std::size_t voxel, Vec3d) {
            return feathered(length(srgb_from_linear(colors[voxel]) - wanted) - tolerance_, feather_);
        });
    }

    Vec3 color_;
    double tolerance_ = 0.15;
    double feather_ = 0;
};

}  // namespace

TypeEntry<Region> color_region() {
    return type_entry<Region, ColorRegion>(
        "color", "Voxels whose colour, as earlier layers left it, is close to a given colour.");
}

}  // namespace mote
