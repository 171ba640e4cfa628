#include "volume/attributes.h"

namespace mote {

std::vector<Vec3> normals_of(const VoxelShape& shape) {
    if (const std::vector<Vec3>* stored = shape.find<Vec3>(attribute::normal.name)) {
        return *stored;
    }
    const AttributeView<float> density(shape, attribute::density);
    std::vector<Vec3> result(shape.voxels.size());
    shape.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
        Vec3 sum;
        for (int index = 0; index < 27; ++index) {
            const Vec3i step = Vec3i{index % 3, index / 3 % 3, index / 9} - Vec3i::all(1);
            const std::int32_t other = shape.voxels.find(cell + step);
            sum += (density[voxel] - (other == VoxelSet::none ? 0 : density[other])) * step.as<float>();
        }
        result[voxel] = normalized(sum);
    });
    return result;
}

}  // namespace mote
