// Dust as voxels that bleed into their neighbours. Only bricks that hold any are kept, so a step costs what they do,
// however wide the land.
#pragma once

#include <unordered_map>

#include "volume/voxel_shape.h"

namespace mote {

class DustGrid {
public:
    /// In cells and seconds. The ground, below y = 0, turns dust back.
    struct Rules {
        float diffusion = 0;
        float fade = 0;
        Vec3 drift;
    };

    /// Shares `amount` among the eight cells around a place, where whole numbers are their centres.
    void add(Vec3 position, float amount);
    /// No cell ever gives away more than it has, so this is stable for any rules. Past 64 substeps, dust spreads and
    /// drifts more slowly than they say.
    void advance(const Rules& rules, float seconds);

    std::size_t brick_count() const { return origins_.size(); }
    /// Its `density`, in cells.
    VoxelShape snapshot() const;
    void serialize(Archive& archive);

    /// A brick with a layer of its neighbours' cells around it, z fastest, and room for a last vector.
    struct Block {
        static constexpr int side = Brick::side + 2;
        static constexpr Vec3i stride{side * side, side, 1};

        std::array<float, side * side * side + 16> values{};

        static int index(Vec3i cell) { return dot(cell + Vec3i::all(1), stride); }
    };

private:
    struct Hash {
        std::size_t operator()(Vec3i origin) const {
            return dot(origin.as<std::size_t>(), {73856093, 19349663, 83492791});
        }
    };

    std::size_t block_at(Vec3i origin);
    void follow_the_dust();
    void exchange_faces();

    std::vector<Vec3i> origins_;
    std::vector<Block> blocks_;
    std::unordered_map<Vec3i, std::size_t, Hash> numbers_;
};

}  // namespace mote
