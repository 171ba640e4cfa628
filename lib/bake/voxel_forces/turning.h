#pragma once

#include "bake/voxel_force.h"

namespace mote {

/// What a spiral and a helix share.
struct Turning {
    Vec3 axis{0, 1, 0};
    float rate = 360;
    float growth = 0;

    void declare(Parameters& parameters) {
        parameters.add("axis", axis, about_direction("Direction of the axis, which runs through the voxel's centre."));
        parameters.add("rate", rate,
                       {"Turn, counter-clockwise seen from the axis's tip; past 180 a step it seems to run backward.",
                        "degrees/s", between(-1e6, 1e6)});
        parameters.add("growth", growth,
                       {"The distance from the axis grows by e to this power each second; below 0 it winds inward.",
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
