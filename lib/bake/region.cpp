#include "bake/region.h"

#include "core/math.h"

namespace mote {

Affine space_from_index(Space space, const VoxelShape& shape) {
    if (space == Space::voxels) {
        return Affine::translation(Vec3d::all(0.5) - shape.voxels.bounds().low.as<double>());
    }
    if (space == Space::model) {
        return shape.model_from_index;
    }
    const Boxd bounds = shape.bounds();
    return Affine::scaling(Vec3d::all(1) / bounds.size()) * Affine::translation(-bounds.low) * shape.model_from_index;
}

void SolidRegion::declare(Parameters& parameters) {
    declare_geometry(parameters);
    parameters.add("space", space_,
                   {"What its lengths are in: 0 to 1 across the model on each axis, the model's metres, or voxels from "
                    "the model's lower corner."});
    parameters.add("feather", feather_,
                   {"Distance outside it over which the layer fades smoothly to nothing.", "`space`", at_least(0)});
}

std::vector<float> SolidRegion::weights(const VoxelShape& shape) const {
    // A voxel's centre that is meant to be on the surface counts as inside, whichever way it was rounded.
    constexpr double rounding = 1e-7;
    const Affine region_from_index = space_from_index(space_, shape);
    std::vector<float> result(shape.voxels.size());
    shape.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
        const double outside = distance(region_from_index.point(cell.as<double>()));
        result[voxel] = static_cast<float>(outside <= rounding ? 1
                                           : feather_ > 0      ? smoothstep(1 - outside / feather_)
                                                               : 0);
    });
    return result;
}

}  // namespace mote
