// The camera's settings, and automatic framing of the subject.
#pragma once

#include "config/animated.h"
#include "config/deferred.h"
#include "config/transform.h"
#include "io/cameras/camera_track.h"
#include "os/report.h"
#include "render/camera.h"
#include "render/raster.h"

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
    static constexpr Heading heading{"camera",
                                     "The point of view. Without a `file`, a `position` or `look_at` that is omitted "
                                     "is chosen to frame the subject."};

    /// The keys that a `file` takes the place of.
    static constexpr std::array placing_keys{"position", "look_at", "up",         "orbit",     "crane",
                                             "dolly",    "track",   "subject",    "elevation", "margin",
                                             "follow",   "lag",     "projection", "height"};

    std::optional<Keyed<Vec3>> position;
    std::optional<Keyed<Vec3>> look_at;
    Keyed<Vec3> up{Vec3{0, 1, 0}};
    Keyed<float> fov{Camera{}.fov};
    Keyed<float> orbit;
    Keyed<float> crane;
    Keyed<float> dolly{1};
    Keyed<Vec3> track;
    std::vector<Name> subject;
    float elevation = 10;
    float margin = 0.08F;
    Projection projection = Projection::perspective;
    std::optional<Keyed<float>> height;
    std::optional<Name> follow;
    double lag = 0;
    float shutter = 0;
    Keyed<float> aperture;
    std::optional<Keyed<float>> focus;
    std::optional<Keyed<float>> focal_length;
    std::optional<SensorFit> sensor_fit;
    Keyed<float> shift_x;
    Keyed<float> shift_y;
    std::optional<FileName> file;
    CameraChoice choice;
    double offset = 0;
    Transform transform;

    void declare(Parameters& parameters);
    void check(const Json& json);

    bool needs_framing() const { return !file && (!position || !look_at); }
    /// Fills in a fixed position and target that keep every sample in the picture. `aspect` is width over height.
    void frame(std::span<const FramingSample> samples, float aspect);
    /// The camera at `time`. `followed` is the position of the shape, object or system named by `follow`.
    Camera at(double time, const Raster& raster, Vec3 followed = {}) const;
    /// Reads any `file`, and says what was assumed of it and where it does not fit these frames or this picture.
    void report_on_file(std::span<const int> frames, float aspect, Report& report) const;

private:
    void declare_moves(Parameters& parameters);
    void declare_lens(Parameters& parameters);
    void declare_file(Parameters& parameters);
    /// The vertical angle by `fov` or `focal_length`, in degrees.
    float own_fov(double time, float aspect) const;
    Camera from_file(double time, float aspect) const;

    bool has_own_fov_ = false;
    Deferred<CameraTrack> track_;
};

}  // namespace mote
