#include "render/look.h"

namespace mote {

std::string_view Look::implied_type(const Json& json) {
    return json.find("textures") != nullptr ? "billboard" : json.find("mesh") != nullptr ? "mesh" : "sprite";
}

std::shared_ptr<Look> Look::make_default() {
    return read_settings<std::shared_ptr<Look>>(Json::object());
}

void Look::declare(Parameters& parameters) {
    parameters.add("blend", blend, {"Whether particles hide what is behind them, or only add light."});
    parameters.add("brightness", brightness, {"Factor on each particle's colour.", "", at_least(0)});
    parameters.add("opacity", opacity, {"Factor on its alpha, as the camera sees it.", "", at_least(0)});
    parameters.add("size", size, {"Factor on its radius.", "", at_least(0)});
    parameters.add("color", color, About{"Takes the place of its colour."}.otherwise("its own"));
    parameters.add("lit", lit, About{"Whether the scene's lights shade it."}.otherwise("unless `blend` is `add`"));
    parameters.add("emission", emission, {"Share of its own colour that it gives off when lit.", "", at_least(0)});
    parameters.add(
        "shadow", shadow,
        About{"Factor on its alpha, as lights see it.", "", at_least(0)}.otherwise("1, or 0 if `blend` is `add`"));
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
