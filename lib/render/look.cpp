#include "render/look.h"

namespace mote {

std::string_view Look::implied_type(const Json& json) {
    return json.find("textures") != nullptr ? "billboard" : json.find("mesh") != nullptr ? "mesh" : "sprite";
}

std::shared_ptr<Look> Look::make_default() {
    return read_settings<std::shared_ptr<Look>>(Json::object());
}

void Look::declare(Parameters& parameters) {
    parameters.add("blend", blend,
                   {"How particles are composited: `over` hides what is behind them, and `add` only adds light."});
    parameters.add("brightness", brightness, {"Multiplies each particle's colour.", "", at_least(0)});
    parameters.add("opacity", opacity_key,
                   {"Multiplies each particle's alpha as the camera sees it. `shadow` does the same for lights.", "",
                    at_least(0)});
    parameters.add("size", size_key, {"Multiplies the radius at which each particle is drawn.", "", at_least(0)});
    parameters.add(
        "color", color_key,
        About{"Replaces each particle's colour with one mapped from an attribute, or given by an expression."}
            .otherwise("the particle's own colour"));
    parameters.add(
        "lit", lit,
        About{"Whether the scene's lights shade the particles. Unlit particles show their own colour."}.otherwise(
            "unless `blend` is `add`"));
    parameters.add("emission", emission,
                   {"Fraction of its own colour that a lit particle emits, in addition to the light that it reflects.",
                    "", at_least(0)});
    parameters.add("shadow", shadow,
                   About{"Multiplies each particle's alpha for shadows only. Below 1, light reaches deeper; at 0, the "
                         "particles cast no shadow.",
                         "", at_least(0)}
                       .otherwise("1, or 0 if `blend` is `add`"));
    scattering.declare(parameters);
    declare_own(parameters);
}

void Look::refuse_additive_blend(const Json& json) const {
    if (blend == Blend::add) {
        json.at("blend").location.fail(R"(a surface hides what is behind it; for one that glows, set "lit" to false)");
    }
}

int Look::frames_back(float frame_duration) const {
    return static_cast<int>(std::ceil(0.9999F * reach_back(frame_duration) / frame_duration));
}

}  // namespace mote
