#pragma once

#include "config/codecs.h"
#include "core/report.h"
#include "volume/voxel_shape.h"
#include "voxelize/lattice.h"

namespace mote {

/// The flags of mote-voxelize, and the keys of a scene's shape, both come from this declaration.
struct VoxelizeSettings {
    int resolution = default_resolution;
    std::optional<double> voxel_size;
    double scale = 1;
    std::optional<std::vector<std::string>> grids;

    void declare(Parameters& parameters);
    void check(const Json& json) const;
};

/// Reads a model and voxelizes it.
VoxelShape voxelize_file(const Path& path, const VoxelizeSettings& settings, Report& report);

}  // namespace mote
