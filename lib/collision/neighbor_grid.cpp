#include "collision/neighbor_grid.h"

#include "os/parallel.h"
#include "simd/robust_bounds.h"

#include "simd/doubles_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// In doubles, so that two points far from the origin still fall in cells that adjoin.
HWY_INLINE Doubles cell_along(Doubles position, double origin, double per_metre, int count) {
    const Doubles place = (position - doubles(origin)) * doubles(per_metre);
    const Doubles cell = hn::Floor(hn::IfThenElseZero(hn::Abs(place) < doubles(1e12), place));
    return cell - doubles(count) * hn::Floor((cell + doubles(0.5)) * doubles(1.0 / count));
}

void find_cell_keys(const Column3& points, Chunk chunk, Vec3d origin, double per_metre, Vec3i cells, SortItem* items) {
    for (std::size_t index = chunk.begin; index < chunk.end; index += double_lanes) {
        const Doubles3 position = load_doubles(points, index);
        const Doubles row = cell_along(position.z, origin.z, per_metre, cells.z) * doubles(cells.y) +
                            cell_along(position.y, origin.y, per_metre, cells.y);
        Packet keys;
        store(row * doubles(cells.x) + cell_along(position.x, origin.x, per_metre, cells.x), keys);
        for (std::size_t lane = 0; lane < std::min(double_lanes, chunk.end - index); ++lane) {
            items[index + lane] = {static_cast<std::uint32_t>(keys[lane]), static_cast<std::uint32_t>(index + lane)};
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(find_cell_keys);

namespace {

/// A cell is a little wider than the radius, so that no distance in floats is within it across two cells.
double cells_per_metre(float radius) {
    return 1 / (1.00001 * radius);
}

Vec3i cell_of_key(std::uint32_t key, Vec3i cells) {
    const auto number = static_cast<int>(key);
    return {number % cells.x, number / cells.x % cells.y, number / cells.x / cells.y};
}

}  // namespace

void NeighborGrid::build(const Column3& points, float radius) {
    constexpr std::size_t samples = 500;
    Column3 some(std::min(points.size(), samples));
    for (std::size_t index = 0; index < some.size(); ++index) {
        some.set(index, points[(2 * index + 1) * points.size() / (2 * some.size())]);
    }
    const Box bulk = bounds_without_strays(some);
    const Vec3d size = bulk.empty() ? Vec3d{} : bulk.high.as<double>() - bulk.low.as<double>();
    radius_ = radius;
    origin_ = (bulk.empty() ? Vec3d{} : bulk.low.as<double>()) - 0.03 * size - Vec3d::all(1.5 * radius);
    Vec3d cells = min(1.06 * cells_per_metre(radius) * size, Vec3d::all(1e6)) + Vec3d::all(4);
    for (const double most = std::min(4 * static_cast<double>(points.size()) + 512, 1e9);
         cells.x * cells.y * cells.z > most;) {
        cells[cells.z == largest(cells) ? 2 : cells.y == largest(cells) ? 1 : 0] *= 0.85;
    }
    cells_ = cells.as<int>();
    sort_into_cells(points);
    starts_.resize(static_cast<std::size_t>(cells_.x) * cells_.y * cells_.z + 1);
    parallel_chunks(order_.size() + 1, 8192, [&](Chunk chunk) {
        for (std::size_t place = chunk.begin; place < chunk.end; ++place) {
            const std::size_t end = place < order_.size() ? order_[place].key + 1 : starts_.size();
            for (std::size_t cell = place > 0 ? order_[place - 1].key + 1 : 0; cell < end; ++cell) {
                starts_[cell] = static_cast<std::uint32_t>(place);
            }
        }
    });
}

void NeighborGrid::build_for(const NeighborGrid& other, const Column3& points) {
    radius_ = other.radius_;
    origin_ = other.origin_;
    cells_ = other.cells_;
    sort_into_cells(points);
    starts_.clear();
}

void NeighborGrid::sort_into_cells(const Column3& points) {
    order_.resize(points.size());
    parallel_chunks(points.size(), 8192, [&](Chunk chunk) {
        HWY_DYNAMIC_DISPATCH(find_cell_keys)(points, chunk, origin_, cells_per_metre(radius_), cells_, order_.data());
    });
    stable_radix_sort(order_, spare_);
    sort(points, positions_);
}

void NeighborGrid::sort(const Column3& values, Column3& sorted) const {
    sorted.resize(size() + widest_lanes);
    parallel_items(size(), [&](std::size_t place) { sorted.set(place, values[order_[place].index]); });
}

void NeighborGrid::sort(const Column<float>& values, Column<float>& sorted) const {
    sorted.resize(size() + widest_lanes);
    parallel_items(size(), [&](std::size_t place) { sorted[place] = values[order_[place].index]; });
}

NeighborGrid::Batch NeighborGrid::batch_from(std::size_t begin, std::size_t limit) const {
    constexpr int widest = 32;
    const std::uint32_t first = order_[begin].key;
    const Vec3i cell = cell_of_key(first, cells_);
    const std::uint32_t beyond = first + std::min(cells_.x - cell.x, widest);
    std::size_t end = limit;
    while (order_[end - 1].key >= beyond) {
        --end;
    }
    return {begin, end, cell, cell.x + static_cast<int>(order_[end - 1].key - first)};
}

void NeighborGrid::find_near(Vec3 point, std::vector<std::uint32_t>& found) const {
    thread_local Column3 one(1);
    one.set(0, point);
    SortItem item;
    HWY_DYNAMIC_DISPATCH(find_cell_keys)(one, {0, 0, 1}, origin_, cells_per_metre(radius_), cells_, &item);
    const Vec3i cell = cell_of_key(item.key, cells_);
    const auto known = std::ssize(found);
    for_each_run({0, 1, cell, cell.x}, [&](std::uint32_t begin, std::uint32_t end) {
        for (std::uint32_t place = begin; place < end; ++place) {
            if (const Vec3 offset = positions_[place] - point; dot(offset, offset) <= radius_ * radius_) {
                found.push_back(index_at(place));
            }
        }
    });
    std::sort(found.begin() + known, found.end());
}

}  // namespace mote
#endif
