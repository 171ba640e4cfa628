#pragma once

#include "volume/volume_look.h"
#include "volume/voxel_shape.h"

namespace mote {

/// The albedo (`color`) and emission of a volume's voxels.
class VoxelPaint {
public:
    /// The look and the shape must outlive it.
    VoxelPaint(const VolumeLook& look, const VoxelShape& shape, double time);

    Vec3 color(std::size_t voxel) const {
        if (color_numbers_ != nullptr) {
            return look_.color * look_.color_by->at((*color_numbers_)[voxel]);
        }
        return colors_ != nullptr ? look_.color * (*colors_)[voxel] : look_.color;
    }

    Vec3 emission(std::size_t voxel) const {
        return emission_ * ((emitted_ != nullptr ? (*emitted_)[voxel] : Vec3{}) +
                            (glow_ ? glow_->at((*glow_numbers_)[voxel]) : Vec3{}));
    }

private:
    const VolumeLook& look_;
    float emission_;
    std::optional<ColorMap> glow_;
    const std::vector<Vec3>* colors_;
    const std::vector<Vec3>* emitted_;
    const std::vector<float>* color_numbers_;
    const std::vector<float>* glow_numbers_;
};

}  // namespace mote
