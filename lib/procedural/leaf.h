#pragma once

#include "procedural/plant.h"

namespace mote {

struct LeafSettings {
    int seeds = 6000;
    float length = 1;
    std::vector<Vec2> outline{{0.15F, 0.02F}, {0.31F, 0.2F}, {0.32F, 0.45F}, {0.2F, 0.72F}, {0.04F, 0.88F}};
    int teeth = 22;
    int ribs = 8;
    float stalk = 0.22F;
    float thickness = 0.022F;
    float curl = 0.3F;
    Branching branching{0.72F, 0.25F};
    Vec3 blade_color{0.025F, 0.11F, 0.008F};
    Vec3 vein_color{0.3F, 0.42F, 0.08F};

    void declare(Parameters& parameters);
    void check(const Json& json) const;
};

/// Generates a leaf whose blade starts at the origin, points along +y and faces +z.
Plant grow_leaf(const LeafSettings& settings, RandomKey key);

}  // namespace mote
