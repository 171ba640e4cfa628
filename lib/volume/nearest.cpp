// The separable distance transform of Felzenszwalb and Huttenlocher (2012). It keeps the nearest cell as well as its
// distance, and runs along each unbroken row of active voxels instead of each row of a dense grid.
#include "volume/nearest.h"

namespace mote {
namespace {

/// The squared distance from position t of a row to one source is (t - foot)² + height.
struct Parabola {
    Vec3i source;
    double foot = 0;
    double height = 0;
    double lowest_from = 0;
};

/// Updates `nearest` along the row that begins at `start`, from the lower envelope of its voxels' parabolas.
void sweep_row(const VoxelSet& voxels, Vec3i start, int axis, std::vector<Vec3i>& nearest) {
    thread_local std::vector<std::int32_t> row;
    thread_local std::vector<Parabola> offers;
    row.clear();
    offers.clear();
    bool is_settled = true;
    for (Vec3i cell = start; true; ++cell[axis]) {
        const std::int32_t voxel = voxels.find(cell);
        if (voxel == VoxelSet::none) {
            break;
        }
        row.push_back(voxel);
        is_settled = is_settled && nearest[voxel] == cell;
        if (nearest[voxel] != no_cell) {
            Vec3d offset = (nearest[voxel] - start).as<double>();
            const double foot = std::exchange(offset[axis], 0);
            offers.push_back({nearest[voxel], foot, dot(offset, offset)});
        }
    }
    if (is_settled || offers.empty()) {
        return;
    }
    // Only a second round, around corners, brings sources out of order.
    if (!std::ranges::is_sorted(offers, {}, &Parabola::foot)) {
        std::ranges::stable_sort(offers, {}, &Parabola::foot);
    }
    std::size_t kept = 0;
    for (Parabola next : offers) {
        next.lowest_from = -std::numeric_limits<double>::infinity();
        for (; kept > 0; --kept) {
            const Parabola& last = offers[kept - 1];
            const double rise = (next.height + next.foot * next.foot) - (last.height + last.foot * last.foot);
            next.lowest_from = next.foot > last.foot ? rise / (2 * (next.foot - last.foot))
                                                     : std::copysign(std::numeric_limits<double>::infinity(), rise);
            if (next.lowest_from > last.lowest_from) {
                break;
            }
        }
        offers[kept++] = next;
    }
    for (std::size_t position = 0, lowest = 0; position < row.size(); ++position) {
        while (lowest + 1 < kept && offers[lowest + 1].lowest_from < static_cast<double>(position)) {
            ++lowest;
        }
        nearest[row[position]] = offers[lowest].source;
    }
}

}  // namespace

std::vector<Vec3i> nearest_sources(const VoxelSet& voxels, FunctionRef<bool(std::size_t, Vec3i)> is_source) {
    std::vector<Vec3i> nearest(voxels.size());
    voxels.for_each_parallel(
        [&](std::size_t voxel, Vec3i cell) { nearest[voxel] = is_source(voxel, cell) ? cell : no_cell; });
    for (auto unreached = std::ranges::count(nearest, no_cell); unreached > 0;) {
        for (int axis = 0; axis < 3; ++axis) {
            voxels.for_each_parallel([&](std::size_t, Vec3i cell) {
                if (voxels.find(cell + face_steps[2 * axis]) == VoxelSet::none) {
                    sweep_row(voxels, cell, axis, nearest);
                }
            });
        }
        const auto still = std::ranges::count(nearest, no_cell);
        unreached = still < unreached ? still : 0;
    }
    return nearest;
}

std::vector<float> depths_of(const VoxelSet& voxels) {
    const std::vector<Vec3i> outermost =
        nearest_sources(voxels, [&](std::size_t, Vec3i cell) { return voxels.borders_on_emptiness(cell); });
    std::vector<float> depths(voxels.size());
    voxels.for_each_parallel(
        [&](std::size_t voxel, Vec3i cell) { depths[voxel] = length((outermost[voxel] - cell).as<float>()); });
    return depths;
}

}  // namespace mote
