#pragma once

#include "config/animated.h"
#include "render/camera.h"

namespace mote {

/// Points of what is to be seen at one time.
struct Glimpse {
    double time = 0;
    std::vector<Vec3> points;
};

struct CameraSettings {
    static constexpr Heading heading{"camera",
                                     "A perspective camera. What is left out is chosen to frame the subject."};

    std::optional<Keyed<Vec3>> position;
    std::optional<Keyed<Vec3>> look_at;
    Keyed<Vec3> up{Vec3{0, 1, 0}};
    Keyed<float> fov{Camera{}.fov};
    Keyed<float> orbit;
    float elevation = 10;
    float margin = 0.08F;

    void declare(Parameters& parameters);
    void check(const Json& json) const;

    bool needs_framing() const { return !position || !look_at; }
    /// Fills in a fixed position and target that keep every glimpse in the picture. `aspect` is width over height.
    void frame(std::span<const Glimpse> subject, float aspect);
    Camera at(double time) const;
};

}  // namespace mote
