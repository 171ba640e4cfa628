#include "render/environment/octahedral_map.h"

#include <array>

#include "os/parallel.h"

namespace mote {

OctahedralMap::OctahedralMap(int side, FunctionRef<Vec3(Vec3)> color_of) {
    fill(side, [&](int x, int y) { return float4(color_of(direction_of(x, y))); });
}

Vec3 OctahedralMap::direction_of(int x, int y) const {
    return normalized(
        point_at(1 / static_cast<float>(side_) * Vec2{static_cast<float>(x) + 0.5F, static_cast<float>(y) + 0.5F}));
}

void OctahedralMap::fill(int side, FunctionRef<Float4(int, int)> value_of) {
    side_ = side;
    texels_.resize(static_cast<std::size_t>(side + 2) * (side + 2));
    parallel_for(side, [&](std::size_t row) {
        for (int x = 0, y = static_cast<int>(row); x < side; ++x) {
            texels_[offset(x, y)] = float4(xyz(value_of(x, y)), solid_angle_of(x, y));
        }
    });
    const int last = side - 1;
    for (int y = 0; y < side; ++y) {
        texels_[offset(-1, y)] = texel(0, last - y);
        texels_[offset(side, y)] = texel(last, last - y);
    }
    for (int x = -1; x <= side; ++x) {
        texels_[offset(x, -1)] = texel(last - x, 0);
        texels_[offset(x, side)] = texel(last - x, last);
    }
}

OctahedralMap OctahedralMap::halved() const {
    OctahedralMap half;
    half.fill(side_ / 2, [&](int x, int y) {
        constexpr std::array<float, 4> binomial{1, 3, 3, 1};
        Float4 sum{};
        float total = 0;
        for (int tap = 0; tap < 16; ++tap) {
            const Float4 value = texel(2 * x - 1 + tap % 4, 2 * y - 1 + tap / 4);
            const float weight = binomial[tap % 4] * binomial[tap / 4] * value[3];
            sum += weight * value;
            total += weight;
        }
        return sum / total;
    });
    return half;
}

}  // namespace mote
