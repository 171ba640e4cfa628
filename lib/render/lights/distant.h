#pragma once

#include "render/environment/environment.h"

namespace mote {

/// The keys that `environment` and `sky` share.
struct DistantSettings {
    std::optional<bool> visible;
    std::optional<Keyed<float>> haze;

    void declare(Parameters& parameters) {
        parameters.add("visible", visible,
                       About{"Whether the camera sees this light as the backdrop."}.otherwise(
                           "true, unless the scene has an `output.background`"));
        parameters.add("haze", haze,
                       About{"Distance at which the air hides 63% of a thing, and shows the horizon's colour instead. "
                             "Needs physical shading.",
                             "m", above(0)}
                           .otherwise("no haze"));
    }

    std::vector<Lamp> lamps(std::shared_ptr<const EnvironmentMap> map, float degrees, const Lamp& model, double time,
                            bool has_background) const {
        return EnvironmentLight{std::move(map), model.color, sin_cos_degrees(degrees),
                                visible.value_or(!has_background), haze ? 1 / std::max(haze->at(time), 1e-6F) : 0}
            .lamps(model);
    }
};

}  // namespace mote
