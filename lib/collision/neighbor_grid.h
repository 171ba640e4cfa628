// Fixed-radius neighbour search. Points are sorted by their cell in a grid whose cells are as wide as the radius, x
// fastest, so the neighbours of a point lie in nine runs of the sorted order. The grid covers the bulk of the points
// and repeats beyond it. A stray therefore shares a cell with far points, and costs only the tests that reject them.
#pragma once

#include "math/radix_sort.h"
#include "simd/column.h"

namespace mote {

class NeighborGrid {
public:
    /// Takes linear time. Points in one cell keep their order. Memory is kept from call to call.
    void build(const Column3& points, float radius);
    /// Sorts the points into the cells of another grid, so that they can be looked up in that one in batches.
    void build_for(const NeighborGrid& other, const Column3& points);

    std::size_t size() const { return order_.size(); }
    /// In the sorted order. A kernel may read a whole vector from any of them.
    const Column3& positions() const { return positions_; }
    /// The index among the given points of the one at a place in the sorted order.
    std::uint32_t index_at(std::size_t place) const { return order_[place].index; }
    /// Puts the points' values in the sorted order, with room to read a whole vector from any.
    void sort(const Column3& values, Column3& sorted) const;
    void sort(const Column<float>& values, Column<float>& sorted) const;

    /// Sorted points in one row of cells.
    struct Batch {
        std::size_t begin = 0;
        std::size_t end = 0;
        Vec3i first_cell;
        int last_x = 0;
    };
    /// The batch from `begin` that ends at `limit` or before.
    Batch batch_from(std::size_t begin, std::size_t limit) const;

    /// Calls `visit(begin, end)` for runs of places that hold all the neighbours of a batch of this grid, or of one
    /// that was built for it. Each point meets its own neighbours in an order that does not depend on its batch.
    template <class Visit>
    void for_each_run(const Batch& batch, const Visit& visit) const {
        const auto wrapped = [](int cell, int count) { return cell < 0 ? count - 1 : cell == count ? 0 : cell; };
        const int low = batch.first_cell.x - 1;
        const int high = batch.last_x + 2;
        for (int z = -1; z <= 1; ++z) {
            for (int y = -1; y <= 1; ++y) {
                const std::uint32_t* const row =
                    &starts_[(static_cast<std::size_t>(wrapped(batch.first_cell.z + z, cells_.z)) * cells_.y +
                              wrapped(batch.first_cell.y + y, cells_.y)) *
                             cells_.x];
                if (high > cells_.x && low > 0) {
                    visit(row[0], row[1]);
                }
                visit(row[std::max(low, 0)], row[std::min(high, cells_.x)]);
                if (low < 0 && high < cells_.x) {
                    visit(row[cells_.x - 1], row[cells_.x]);
                }
            }
        }
    }

    /// Appends the indices of the points that are within the radius of `point`, rising.
    void find_near(Vec3 point, std::vector<std::uint32_t>& found) const;

private:
    void sort_into_cells(const Column3& points);

    float radius_ = 1;
    Vec3d origin_;
    Vec3i cells_;  ///< At least 3 on each axis.
    std::vector<SortItem> order_;
    std::vector<SortItem> spare_;
    Column3 positions_;
    std::vector<std::uint32_t> starts_;  ///< The first place of each cell, and then the count.
};

}  // namespace mote
