// Procedural grounds. Each is a colour, a roughness and a height over the plane, filtered over a pixel's footprint so
// that it does not shimmer in the distance.
#pragma once

#include "mesh/object_material.h"

namespace mote {

struct Ground {
    GroundType type = GroundType::none;
    double tiles = 1;
    /// These two take the place of the pattern's mean values.
    std::optional<Vec3> color;
    std::optional<float> roughness;
    float bump = 1;
};

struct GroundPoint {
    Vec3 color;
    float roughness = 0;
    Vec2 slope;
};

/// `position` and `footprint` are in the pattern's metres, along x and z.
GroundPoint ground_at(const Ground& ground, Vec2d position, Vec2 footprint, bool wants_slope);

}  // namespace mote
