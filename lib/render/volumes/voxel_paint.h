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

    Vec3 emission(std::size_t voxel, bool with_glow = true) const {
        return emission_ * ((emitted_ != nullptr ? (*emitted_)[voxel] : Vec3{}) +
                            (glow_ && with_glow ? glow_->at(glow_number(voxel)) : Vec3{}));
    }

    bool has_glow() const { return glow_ && emission_ > 0; }
    /// These two need a glow: the value that it maps, and the light that it gives for one.
    float glow_number(std::size_t voxel) const { return (*glow_numbers_)[voxel]; }
    Vec3 glow_of(float number) const { return emission_ * glow_->at(number); }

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
