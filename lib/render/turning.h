#pragma once

#include "config/animated.h"
#include "particles/particles.h"

namespace mote {

/// How billboards and meshes are rotated.
struct TurnSettings {
    RandomRange<float> rotation;
    RandomRange<float> spin;
    bool align = false;
    bool oriented = true;

    void declare(Parameters& parameters) {
        parameters.add("rotation", rotation,
                       {"Angle by which each particle is turned at time 0: a billboard within its plane, a mesh about "
                        "a random axis.",
                        "degrees"});
        parameters.add("spin", spin, {"Rate at which the angle of `rotation` grows.", "degrees/s"});
        parameters.add("align", align,
                       {"Points each particle's top along its velocity, ignoring any `orientation` attribute."});
        parameters.add(
            "oriented", oriented,
            {"Turns each particle by its `orientation` attribute, if it has one. A billboard then lies in the "
             "particle's xy plane and no longer faces the camera."});
    }

    /// Null unless the particles have orientations that are to be followed.
    const QuaternionColumn* orientations_of(const Particles& particles) const {
        return oriented && !align ? particles.find<QuaternionColumn>(attribute_name::orientation) : nullptr;
    }
};

}  // namespace mote
