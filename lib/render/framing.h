// The camera's settings, and automatic framing of the subject.
#pragma once

#include "config/animated.h"
#include "render/camera.h"

namespace mote {

enum class Projection : std::uint8_t { perspective, orthographic };

constexpr std::array<std::string_view, 2> names_of(Projection /*unused*/) {
    return {"perspective", "orthographic"};
}

/// Points on the subject at one time, which automatic framing keeps in view.
struct FramingSample {
    double time = 0;
    std::vector<Vec3> points;
};

struct CameraSettings {
    static constexpr Heading heading{
        "camera", "The point of view. If `position` or `look_at` is omitted, it is chosen to frame the subject."};

    std::optional<Keyed<Vec3>> position;
    std::optional<Keyed<Vec3>> look_at;
    Keyed<Vec3> up{Vec3{0, 1, 0}};
    Keyed<float> fov{Camera{}.fov};
    Keyed<float> orbit;
    float elevation = 10;
    float margin = 0.08F;
    Projection projection = Projection::perspective;
    std::optional<Keyed<float>> height;
    std::optional<Name> follow;
    double lag = 0;
    float shutter = 0;
    Keyed<float> aperture;
    std::optional<Keyed<float>> focus;

    void declare(Parameters& parameters);
    void check(const Json& json) const;

    bool needs_framing() const { return !position || !look_at; }
    /// Fills in a fixed position and target that keep every sample in the picture. `aspect` is width over height.
    void frame(std::span<const FramingSample> subject, float aspect);
    /// The camera at `time`. `followed` is the position of the shape, object or system named by `follow`.
    Camera at(double time, Vec3 followed = {}) const;
};

}  // namespace mote
