#include "sim/shape/appearance.h"

#include "math/math.h"

namespace mote {
namespace {

float fraction_done(float elapsed, float duration) {
    return elapsed < duration ? elapsed / duration : 1;
}

}  // namespace

VoxelLooks::VoxelLooks(const VoxelShape& shape, float relief)
    : color_(shape, attribute::color),
      fade_color_(shape, attribute::fade_color),
      emission_(shape, attribute::emission),
      alpha_(shape, attribute::alpha),
      radius_(shape, attribute::radius),
      fade_radius_(shape, attribute::fade_radius),
      transition_(shape, attribute::transition),
      life_(shape, attribute::life),
      shimmer_(shape, attribute::shimmer),
      sprite_(shape, attribute::sprite),
      sprite_rate_(shape, attribute::sprite_rate) {
    if (relief > 0) {
        const std::vector<Vec3> normal = normals_of(shape);
        // The brightest of the sky is high, and a little to the front and left, as in a studio.
        const Vec3 sky = normalized(Vec3{-0.15F, 0.95F, 0.25F});
        shades_.resize(shape.voxels.size());
        parallel_items(shades_.size(), [&](std::size_t voxel) {
            const float away = saturate((1 - dot(normal[voxel], sky)) / 2);
            shades_[voxel] = 1 - relief * away * std::sqrt(away);
        });
    }
}

Appearance VoxelLooks::at_birth(std::size_t voxel) const {
    return {shade(voxel) * color_[voxel] + emission_[voxel], saturate(alpha_[voxel]), radius_[voxel],
            sprite_rate_[voxel]};
}

Appearance VoxelLooks::inside(const Appearance& from, std::size_t voxel, float elapsed) const {
    const Appearance to = at_birth(voxel);
    const float transition = std::max(transition_[voxel], 0.F);
    const float fraction = fraction_done(elapsed, transition);
    const float rate = mix(from.sprite_rate, to.sprite_rate, fraction);
    const float blending = std::min(elapsed, transition);
    const float frames_played = blending * (from.sprite_rate + rate) / 2 + (elapsed - blending) * rate;
    return {mix(from.color, to.color, fraction), mix(from.alpha, to.alpha, fraction),
            mix(from.radius, to.radius, fraction), rate, from.sprite_frame + frames_played};
}

Appearance VoxelLooks::outside(const Appearance& from, std::size_t voxel, float elapsed, float life) const {
    const float fraction = fraction_done(elapsed, life);
    return {mix(from.color, shade(voxel) * fade_color_[voxel], fraction), mix(from.alpha, 0.F, fraction),
            mix(from.radius, fade_radius_[voxel], fraction), from.sprite_rate,
            from.sprite_frame + elapsed * from.sprite_rate};
}

}  // namespace mote
