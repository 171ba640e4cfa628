#include "config/transform.h"

namespace mote {

void Transform::declare(Parameters& parameters) {
    parameters.add("position", position, {"Where the model's origin goes.", "m"});
    parameters.add("rotation", rotation, {"Turns about x, then y, then z.", "degrees"});
    parameters.add("scale", scale, {"Factor on the model's size.", "", at_least(1e-6), VectorForm::uniform});
}

Affine Transform::world_from_model(double time) const {
    return Affine::translation(position.at(time).as<double>()) *
           Affine::euler_rotation(rotation.at(time).as<double>()) * Affine::scaling(scale.at(time).as<double>());
}

}  // namespace mote
