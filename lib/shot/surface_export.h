// The surfaces that looks make of particles, for other programs.
#pragma once

#include "shot/frame_source.h"
#include "shot/look_expressions.h"
#include "shot/wall_fitting.h"

namespace mote {

/// The `named` systems, or with none, all whose look is a `surface`. Throws an InputError for one that makes no
/// surface.
std::vector<std::string> systems_with_surfaces(const Scene& scene, std::span<const std::string> named);

class SurfaceSource {
public:
    /// With a `cache` folder nothing is simulated. The scene and the report must outlive this.
    SurfaceSource(const Scene& scene, const std::optional<Path>& cache, Report& report);

    /// One mesh of the systems' surfaces, with the finest of their voxel sizes. Frame numbers must rise.
    SurfaceMesh at(std::span<const std::string> systems, int frame);

private:
    const Scene& scene_;
    Report& report_;
    World world_;
    FrameSource source_;
    LookExpressions look_expressions_{scene_, world_};
    WallFitting wall_fitting_{scene_, world_};
};

/// The bytes of a VDB with the surface's level set `sdf`, and its `color` and `velocity`.
std::string encode_level_set(SurfaceMesh surface, const std::string& name, Report& report);

}  // namespace mote
