// Posed triangle meshes and point clouds.
#pragma once

#include <array>
#include <vector>

#include "math/affine.h"
#include "mesh/material.h"

namespace mote {

/// Vertex numbers, counter-clockwise seen from outside.
using Triangle = std::array<std::uint32_t, 3>;

/// Triangles and points of one material. Each vertex array is empty or as long as `positions`.
struct Part {
    std::size_t material = 0;
    std::vector<Vec3> positions;
    std::vector<Vec3> normals;
    std::vector<Rgba> colors;
    std::vector<std::vector<Vec2>> uv_sets;
    std::vector<Triangle> triangles;
    std::vector<std::uint32_t> points;  ///< Vertices that stand alone, as in a scan.
    std::vector<Vec3> velocities;
    std::vector<std::string> nodes;  ///< The names of its node and of those above, innermost first.

    std::array<Vec3, 3> corners(const Triangle& triangle) const {
        return {positions[triangle[0]], positions[triangle[1]], positions[triangle[2]]};
    }
    /// Transforms the vertices. A mirroring transform also reverses the winding, so that triangles still face outward.
    void transform(const Affine& map);
};

template <class T>
T interpolated(const std::vector<T>& values, const Triangle& triangle, Vec3 weights) {
    return weights.x * values[triangle[0]] + weights.y * values[triangle[1]] + weights.z * values[triangle[2]];
}

/// The colour, with its emission added, and the opacity at one point of a triangle.
Rgba color_at(const Material& material, const Part& part, const Triangle& triangle, Vec3 weights);

/// Returns the part with the material baked into its vertex colours, and with area-weighted normals if it had none.
Part with_vertex_looks(Part part, const Material& material);

/// A model in one pose: all its parts in one space, in metres, Y up.
struct Mesh {
    std::vector<Material> materials;
    std::vector<Part> parts;

    std::size_t triangle_count() const;
    std::size_t point_count() const;
    /// The bounding box of the points and of the non-degenerate triangles.
    Box bounds() const;
    /// The corners of every triangle, part by part.
    std::vector<std::array<Vec3, 3>> corners() const;
};

}  // namespace mote
