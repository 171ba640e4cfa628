#include "volume/voxel_shape.h"

#include <algorithm>

namespace mote {

std::vector<std::string> VoxelShape::grid_names() const {
    std::vector<std::string> names;
    names.reserve(scalars.size() + vectors.size());
    for (const auto& [name, values] : scalars) {
        names.push_back(name);
    }
    for (const auto& [name, values] : vectors) {
        names.push_back(name);
    }
    std::ranges::sort(names);
    return names;
}

Boxd VoxelShape::bounds() const {
    const Boxi& cells = voxels.bounds();
    const Vec3d half = Vec3d::all(0.5);
    return model_from_index.bounds({cells.low.as<double>() - half, cells.high.as<double>() + half});
}

}  // namespace mote
