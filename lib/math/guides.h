// Wireframes of the things in a scene that have no look of their own.
#pragma once

#include <span>
#include <vector>

#include "math/affine.h"

namespace mote {

struct Guides {
    /// What is added goes through this.
    Affine world_from_local;
    std::vector<std::vector<Vec3>> lines;

    void add_line(std::span<const Vec3> points);
    void add_box(const Box& box);
    /// Three circles.
    void add_sphere(Vec3 center, float radius);
    void add_arrow(Vec3 from, Vec3 to);
    /// A square of this side with an arrow along its normal.
    void add_plane(Vec3 center, Vec3 normal, float side);
};

}  // namespace mote
