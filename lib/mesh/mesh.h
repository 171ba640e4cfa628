// Posed triangle meshes and point clouds.
#pragma once

#include <array>
#include <vector>

#include "math/affine.h"
#include "mesh/material.h"

namespace mote {

/// Vertex numbers, counter-clockwise seen from outside.
using Triangle = std::array<std::uint32_t, 3>;

/// The three principal axes of a Gaussian splat, each as long as the standard deviation along it.
using SplatAxes = std::array<Vec3, 3>;

/// Splats that together hide less than this of what is behind them fill no voxel.
constexpr float faintest_splat = 0.1F;

/// How far along x, y and z a splat with this opacity at its centre keeps an opacity of `faintest`.
Vec3d reach_of_splat(const SplatAxes& axes, float opacity, float faintest);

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
    /// If the points are Gaussian splats, the extent of each vertex. `colors` then has their opacity.
    std::vector<SplatAxes> splats;

    std::array<Vec3, 3> corners(const Triangle& triangle) const {
        return {positions[triangle[0]], positions[triangle[1]], positions[triangle[2]]};
    }
    bool has_uv_set(std::size_t set) const { return set < uv_sets.size() && !uv_sets[set].empty(); }
    /// Transforms the vertices. A mirroring transform also reverses the winding, so that triangles still face outward.
    void transform(const Affine& map);
};

template <class T>
T interpolated(const std::vector<T>& values, const Triangle& triangle, Vec3 weights) {
    return weights.x * values[triangle[0]] + weights.y * values[triangle[1]] + weights.z * values[triangle[2]];
}

/// A map's value at one point of a triangle, if the part has the coordinates for it.
std::optional<Rgba> texel_at(const TextureMap& map, const Part& part, const Triangle& triangle, Vec3 weights);
/// The colour, with its emission added, and the opacity at one point of a triangle.
Rgba color_at(const Material& material, const Part& part, const Triangle& triangle, Vec3 weights);

/// Returns the part with the material baked into its vertex colours, and with area-weighted normals if it had none.
Part with_vertex_looks(Part part, const Material& material);

/// A model in one pose: all its parts in one space, in metres, Y up.
struct Mesh {
    std::vector<Material> materials;
    std::vector<Part> parts;

    /// Takes the parts and materials of another.
    void append(Mesh other);

    std::size_t triangle_count() const;
    std::size_t point_count() const;
    /// The bounding box of the points, of what is visible of splats, and of the non-degenerate triangles.
    Box bounds() const;
    /// The corners of every triangle, part by part.
    std::vector<std::array<Vec3, 3>> corners() const;
};

/// Whether two meshes have the same topology, so that each vertex of one is a vertex of the other.
bool have_same_triangles(const Mesh& a, const Mesh& b);

}  // namespace mote
