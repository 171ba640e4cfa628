// Advection and diffusion of dust on a sparse grid, by explicit finite differences with first-order upwinding:
//     ∂ρ/∂t = diffusion ∇²ρ - drift · ∇ρ - fade ρ
// where ρ is the density. Only bricks that hold dust are kept, so the cost of a step follows their number, however wide
// the terrain.
#pragma once

#include <unordered_map>

#include "volume/voxel_shape.h"

namespace mote {

class DustGrid {
public:
    /// In cells and seconds. No dust passes through the ground, below y = 0.
    struct Rules {
        float diffusion = 0;
        float fade = 0;
        Vec3 drift;
    };

    /// Splats `amount` trilinearly into the eight cells around `position`. Cell centres are at whole numbers.
    void add(Vec3 position, float amount);
    /// Takes as many substeps as the CFL condition needs, up to 64. No cell ever gives away more than it has, so this
    /// is stable for any rules; where 64 are too few, dust spreads and drifts more slowly than the rules say.
    void advance(const Rules& rules, float seconds);

    std::size_t brick_count() const { return origins_.size(); }
    /// The dust as a shape with a `density` attribute, in cell coordinates.
    VoxelShape snapshot() const;
    void serialize(Archive& archive);

    /// A brick with one layer of ghost cells around it, z fastest, and padding for a last SIMD vector.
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
