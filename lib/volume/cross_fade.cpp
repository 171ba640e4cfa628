#include "volume/cross_fade.h"

#include "math/math.h"

namespace mote {
namespace {

/// Sums over voxels, each weighted by how much it shows.
struct Moments {
    double weight = 0;
    double speed = 0;
    Vec3d velocity;
    Vec3d position;
    std::array<Vec3d, 3> products;

    void add(const VoxelShape& shape) {
        // Every voxel of a lattice this much coarser gives the same sums, near enough.
        constexpr std::size_t stride = 7;
        const std::vector<float>* const density = shape.find<float>("density");
        const std::vector<float>* const flame = shape.find<float>("flame");
        const std::vector<Vec3>* const velocities = shape.find<Vec3>("velocity");
        std::size_t voxel = 0;
        for (const Brick& brick :
             density != nullptr && velocities != nullptr ? shape.voxels.bricks() : std::span<const Brick>()) {
            brick.for_each([&](int offset) {
                if (offset % stride == 0) {
                    const double own = (*density)[voxel] + (flame != nullptr ? (*flame)[voxel] : 0);
                    const Vec3d cell = brick.cell_at(offset).as<double>();
                    weight += own;
                    speed += own * length((*velocities)[voxel]);
                    velocity += own * (*velocities)[voxel].as<double>();
                    position += own * cell;
                    for (int axis = 0; axis < 3; ++axis) {
                        products[axis] += own * cell[axis] * cell;
                    }
                }
                ++voxel;
            });
        }
    }
};

/// When the change comes to each cell.
class Front {
public:
    Front(const VoxelShape& from, const VoxelShape& to) {
        // Even in a steady stream, the change takes this fraction of the time at each place.
        constexpr double shortest = 0.4;
        Moments sums;
        sums.add(from);
        sums.add(to);
        if (sums.weight > 0 && sums.speed > 0) {
            const Vec3d direction = normalized(from.model_from_index.inverse().vector(sums.velocity));
            middle_ = sums.position / sums.weight;
            const Vec3d squares{dot(sums.products[0], direction), dot(sums.products[1], direction),
                                dot(sums.products[2], direction)};
            const double variance =
                dot(squares, direction) / sums.weight - dot(middle_, direction) * dot(middle_, direction);
            // An even column reaches the square root of 3 standard deviations each way.
            slope_ = direction / std::sqrt(12 * std::max(variance, 1.0));
            duration_ = static_cast<float>(mix(1.0, shortest, std::min(length(sums.velocity) / sums.speed, 1.0)));
        }
    }

    float fraction_at(Vec3i cell, float progress) const {
        const float lateness = saturate(0.5F + static_cast<float>(dot(cell.as<double>() - middle_, slope_)));
        return smoothstep((progress - lateness * (1 - duration_)) / duration_);
    }

private:
    Vec3d middle_;
    Vec3d slope_;
    float duration_ = 1;
};

}  // namespace

VoxelShape cross_fade(const VoxelShape& from, const VoxelShape& to, float progress) {
    const Front front(from, to);
    const VoxelSet voxels =
        from.voxels.filtered([&](std::size_t, Vec3i cell) { return front.fraction_at(cell, progress) < 1; })
            .united_with(
                to.voxels.filtered([&](std::size_t, Vec3i cell) { return front.fraction_at(cell, progress) > 0; }));
    const std::vector<std::int32_t> olds = matching_voxels(voxels, from.voxels);
    const std::vector<std::int32_t> news = matching_voxels(voxels, to.voxels);
    VoxelShape result = from.rearranged(voxels, olds);
    std::vector<float> fractions(voxels.size());
    voxels.for_each_parallel(
        [&](std::size_t voxel, Vec3i cell) { fractions[voxel] = front.fraction_at(cell, progress); });
    const auto value_in = [&]<class T>(const std::vector<T>* grid, std::size_t voxel) {
        return grid != nullptr && news[voxel] != VoxelSet::none ? (*grid)[news[voxel]] : T{};
    };
    // Colours and velocities belong to the smoke, so each side counts by its density.
    const std::vector<float>* const old_density = result.find<float>("density");
    const std::vector<float>* const new_density = to.find<float>("density");
    for (auto& grid : result.vectors) {
        parallel_items(voxels.size(), [&, other = to.find<Vec3>(grid.first)](std::size_t voxel) {
            constexpr float trace = 1e-6F;
            const float old_weight =
                olds[voxel] == VoxelSet::none
                    ? 0
                    : (1 - fractions[voxel]) * (trace + (old_density != nullptr ? (*old_density)[voxel] : 0));
            const float new_weight =
                news[voxel] == VoxelSet::none ? 0 : fractions[voxel] * (trace + value_in(new_density, voxel));
            grid.second[voxel] = mix(grid.second[voxel], value_in(other, voxel),
                                     new_weight > 0 ? new_weight / (old_weight + new_weight) : 0);
        });
    }
    for (auto& grid : result.scalars) {
        parallel_items(voxels.size(), [&, other = to.find<float>(grid.first)](std::size_t voxel) {
            grid.second[voxel] = mix(grid.second[voxel], value_in(other, voxel), fractions[voxel]);
        });
    }
    return result;
}

}  // namespace mote
