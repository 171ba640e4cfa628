// Points fixed to a mesh's surface by barycentric coordinates, so that they follow its deformation.
#pragma once

#include "config/codecs.h"
#include "math/random.h"
#include "mesh/mesh.h"

namespace mote {

struct ScatterSite {
    std::uint32_t part = 0;
    std::uint32_t triangle = 0;
    Vec3 weights;

    /// The site's position on a pose of the mesh, offset by `lift` metres along the face normal.
    Vec3 position_on(const Mesh& mesh, float lift = 0) const;
};

/// Samples sites uniformly by area or, with `from_above`, by the projected area that faces up. If there is no such
/// area, throws an InputError at the source location of `owner`.
std::vector<ScatterSite> scatter_sites(const Mesh& mesh, std::size_t count, bool from_above, RandomKey key,
                                       const Name& owner);

}  // namespace mote
