// A surface for a scan or a splat model, which has only points. They are voxelized, and the voxels are then wrapped as
// the particles of a liquid are.
#pragma once

#include "mesh/mesh.h"
#include "os/files.h"

namespace mote {

struct PointSurface {
    Mesh mesh;  ///< One part, with the points' colours. It has no triangles if they are too few or too faint.
    int resolution = 0;
    std::size_t strays = 0;  ///< The points that lay far from the rest, and were left out.
};

/// `resolution` is the number of voxels along the longest side. Errors name `path`.
PointSurface surface_of_points(Mesh points, const Path& path, std::optional<int> resolution);

}  // namespace mote
