// The camera model (perspective or orthographic, with a thin lens) and its projection to pixels.
#pragma once

#include "math/affine.h"

namespace mote {

/// A camera at one moment.
struct Camera {
    Vec3 position{0, 0, 5};
    Vec3 look_at;
    Vec3 up{0, 1, 0};
    float fov = 35;  ///< Vertical, in degrees.
    /// If above 0 the camera is orthographic, and sees this many metres from top to bottom.
    float height = 0;
    float aperture = 0;  ///< Diameter of the lens, in metres.
    float focus = 1;     ///< Depth of the plane of focus.
    /// From the camera's axis to the middle of the picture, to the right and up, in heights of the picture.
    Vec2 shift;
    /// The height of what is drawn, over that of the picture which `fov` or `height` spans.
    float overscan = 1;

    /// In view space x is to the right, y is down, and z is the distance ahead.
    Affine view_from_world() const;
    /// Half the image's height at a distance of 1.
    float half_height() const;

    friend bool operator==(const Camera&, const Camera&) = default;
};

/// A camera and the pixels that it draws into, which count from the top left corner.
struct View {
    Affine view_from_world;
    Vec2i size;
    Vec2 center;             ///< The principal point, where the camera's axis meets the image.
    float focal_length = 1;  ///< Pixels per metre, at a depth of 1.
    bool is_orthographic = false;

    View() = default;
    View(const Camera& camera, Vec2i image_size);

    Vec2 half_size() const { return {static_cast<float>(size.x) / 2, static_cast<float>(size.y) / 2}; }
    /// Pixels per metre at `depth`.
    float scale_at(float depth) const { return is_orthographic ? focal_length : focal_length / depth; }
    /// Projects a point in view space.
    Vec2 pixel_of(Vec3 seen) const { return center + scale_at(seen.z) * Vec2{seen.x, seen.y}; }
    /// The point, in view space, that projects to `pixel` and lies at `depth`.
    Vec3d point_at(Vec2 pixel, double depth) const {
        const double scale = (is_orthographic ? 1 : depth) / focal_length;
        return {scale * (pixel.x - center.x), scale * (pixel.y - center.y), depth};
    }
};

}  // namespace mote
