// The surfaces that looks make of particles, for other programs.
#pragma once

#include "shot/frame_builder.h"

namespace mote {

/// The `named` systems, or with none, all whose look is a `surface`. Throws an InputError for one that makes no
/// surface.
std::vector<std::string> systems_with_surfaces(const Scene& scene, std::span<const std::string> named);

/// One mesh of those systems' surfaces, at the finest of their voxel sizes. Frame numbers must rise.
SurfaceMesh joined_surfaces(FrameBuilder& frames, std::span<const std::string> systems, int frame, Report& report);

/// The bytes of a VDB with the surface's level set `sdf`, and its `color` and `velocity`.
std::string encode_level_set(SurfaceMesh surface, const std::string& name, Report& report);

}  // namespace mote
