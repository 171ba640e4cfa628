// What spray, foam and bubbles see of a liquid in one step.
#pragma once

#include <array>
#include <unordered_map>
#include <vector>

#include "math/float4.h"

namespace mote {

struct LiquidField {
    /// A particle of the liquid that churns near its surface.
    struct Site {
        std::uint32_t id = 0;
        Vec3 position;
        Vec3 velocity;
        Vec3 color;
        float churn = 0;
        float volume = 0;  ///< In cubic metres.
    };
    /// For each of 8³ cells, x fastest: the velocity times how full the cell is, and then how full it is.
    using Block = std::array<Float4, 512>;

    /// The least churn of any site.
    static constexpr float calm = 0.1F;

    std::vector<Site> sites;
    Vec3d origin;  ///< The low corner of block (0, 0, 0).
    float cell_size = 1;
    std::unordered_map<std::uint64_t, std::uint32_t> places;  ///< In `blocks`, by `key_of`.
    std::vector<Block> blocks;

    static std::uint64_t key_of(Vec3i block) {
        return static_cast<std::uint64_t>(block.x) << 42U | static_cast<std::uint64_t>(block.y) << 21U |
               static_cast<std::uint64_t>(block.z);
    }
    /// Interpolates the cells' four numbers. They are 0 outside the liquid.
    Float4 at(Vec3 position) const;
};

}  // namespace mote
