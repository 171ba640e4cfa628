// How a shape's particles look. A particle keeps the look that it had on entering its voxel, or on leaving the shape,
// and the step when that was. Its look at any later time is worked out when needed, so a step costs nothing for
// particles that stay where they are, and blends are exactly linear.
#pragma once

#include "archive/archive.h"
#include "volume/attributes.h"

namespace mote {

struct Appearance {
    Vec3 color;
    float alpha = 0;
    float radius = 0;  ///< In voxels.
    float sprite_rate = 0;
    float sprite_frame = 0;

    void serialize(Archive& archive) { archive(color, alpha, radius, sprite_rate, sprite_frame); }

    friend bool operator==(const Appearance&, const Appearance&) = default;
};

/// The target appearance that each voxel of a shape gives its particles.
class VoxelLooks {
public:
    /// `relief` darkens voxels that face away from the sky.
    VoxelLooks(const VoxelShape& shape, float relief);

    Appearance at_birth(std::size_t voxel) const;
    /// The look of a particle `elapsed` seconds after it entered `voxel` looking like `from`.
    Appearance inside(const Appearance& from, std::size_t voxel, float elapsed) const;
    /// The look `elapsed` seconds after a particle left the shape from `voxel`. It fades out over `life` seconds.
    Appearance outside(const Appearance& from, std::size_t voxel, float elapsed, float life) const;

    float life(std::size_t voxel) const { return std::max(life_[voxel], 0.F); }
    float shimmer(std::size_t voxel) const { return shimmer_[voxel]; }
    float sprite(std::size_t voxel) const { return sprite_[voxel]; }
    bool has_sprites() const { return sprite_.is_stored() || sprite_rate_.is_stored(); }

private:
    float shade(std::size_t voxel) const { return shades_.empty() ? 1 : shades_[voxel]; }

    AttributeView<Vec3> color_;
    AttributeView<Vec3> fade_color_;
    AttributeView<Vec3> emission_;
    AttributeView<float> alpha_;
    AttributeView<float> radius_;
    AttributeView<float> fade_radius_;
    AttributeView<float> transition_;
    AttributeView<float> life_;
    AttributeView<float> shimmer_;
    AttributeView<float> sprite_;
    AttributeView<float> sprite_rate_;
    std::vector<float> shades_;
};

}  // namespace mote
