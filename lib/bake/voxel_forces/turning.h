#pragma once

#include "bake/voxel_force.h"

namespace mote {

/// The rotation parameters that the spiral and helix forces share.
struct Turning {
    Vec3 axis{0, 1, 0};
    float rate = 360;
    float growth = 0;

    void declare(Parameters& parameters) {
        parameters.add("axis", axis,
                       about_direction("Direction of the axis of rotation, which runs through the voxel's centre."));
        parameters.add("rate", rate,
                       {"Angular speed, counter-clockwise seen from the axis's tip. Above 180 degrees per step, the "
                        "rotation appears to run backward.",
                        "degrees/s", between(-1e6, 1e6)});
        parameters.add("growth", growth,
                       {"Exponential growth rate of a particle's distance from the axis: each second multiplies the "
                        "distance by e^growth. Below 0, particles spiral inward.",
                        "1/s", between(-100, 100)});
    }

    void describe(ForceTerms& terms) const {
        terms.set(attribute::force_spin, rate * normalized(axis));
        if (growth != 0) {
            terms.set(attribute::force_growth, growth);
        }
    }
};

}  // namespace mote
