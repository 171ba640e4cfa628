#include "config/transform.h"

namespace mote {
namespace {

/// The rotation about y that points +z along the path's horizontal motion. At rest, the motion nearest in time is used.
Affine heading_along(const Keyed<Vec3>& path, double time) {
    constexpr int max_doublings = 16;
    for (int doubling = 0; doubling < max_doublings; ++doubling) {
        const double reach = std::ldexp(0.125, doubling);
        const Vec3d direction =
            normalized((path.at(time + reach) - path.at(time - reach)).as<double>() * Vec3d{1, 0, 1});
        if (direction != Vec3d{}) {
            return {{direction.z, 0, -direction.x}, {0, 1, 0}, direction, {}};
        }
    }
    return {};
}

}  // namespace

void Transform::declare(Parameters& parameters) {
    parameters.add("position", position, {"Position of the model's origin.", "m"});
    parameters.add("rotation", rotation, {"Euler angles that rotate the model about x, then y, then z.", "degrees"});
    parameters.add(
        "scale", scale,
        {"Multiplies the model's size, uniformly or along each axis.", "", at_least(1e-6), VectorForm::uniform});
    parameters.add(
        "steer", steer,
        {"Also turns the model about y, so that its +z axis points along the path of its keyed `position`."});
}

Affine Transform::world_from_model(double time) const {
    const Affine placement =
        Affine::translation(position.at(time).as<double>()) * (steer ? heading_along(position, time) : Affine{}) *
        Affine::euler_rotation(rotation.at(time).as<double>()) * Affine::scaling(scale.at(time).as<double>());
    return model_origin == Vec3d{} ? placement : placement * Affine::translation(model_origin);
}

}  // namespace mote
