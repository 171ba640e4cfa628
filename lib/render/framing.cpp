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
    parameters.add("position", position, About{"Where it stands.", "m"}.otherwise("in front, far enough to see all"));
    parameters.add("look_at", look_at, About{"What is in the middle of the picture.", "m"}.otherwise("the subject"));
    parameters.add("up", up, about_direction("The direction that points up in the picture."));
    parameters.add("fov", fov, {"Vertical field of view.", "degrees", between(0.01, 179)});
    parameters.add("orbit", orbit, {"Swings the position about the vertical through `look_at`.", "degrees"});
    parameters.add("elevation", elevation,
                   {"Without a `position`: how far it looks down.", "degrees", between(-90, 90)});
    parameters.add(
        "margin", margin,
        {"Without a `position`: share of the picture left clear around the subject.", "", between(-10, 0.99)});
    parameters.add("projection", projection, {"Whether far things look smaller."});
    parameters.add("height", height,
                   About{"If orthographic: what it sees from top to bottom.", "m", above(0)}.otherwise(
                       "what `fov` sees at `look_at`"));
    parameters.add("follow", follow,
                   {"A shape, object or system; `position` and `look_at` then count from where that is."});
    parameters.add(
        "lag", lag,
        {"Follows a shape's or object's mean place over this long, which smooths the ride.", "s", between(0, 60)});
    parameters.add(
        "shutter", shutter,
        {"Motion blur: 360 is open for the whole frame, and 180 is usual in film.", "degrees", between(0, 1440)});
    parameters.add("aperture", aperture, {"Depth of field: the diameter of the lens.", "m", at_least(0)});
    parameters.add("focus", focus, About{"The distance that is sharp.", "m", above(0)}.otherwise("that of `look_at`"));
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
        // A camera at the target, already turned the way that it will look.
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
