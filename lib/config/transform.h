#pragma once

#include "config/animated.h"
#include "math/affine.h"

namespace mote {

struct Transform {
    static constexpr Heading heading{"transform", "Places a model in the world: scale, then rotation, then position."};

    Keyed<Vec3> position;
    Keyed<Vec3> rotation;
    Keyed<Vec3> scale{Vec3{1, 1, 1}};
    bool steer = false;
    /// Not a key: what was taken off the coordinates of a model that lies far from its origin. See `local_origin`.
    Vec3d model_origin;

    void declare(Parameters& parameters);
    Affine world_from_model(double time) const;

    bool is_constant() const { return position.is_constant() && rotation.is_constant() && scale.is_constant(); }
    bool jumps(double from, double to) const {
        return position.jumps(from, to) || rotation.jumps(from, to) || scale.jumps(from, to);
    }
};

}  // namespace mote
