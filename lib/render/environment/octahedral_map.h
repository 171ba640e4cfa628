// A colour for every direction, stored on an octahedron that is unfolded into a square (Engelhardt and Dachsbacher
// 2008). The square's middle is straight up. A look-up needs no trigonometry.
#pragma once

#include <vector>

#include "base/function_ref.h"
#include "math/float4.h"

namespace mote {

class OctahedralMap {
public:
    OctahedralMap() = default;
    /// `color_of` takes a texel's unit direction, on many threads at once.
    OctahedralMap(int side, FunctionRef<Vec3(Vec3)> color_of);

    /// From a direction of any length to the square from 0 to 1.
    static Vec2 position_of(Vec3 direction) {
        const Vec3 p = direction / (std::abs(direction.x) + std::abs(direction.y) + std::abs(direction.z) + 1e-30F);
        const Vec2 folded = p.y >= 0 ? Vec2{p.x, p.z} : fold({p.x, p.z});
        // A NaN becomes 0.
        const auto held = [](float x) { return x > -1 ? std::min(0.5F * x + 0.5F, 1.F) : 0; };
        return {held(folded.x), held(folded.y)};
    }

    /// The point of the octahedron; not of unit length.
    static Vec3 point_at(Vec2 position) {
        const Vec2 p{2 * position.x - 1, 2 * position.y - 1};
        const float height = 1 - std::abs(p.x) - std::abs(p.y);
        const Vec2 folded = height >= 0 ? p : fold(p);
        return {folded.x, height, folded.y};
    }

    /// The solid angle for each unit of the square's area, around a unit direction.
    static float stretch_at(Vec3 direction) {
        const float sum = std::abs(direction.x) + std::abs(direction.y) + std::abs(direction.z);
        return 4 * sum * sum * sum;
    }

    int side() const { return side_; }
    Float4 texel(int x, int y) const { return texels_[offset(x, y)]; }
    Vec3 direction_of(int x, int y) const;
    float solid_angle_of(int x, int y) const {
        return stretch_at(direction_of(x, y)) / static_cast<float>(side_ * side_);
    }

    /// Bilinear.
    Float4 at(Vec2 position) const {
        const Vec2 place = static_cast<float>(side_) * position + Vec2{0.5F, 0.5F};
        const Vec2i low{static_cast<int>(place.x), static_cast<int>(place.y)};
        const Float4* const first = &texels_[offset(low.x - 1, low.y - 1)];
        const auto row = [across = place.x - static_cast<float>(low.x)](const Float4* left) {
            return left[0] + across * (left[1] - left[0]);
        };
        const Float4 upper = row(first);
        return upper + (place.y - static_cast<float>(low.y)) * (row(first + side_ + 2) - upper);
    }

    /// A blurred copy with half the side.
    OctahedralMap halved() const;

private:
    static Vec2 fold(Vec2 p) { return {std::copysign(1 - std::abs(p.y), p.x), std::copysign(1 - std::abs(p.x), p.y)}; }
    /// There is a border of one texel, which repeats those beyond each edge.
    std::size_t offset(int x, int y) const { return static_cast<std::size_t>(y + 1) * (side_ + 2) + x + 1; }
    void fill(int side, FunctionRef<Float4(int, int)> value_of);

    int side_ = 0;
    std::vector<Float4> texels_;  ///< The fourth number of each is its solid angle.
};

}  // namespace mote
