// Each voxel is splatted trilinearly at points a voxel apart or less, in a fixed order.
#include "render/volumes/velocity_blur.h"

#include "base/assert.h"

namespace mote {
namespace {

/// A bound on the work for a velocity that is wrong, in voxels.
constexpr float longest_smear = 128;

/// The bricks that a path from any voxel may touch.
VoxelSet swept_bricks(const VoxelSet& voxels, std::span<const Vec3> paths) {
    std::vector<Brick> bricks;
    std::size_t voxel = 0;
    for (const Brick& brick : voxels.bricks()) {
        Vec3 reach;
        brick.for_each([&](int /*offset*/) { reach = max(reach, abs(paths[voxel++]) / 2.F); });
        const Vec3i margin = reach == Vec3{} ? Vec3i{} : floor(reach).as<int>() + Vec3i::all(1);
        const Vec3i high = brick.origin + Vec3i::all(Brick::side - 1) + margin;
        add_full_bricks({Brick::origin_of(brick.origin - margin), Brick::origin_of(high) + Vec3i::all(Brick::side - 1)},
                        bricks);
        // Neighbours sweep the same bricks.
        if (bricks.size() > 8 * voxels.bricks().size() + (1U << 18U)) {
            const VoxelSet merged(std::move(bricks));
            bricks.assign(merged.bricks().begin(), merged.bricks().end());
        }
    }
    return VoxelSet(std::move(bricks));
}

}  // namespace

void smear_along(std::span<const Vec3> velocities, float seconds, LitVoxels& lit) {
    constexpr float shortest_smear = 0.25F;
    MOTE_ASSERT(velocities.size() == lit.values.size());
    const Affine index_from_model = lit.model_from_index.inverse();
    std::vector<Vec3> paths(velocities.size());
    parallel_items(paths.size(), [&](std::size_t voxel) {
        const Vec3 path = seconds * index_from_model.vector(velocities[voxel]);
        if (const float size = length(path);
            size >= shortest_smear && std::isfinite(size) && lit.values[voxel] != Rgba{}) {
            paths[voxel] = std::min(longest_smear / size, 1.F) * path;
        }
    });
    if (std::ranges::all_of(paths, [](Vec3 path) { return path == Vec3{}; })) {
        return;
    }
    const VoxelSet swept = swept_bricks(lit.voxels, paths);
    std::vector<Rgba> sums(swept.size());
    Vec3i known_origin = Vec3i::all(1);
    Rgba* known = nullptr;
    const auto add = [&](Vec3i cell, const Rgba& value) {
        if (const Vec3i origin = Brick::origin_of(cell); origin != known_origin) {
            known_origin = origin;
            known = &sums[swept.first_voxel(swept.find_brick(origin))];
        }
        known[Brick::offset_of(cell)] = known[Brick::offset_of(cell)] + value;
    };
    const std::vector<Vec3i> cells = lit.voxels.cells();
    for (std::size_t voxel = 0; voxel < cells.size(); ++voxel) {
        if (paths[voxel] == Vec3{}) {
            add(cells[voxel], lit.values[voxel]);
            continue;
        }
        const int taps = 1 + static_cast<int>(std::ceil(largest(abs(paths[voxel]))));
        for (int tap = 0; tap < taps; ++tap) {
            const Vec3 shift = ((static_cast<float>(tap) + 0.5F) / static_cast<float>(taps) - 0.5F) * paths[voxel];
            const Vec3 fraction = shift - floor(shift);
            for (int corner = 0; corner < 8; ++corner) {
                const Vec3 weights = Box{Vec3::all(1) - fraction, fraction}.corner(corner);
                if (const float weight = weights.x * weights.y * weights.z / static_cast<float>(taps); weight > 0) {
                    add(cells[voxel] + floor(shift).as<int>() + Boxi{{}, Vec3i::all(1)}.corner(corner),
                        weight * lit.values[voxel]);
                }
            }
        }
    }
    lit.voxels = swept.filtered([&](std::size_t voxel, Vec3i /*cell*/) { return sums[voxel] != Rgba{}; });
    std::erase(sums, Rgba{});
    lit.values = std::move(sums);
}

}  // namespace mote
