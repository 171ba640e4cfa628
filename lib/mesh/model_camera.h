// The cameras that a model's file holds.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "mesh/motion.h"

namespace mote {

/// Which side of the sensor spans the picture, where their shapes differ. With `automatic`, the sensor's width spans
/// the picture's longer side. `fill` crops the sensor, and `overscan` shows all of it.
enum class SensorFit : std::uint8_t { automatic, horizontal, vertical, fill, overscan };

constexpr std::array<std::string_view, 5> names_of(SensorFit /*unused*/) {
    return {"auto", "horizontal", "vertical", "fill", "overscan"};
}

/// The numbers that describe a lens. Those that a file does not state are 0.
enum class LensNumber : std::uint8_t {
    focal_length,  ///< In the unit of the sensor's sides, as are the shifts.
    fov_x,         ///< In degrees. Either angle takes the place of the focal length.
    fov_y,
    sensor_width,  ///< In millimetres if there is a focal length. Of an orthographic camera, what it sees.
    sensor_height,
    shift_x,
    shift_y,
    roll,  ///< In degrees, for a camera with a target.
};

struct ModelCamera {
    std::size_t node = 0;
    /// The camera's own space has x to the right and y up, and looks along -z.
    Affine node_from_camera;
    std::array<double, 8> numbers{};  ///< By `LensNumber`.
    SensorFit fit = SensorFit::vertical;
    bool is_orthographic = false;
    /// Whether the sensor has the shape of the picture that the camera was made for, and no size of its own.
    bool has_picture_shape = false;
    /// A node to look at, whatever the camera's own rotation, and a node or else a direction that is then up.
    std::optional<std::size_t> target;
    std::optional<std::size_t> up_target;
    Vec3d up{0, 1, 0};
    std::vector<std::string> left_out;  ///< What the file asks of it that Mote cannot do.

    double& operator[](LensNumber number) { return numbers[static_cast<std::size_t>(number)]; }
    double operator[](LensNumber number) const { return numbers[static_cast<std::size_t>(number)]; }
};

/// An animated number that overrides one of a camera's.
struct LensMotion {
    std::size_t camera = 0;
    LensNumber number = LensNumber::focal_length;
    Curve curve;
};

}  // namespace mote
