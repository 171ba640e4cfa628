#include "render/camera.h"

#include "math/math.h"

namespace mote {

Affine Camera::view_from_world() const {
    const Vec3d ahead =
        position == look_at ? Vec3d{0, 0, -1} : normalized(look_at.as<double>() - position.as<double>());
    Vec3d right = normalized(cross(ahead, up.as<double>()));
    if (right == Vec3d{}) {
        // Looking along `up`, as from straight above: keep x to the right if that can be done.
        right = std::abs(ahead.x) < 0.5 ? normalized(Vec3d{1, 0, 0} - ahead.x * ahead) : perpendicular(ahead);
    }
    return Affine{right, cross(ahead, right), ahead, position.as<double>()}.inverse();
}

float Camera::half_height() const {
    const SinCos half_angle = sin_cos_degrees(fov / 2);
    return half_angle.sin / half_angle.cos;
}

View::View(const Camera& camera, Vec2i image_size)
    : view_from_world(camera.view_from_world()),
      size(image_size),
      center(half_size() + static_cast<float>(size.y) / camera.overscan * Vec2{-camera.shift.x, camera.shift.y}),
      focal_length(half_size().y / camera.overscan / (camera.height > 0 ? camera.height / 2 : camera.half_height())),
      is_orthographic(camera.height > 0) {}

}  // namespace mote
