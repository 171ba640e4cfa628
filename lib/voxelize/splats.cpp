// Conservative voxelization of Gaussian splats. As a triangle fills each cell that it enters, a splat gives each cell
// the highest opacity that it has anywhere within it: its own, times exp(-d² / 2) at a distance of d standard
// deviations. A cell's colour is the mean over its splats, weighted by that opacity and by their area.
#include "math/math.h"
#include "voxelize/surface.h"

namespace mote {
namespace {

/// A splat adds nothing to a cell in which its opacity is below this.
constexpr float faintest_contribution = 1.F / 64;

/// One splat in lattice space.
class LatticeSplat {
public:
    LatticeSplat(const Part& part, std::uint32_t vertex, const Lattice& lattice)
        : center_(lattice.position_of(part.positions[vertex])), opacity_(std::min(part.colors[vertex].alpha, 1.F)) {
        const auto axis = [&](int index) { return part.splats[vertex][index].as<double>() / lattice.voxel_size(); };
        const std::array axes{axis(0), axis(1), axis(2)};
        const std::array areas{cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1])};
        for (int index = 0; index < 3; ++index) {
            deviations_from_lattice_[index] = areas[index] / dot(axes[0], areas[0]);
            variance_ += axes[index] * axes[index];
        }
        const Vec3d widest = std::ranges::max(areas, {}, [](Vec3d area) { return dot(area, area); });
        area_ = std::clamp(2 * std::numbers::pi * length(widest), 1e-6, 1.0);
        // A splat has no front, so its normal is turned away from the middle of the model.
        normal_ = (dot(widest, center_ - lattice.cells().center().as<double>()) < 0 ? -1.0 : 1.0) * normalized(widest);
        max_squared_distance_ = opacity_ > faintest_contribution ? 2 * logarithm(opacity_ / faintest_contribution) : -1;

        const Vec3d reach = reach_of_splat(part.splats[vertex], opacity_, faintest_contribution) / lattice.voxel_size();
        const Boxd all{lattice.cells().low.as<double>(), (lattice.cells().high + Vec3i::all(1)).as<double>()};
        const Boxd within{max(center_ - reach, all.low), min(center_ + reach, all.high)};
        if (!within.empty() && is_finite(reach) && std::ranges::all_of(deviations_from_lattice_, is_finite<double>)) {
            cells_ = {min(floor(within.low).as<int>(), lattice.cells().high),
                      min(floor(within.high).as<int>(), lattice.cells().high)};
        }
    }

    const Boxi& cells() const { return cells_; }
    Vec3d normal() const { return normal_; }
    /// How much of a cell's face it can cover, up to 1.
    double area() const { return area_; }

    /// Calls `visit(cube, opacity)` for each cube of `side` cells, among `cubes`, that the splat reaches.
    template <class Visit>
    void for_each_cube(const Boxi& cubes, int side, const Visit& visit) const {
        const Vec3i size = cubes.empty() ? Vec3i{} : cubes.size() + Vec3i::all(1);
        const Vec3d half = side / 2.0 * size.as<double>();
        const double squared = cubes.empty() ? 0 : squared_distance((side * cubes.low).as<double>() + half, half);
        if (cubes.empty() || squared > max_squared_distance_) {
            return;
        }
        if (largest(size) == 1) {
            visit(cubes.low, opacity_ * exponential(static_cast<float>(-squared / 2)));
            return;
        }
        const int axis = size.x == largest(size) ? 0 : size.y == largest(size) ? 1 : 2;
        Boxi low = cubes;
        Boxi high = cubes;
        high.low[axis] += size[axis] / 2;
        low.high[axis] = high.low[axis] - 1;
        for_each_cube(low, side, visit);
        for_each_cube(high, side, visit);
    }

private:
    /// The square of the Mahalanobis distance to the nearest point of a box. It is the greater of two lower bounds,
    /// from the splat's own axes and from the lattice's, and is exact where those agree.
    double squared_distance(Vec3d middle, Vec3d half) const {
        const Vec3d offset = middle - center_;
        double along_own_axes = 0;
        for (const Vec3d row : deviations_from_lattice_) {
            const double gap = std::max(std::abs(dot(row, offset)) - dot(abs(row), half), 0.0);
            along_own_axes += gap * gap;
        }
        const Vec3d gaps = max(abs(offset) - half, Vec3d{});
        return std::max(along_own_axes, largest(gaps * gaps / variance_));
    }

    Vec3d center_;
    float opacity_;
    std::array<Vec3d, 3> deviations_from_lattice_;  ///< The rows of the inverse of the matrix of its axes.
    Vec3d variance_;
    Vec3d normal_;
    double area_ = 0;
    double max_squared_distance_ = 0;
    Boxi cells_;
};

std::vector<BlockEntry> splats_in_blocks(const Mesh& mesh, const Lattice& lattice) {
    constexpr std::size_t splats_per_chunk = 4096;
    const int side = block_side_for(lattice);
    std::vector<std::vector<BlockEntry>> found;
    for (std::uint32_t number = 0; number < mesh.parts.size(); ++number) {
        const Part& part = mesh.parts[number];
        const std::size_t first = found.size();
        found.resize(first + chunk_count(part.splats.size(), splats_per_chunk));
        parallel_chunks(part.splats.size(), splats_per_chunk, [&](Chunk chunk) {
            for (auto vertex = static_cast<std::uint32_t>(chunk.begin); vertex < chunk.end; ++vertex) {
                if (const LatticeSplat splat(part, vertex, lattice); !splat.cells().empty()) {
                    splat.for_each_cube(
                        {block_of(splat.cells().low, side), block_of(splat.cells().high, side)}, side,
                        [&](Vec3i block, float) { found[first + chunk.index].push_back({block, number, vertex}); });
                }
            }
        });
    }
    return concatenated(found);
}

}  // namespace

VoxelShape voxelize_splats(const Mesh& mesh, const Lattice& lattice, const GridNames& grids) {
    return sum_blocks(
        mesh, lattice, grids, splats_in_blocks(mesh, lattice), [&](const BlockEntry& entry, BlockSums& sums) {
            const Part& part = mesh.parts[entry.part];
            const LatticeSplat splat(part, entry.item, lattice);
            const Vec3d color = part.colors[entry.item].color.as<double>();
            const Boxi cells = splat.cells().intersection(sums.range());
            splat.for_each_cube(cells, 1, [&](Vec3i cell, float opacity) {
                const double weight = opacity * splat.area();
                float& total =
                    sums.add(cell, entry.part, {splat.area(), weight, weight * color, weight * splat.normal()})
                        .splat_opacity;
                total += (1 - total) * opacity;
            });
        });
}

}  // namespace mote
