#include "voxelize/lattice.h"

#include "base/error.h"
#include "io/vdb/vdb.h"

namespace mote {

Lattice::Lattice(const Box& bounds, int resolution, std::optional<double> voxel_size, Vec3d origin) : origin_(origin) {
    const Vec3d low = bounds.low.as<double>();
    const Vec3d high = bounds.high.as<double>();
    const double longest = largest(high - low);
    voxel_size_ = voxel_size.value_or(longest / resolution);
    // The cells of a far model are counted from a corner of the common lattice that is near it.
    corner_ = voxel_size ? voxel_size_ * floor(origin / voxel_size_) - origin : low;
    if (voxel_size_ < smallest_voxel) {
        throw InputError(
            "the model is {:.3g} m across, which makes voxels of {:.3g} m, and OpenVDB cannot store any under {} m; "
            "give its units a greater length with --scale (\"scale\" in a scene's shape), or take fewer voxels",
            longest, voxel_size_, smallest_voxel);
    }
    if (longest / voxel_size_ > highest_resolution + 1) {
        throw InputError("the model is {:.3g} m across, which is {:.0f} voxels of {} m; the most is {}", longest,
                         longest / voxel_size_, voxel_size_, highest_resolution);
    }
    if (largest(max(abs(low - corner_), abs(high - corner_))) / voxel_size_ >= VoxelSet::farthest_cell) {
        throw InputError("the model is more than {} voxels from the origin; move it nearer, or give a resolution",
                         VoxelSet::farthest_cell);
    }

    constexpr double float_rounding = 2.0 * std::numeric_limits<float>::epsilon();
    constexpr double widest_tolerance = 0.01;
    tolerance_ = min(float_rounding / voxel_size_ * (max(abs(low), abs(high)) + Vec3d::all(longest)),
                     Vec3d::all(widest_tolerance));
    cells_ = covering(bounds).cells_;
}

Lattice Lattice::covering(const Box& bounds) const {
    Lattice result = *this;
    result.cells_.low = floor(position_of(bounds.low)).as<int>();
    result.cells_.high = max(result.cells_.low, -floor(-position_of(bounds.high)).as<int>() - Vec3i::all(1));
    return result;
}

Affine Lattice::model_from_index() const {
    return Affine::translation(origin_ + corner_ + Vec3d::all(voxel_size_ / 2)) *
           Affine::scaling(Vec3d::all(voxel_size_));
}

Vec3d Lattice::position_of(Vec3 point) const {
    Vec3d result = (point.as<double>() - corner_) / voxel_size_;
    for (int axis = 0; axis < 3; ++axis) {
        const double wall = std::floor(result[axis] + 0.5);
        result[axis] = std::abs(result[axis] - wall) <= tolerance_[axis] ? wall : result[axis];
    }
    return result;
}

std::array<Vec3d, 3> Lattice::position_of(const std::array<Vec3, 3>& triangle) const {
    std::array<Vec3d, 3> corners{position_of(triangle[0]), position_of(triangle[1]), position_of(triangle[2])};
    for (int axis = 0; axis < 3; ++axis) {
        const double wall = corners[0][axis];
        if (wall == corners[1][axis] && wall == corners[2][axis] && wall == std::floor(wall)) {
            const bool faces_up = cross(corners[1] - corners[0], corners[2] - corners[0])[axis] > 0;
            const double cell = std::clamp<double>(faces_up ? wall - 1 : wall, cells_.low[axis], cells_.high[axis]);
            for (Vec3d& corner : corners) {
                corner[axis] = cell + 0.5;
            }
        }
    }
    return corners;
}

}  // namespace mote
