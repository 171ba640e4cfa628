#include "config/transform.h"

namespace mote {
namespace {

/// At rest it faces along the nearest motion.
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
    parameters.add("position", position, {"Where the model's origin goes.", "m"});
    parameters.add("rotation", rotation, {"Turns about x, then y, then z.", "degrees"});
    parameters.add("scale", scale, {"Factor on the model's size.", "", at_least(1e-6), VectorForm::uniform});
    parameters.add("steer", steer, {"Also turns it about y, so that its +z points along its path."});
}

Affine Transform::world_from_model(double time) const {
    return Affine::translation(position.at(time).as<double>()) * (steer ? heading_along(position, time) : Affine{}) *
           Affine::euler_rotation(rotation.at(time).as<double>()) * Affine::scaling(scale.at(time).as<double>());
}

}  // namespace mote
