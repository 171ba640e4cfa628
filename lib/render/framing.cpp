#include "render/framing.h"

namespace mote {
namespace {

Box bounds_of(std::span<const FramingSample> subject) {
    Box bounds;
    for (const FramingSample& sample : subject) {
        for (const Vec3 point : sample.points) {
            bounds.include(point);
        }
    }
    return bounds;
}

}  // namespace

void CameraSettings::declare(Parameters& parameters) {
    parameters.add("position", position,
                   About{"The camera's position.", "m"}.otherwise("in front, far enough to see all"));
    parameters.add(
        "look_at", look_at,
        About{"The point that the camera aims at, which appears in the middle of the picture.", "m"}.otherwise(
            "the subject"));
    parameters.add("up", up, about_direction("The direction that points up in the picture."));
    parameters.add("fov", fov, {"Vertical field of view.", "degrees", between(0.01, 179)});
    parameters.add("orbit", orbit,
                   {"Rotates the camera's position about the vertical axis through `look_at`.", "degrees"});
    parameters.add("elevation", elevation,
                   {"Angle at which the camera looks down on the subject. Used only without a `position`.", "degrees",
                    between(-90, 90)});
    parameters.add("margin", margin,
                   {"Fraction of the picture left clear around the subject; below 0, the subject is cropped. Used only "
                    "without a `position`.",
                    "", between(-10, 0.99)});
    parameters.add(
        "projection", projection,
        {"The camera's projection: `perspective` makes distant things smaller, and `orthographic` does not."});
    parameters.add(
        "height", height,
        About{"Height of the region that an orthographic camera sees, from the top of the picture to the bottom.", "m",
              above(0)}
            .otherwise("what `fov` sees at `look_at`"));
    parameters.add("follow", follow,
                   {"A shape, object or system for the camera to follow. `position` and `look_at` are then relative to "
                    "its position."});
    parameters.add("lag", lag,
                   {"Time over which the position of a followed shape or object is averaged. A higher value smooths "
                    "the camera's motion.",
                    "s", between(0, 60)});
    parameters.add(
        "shutter", shutter,
        {"Shutter angle, for motion blur. At 360 the shutter is open for the whole frame; 180 is usual in film.",
         "degrees", between(0, 1440)});
    parameters.add("aperture", aperture,
                   {"Diameter of the lens, for depth of field. A higher value blurs more of what is out of focus; 0 "
                    "keeps everything sharp.",
                    "m", at_least(0)});
    parameters.add("focus", focus,
                   About{"Distance from the camera to the plane that is in focus.", "m", above(0)}.otherwise(
                       "the distance to `look_at`"));
}

void CameraSettings::check(const Json& json) const {
    if (position && look_at && position->is_constant() && look_at->is_constant() && position->at(0) == look_at->at(0)) {
        json.at("look_at").location.fail("the camera cannot look at its own position");
    }
    if (height && projection != Projection::orthographic) {
        json.at("height").location.fail(R"(this needs "projection": "orthographic")");
    }
}

void CameraSettings::frame(std::span<const FramingSample> subject, float aspect) {
    constexpr float distance_to_a_point = 5;
    const Box bounds = bounds_of(subject);
    if (!look_at) {
        look_at = bounds.empty() ? Vec3{} : bounds.center();
    }
    if (position) {
        return;
    }
    const Vec3 target = look_at->at(subject.empty() ? 0 : subject.front().time);
    const Vec3 back = Affine::rotation({1, 0, 0}, -elevation).vector(Vec3{0, 0, 1});
    float distance = 0;
    for (const FramingSample& sample : subject) {
        // A camera at the target, already facing in its final direction.
        const Vec3 turned_back = Affine::rotation({0, 1, 0}, orbit.at(sample.time)).vector(back);
        const Camera camera{{}, -turned_back, up.at(sample.time), fov.at(sample.time)};
        const Affine view_from_offset = camera.view_from_world();
        const float half_height = camera.half_height() * (1 - margin);
        for (const Vec3 point : sample.points) {
            const Vec3 seen = view_from_offset.vector(point - look_at->at(sample.time));
            const float reach = std::max(std::abs(seen.x) / aspect, std::abs(seen.y));
            distance = projection == Projection::perspective ? std::max(distance, reach / half_height - seen.z)
                                                             : std::max({distance, reach / half_height, -2 * seen.z});
        }
    }
    position = target + (distance > 0 ? distance : distance_to_a_point) * back;
}

Camera CameraSettings::at(double time, Vec3 followed) const {
    Camera camera{.up = up.at(time), .fov = fov.at(time)};
    camera.look_at = look_at ? look_at->at(time) : camera.look_at;
    camera.position = position ? position->at(time) : camera.position;
    if (const float degrees = orbit.at(time); degrees != 0) {
        camera.position =
            camera.look_at + Affine::rotation({0, 1, 0}, degrees).vector(camera.position - camera.look_at);
    }
    const float distance = std::max(length(camera.look_at - camera.position), 1e-6F);
    if (projection == Projection::orthographic) {
        camera.height = height ? height->at(time) : 2 * distance * camera.half_height();
    }
    camera.aperture = aperture.at(time);
    camera.focus = focus ? focus->at(time) : distance;
    camera.position += followed;
    camera.look_at += followed;
    return camera;
}

}  // namespace mote
