// Isosurface extraction: a triangle mesh of the surface where a field on a lattice changes sign.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "base/function_ref.h"
#include "math/vec.h"

namespace mote {

/// Attributes stored with the field's samples, and interpolated onto the surface's vertices.
struct FieldAttributes {
    Vec3 color;
    Vec3 normal;
    Vec3 velocity;

    void add(float weight, const FieldAttributes& other) {
        color += weight * other.color;
        normal += weight * other.normal;
        velocity += weight * other.velocity;
    }
};

/// The field at the corners of 8 by 8 by 8 cells, and of one more layer below them on each axis.
struct ContourBlock {
    static constexpr int cells = 8;
    static constexpr int side = cells + 2;
    static constexpr int count = side * side * side;

    std::array<float, count> inwardness{};  ///< Positive inside.
    std::array<FieldAttributes, count> attributes{};

    static Vec3i first_point(Vec3i block) { return cells * block - Vec3i::all(1); }
    static int item_of(Vec3i offset) { return (offset.x * side + offset.y) * side + offset.z; }
    static Vec3i point_of(Vec3i block, int item) {
        return first_point(block) + Vec3i{item / side / side, item / side % side, item % side};
    }
};

struct Contour {
    std::vector<Vec3> positions;  ///< In the lattice's own space.
    std::vector<FieldAttributes> attributes;
    std::vector<std::array<std::uint32_t, 3>> triangles;
};

/// One block's part of the surface. Each vertex is identified by its cell, so that blocks can be welded.
struct ContourPatch {
    Contour surface;
    std::vector<Vec3i> cells;
};

/// It reads attributes only at the ends of the edges that the surface crosses.
ContourPatch patch_of(Vec3i block, const ContourBlock& values);
Contour weld(std::span<const ContourPatch> patches);

/// `fill` gives the values of one of `blocks`, and runs on many threads at once. The surface is closed if the blocks
/// cover it and agree where they overlap.
Contour contour_of(std::span<const Vec3i> blocks, FunctionRef<void(std::size_t block, ContourBlock& values)> fill);

}  // namespace mote
