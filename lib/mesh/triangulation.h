// Triangulation of the polygons of every model format.
#pragma once

#include <span>

#include "mesh/mesh.h"

namespace mote {

/// Faces with any number of corners.
struct Polygons {
    std::vector<std::uint32_t> corners;  ///< The vertex numbers of all faces, one face after another.
    std::vector<std::size_t> ends;       ///< For each face, where its corners end.

    std::size_t size() const { return ends.size(); }
    std::size_t start(std::size_t face) const { return face == 0 ? 0 : ends[face - 1]; }
    std::span<const std::uint32_t> operator[](std::size_t face) const {
        return std::span(corners).subspan(start(face), ends[face] - start(face));
    }
    /// Makes a face of the corners that were added since the last one.
    void close() { ends.push_back(corners.size()); }
};

/// Returns n - 2 triangles for each face of n corners, face by face; points and lines give none. A face may be concave,
/// have holes that are joined to its outline, or not be planar. If it does not cross itself as seen along its mean
/// normal, its triangles cover it exactly once. Every corner must be a vertex of `positions`.
std::vector<Triangle> triangulate(std::span<const Vec3> positions, const Polygons& faces);

}  // namespace mote
