// Places that are fixed on a mesh's surface, however it bends.
#pragma once

#include "config/codecs.h"
#include "math/random.h"
#include "mesh/mesh.h"

namespace mote {

struct SurfaceSite {
    std::uint32_t part = 0;
    std::uint32_t triangle = 0;
    Vec3 weights;

    /// `lift` metres out from the surface.
    Vec3 position_on(const Mesh& mesh, float lift = 0) const;
};

/// Evenly by area; or with `from_above`, by the area that faces up. `owner` is blamed if there is none.
std::vector<SurfaceSite> scatter_sites(const Mesh& mesh, std::size_t count, bool from_above, RandomKey key,
                                       const Name& owner);

}  // namespace mote
