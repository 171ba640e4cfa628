#include "render/framing.h"

namespace mote {
namespace {

Box bounds_of(std::span<const Glimpse> subject) {
    Box bounds;
    for (const Glimpse& glimpse : subject) {
        for (const Vec3 point : glimpse.points) {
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
}

void CameraSettings::check(const Json& json) const {
    if (position && look_at && position->is_constant() && look_at->is_constant() && position->at(0) == look_at->at(0)) {
        json.at("look_at").place.fail("the camera cannot look at its own position");
    }
}

void CameraSettings::frame(std::span<const Glimpse> subject, float aspect) {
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
    for (const Glimpse& glimpse : subject) {
        // A camera at the target, already turned the way that it will look.
        const Vec3 turned_back = Affine::rotation({0, 1, 0}, orbit.at(glimpse.time)).vector(back);
        const Camera camera{{}, -turned_back, up.at(glimpse.time), fov.at(glimpse.time)};
        const Affine view_from_offset = camera.view_from_world();
        const float half_height = camera.half_height() * (1 - margin);
        for (const Vec3 point : glimpse.points) {
            const Vec3 seen = view_from_offset.vector(point - look_at->at(glimpse.time));
            const float reach = std::max(std::abs(seen.x) / aspect, std::abs(seen.y));
            distance = std::max(distance, reach / half_height - seen.z);
        }
    }
    position = target + (distance > 0 ? distance : distance_to_a_point) * back;
}

Camera CameraSettings::at(double time) const {
    Camera camera{.up = up.at(time), .fov = fov.at(time)};
    camera.look_at = look_at ? look_at->at(time) : camera.look_at;
    camera.position = position ? position->at(time) : camera.position;
    if (const float degrees = orbit.at(time); degrees != 0) {
        camera.position =
            camera.look_at + Affine::rotation({0, 1, 0}, degrees).vector(camera.position - camera.look_at);
    }
    return camera;
}

}  // namespace mote
