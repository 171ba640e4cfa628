// What the readers of models share: positions, vertex colours, and models of one mesh.
#pragma once

#include <span>

#include "base/decimal.h"
#include "io/models/assets.h"
#include "mesh/model.h"
#include "mesh/triangulation.h"

namespace mote {

/// A file's positions, kept as doubles until a local origin is taken off them.
class FilePositions {
public:
    void add(Decimal x, Decimal y, Decimal z) {
        exact_.push_back({x.exact, y.exact, z.exact});
        rounded_.push_back({x.single, y.single, z.single});
    }
    std::size_t size() const { return rounded_.size(); }

    /// Ends the adding. The origin suits the positions that `used` lists, or all of them if it is empty.
    void take_off_origin(std::span<const std::uint32_t> used = {});
    Vec3d origin() const { return origin_; }
    const std::vector<Vec3>& local() const { return rounded_; }

private:
    std::vector<Vec3d> exact_;
    std::vector<Vec3> rounded_;
    Vec3d origin_;
};

/// Linear colours, from vertex colours as all formats but glTF keep them: in sRGB, up to 1 or else up to 255.
std::vector<Rgba> decode_vertex_colors(std::vector<Rgba> stored);
/// Makes the colours opaque if every alpha is 0, which means that it was never given.
void supply_missing_alpha(std::span<Rgba> colors);

/// Throws an InputError unless `value` is the number of one of `count` vertices.
std::uint32_t vertex_number(double value, std::size_t count, std::size_t face);

/// Gives a part the triangles of `faces`, and a point for each face of one corner. Lines are a complaint.
void connect_faces(const Polygons& faces, Part& part, Assets& assets);

/// Gives each corner of each face a vertex of its own, so that it can have values that its neighbours lack. Afterwards
/// the corners are numbered in order.
void separate_corners(Polygons& faces, Part& part);

/// The material of a part that its file gives none.
inline Material plain_material(const Part& part, std::string name = {}) {
    return {std::move(name), part.colors.empty() ? plain_grey : opaque_white};
}

/// A model of one primitive with a plain material, in one node.
Model model_of(Primitive primitive, std::string node_name = {});
/// The same, with each vertex as a point. Those that are not finite, as where a scanner saw nothing, are dropped.
Model point_cloud_of(Primitive primitive, Assets& assets);

inline void complain_of_lines(Assets& assets) {
    assets.complain("its lines have no area, and are left out");
}

}  // namespace mote
