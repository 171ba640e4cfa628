// A camera from another program: glTF, FBX, or Nuke's `.chan`.
#pragma once

#include "config/codecs.h"
#include "mesh/model_camera.h"

namespace mote {

/// What a camera sees. Lengths are those at a distance of 1 or, if it is orthographic, at any.
struct Lens {
    Vec2d half;   ///< Half the sensor's width and height.
    Vec2d shift;  ///< From the camera's axis to the middle of the picture, to the right and up.
    SensorFit fit = SensorFit::vertical;
    bool is_orthographic = false;
    double focal_length = 0;  ///< In millimetres, or 0 if it is not known.

    /// Of a picture whose width over its height is `aspect`.
    double half_height(double aspect) const;
};

struct CameraPose {
    /// The camera's own space has x to the right and y up, and looks along -z. The map may have a scale.
    Affine world_from_camera;
    Lens lens;
};

/// The axes in the order in which they are turned about.
enum class RotationOrder : std::uint8_t { xyz, xzy, yxz, yzx, zxy, zyx };

constexpr std::array<std::string_view, 6> names_of(RotationOrder /*unused*/) {
    return {"xyz", "xzy", "yxz", "yzx", "zxy", "zyx"};
}

struct CameraChoice {
    std::optional<std::string> name;
    std::optional<std::string> clip;
    std::optional<double> fps;
    std::optional<RotationOrder> rotation_order;
    std::optional<Vec2> sensor;  ///< In millimetres.
};

struct CameraTrack {
    /// At a frame in the file's own numbers, which need not be whole. The first and last poses hold beyond them.
    std::function<CameraPose(double frame)> at;
    std::optional<std::pair<double, double>> frames;  ///< Of its first and last keys, if it moves.
    std::optional<double> aspect;                     ///< Of the picture that it was made for, if that matters.
    std::vector<std::string> remarks;
    std::vector<std::string> warnings;
};

CameraTrack read_camera_track(const Path& path, const CameraChoice& choice, const SharedSettings& timeline);

/// Errors need not name the file.
CameraTrack read_chan(std::string bytes, const CameraChoice& choice);

/// The sensor that Blender's cameras start with, in millimetres. A `.chan` file states none.
constexpr Vec2 full_frame_sensor{36, 24};

}  // namespace mote
