#include "render/materials/texture_filter.h"

#include <bit>

namespace mote {

[[gnu::flatten, gnu::noinline]] Rgba filtered(const TextureMap& map, Vec2d uv, Vec2d across, Vec2d down) {
    constexpr double max_taps = 8;
    const auto texels = [size = map.texture->size()](Vec2d side) {
        return length(Vec3d{side.x * size.x, side.y * size.y, 0});
    };
    const Vec2d longer = texels(across) > texels(down) ? across : down;
    const double width = std::max({std::min(texels(across), texels(down)), texels(longer) / max_taps, 1.0});
    if (!(width < 1e9)) {
        return map.texture->sample({}, map.sampler, std::numeric_limits<int>::max());
    }
    const int level = std::bit_width(static_cast<unsigned>(width)) - 1;
    const auto coarser = static_cast<float>(width / (1U << level) - 1);
    const int taps = std::max(1, static_cast<int>(std::ceil(texels(longer) / width - 0.25)));
    Rgba sum;
    for (int tap = 0; tap < taps; ++tap) {
        const Vec2d position = uv + ((tap + 0.5) / taps - 0.5) * longer;
        const Rgba fine = map.texture->sample(position, map.sampler, level);
        sum = sum + (coarser > 0 ? mix(fine, map.texture->sample(position, map.sampler, level + 1), coarser) : fine);
    }
    return 1 / static_cast<float>(taps) * sum;
}

}  // namespace mote
