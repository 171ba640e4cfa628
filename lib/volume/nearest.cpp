// The separable distance transform of Felzenszwalb and Huttenlocher (2012). It keeps the nearest cell as well as its
// distance, and runs along each unbroken row of active voxels instead of each row of a dense grid.
#include "volume/nearest.h"

#include "base/assert.h"

namespace mote {
namespace {

/// In a row, a cell that is not in the set.
constexpr std::int32_t gap = -2;

/// The squared distance from position t of a row to one source is (t - foot)² + height.
struct Parabola {
    std::int32_t source = 0;
    std::int32_t foot = 0;
    std::int64_t at_zero = 0;  ///< The squared distance at t = 0.

    /// The squared distance at t, less the t² that all parabolas share.
    std::int64_t at(std::size_t t) const { return at_zero - 2 * static_cast<std::int64_t>(t) * foot; }
};

/// Keeps those of `parabolas`, which are sorted by foot, that are lowest somewhere. Of two with one foot and one
/// height, the first stays.
std::span<const Parabola> lower_envelope(std::span<Parabola> parabolas) {
    std::size_t kept = 0;
    for (const Parabola next : parabolas) {
        if (kept > 0 && next.foot == parabolas[kept - 1].foot) {
            if (next.at_zero >= parabolas[kept - 1].at_zero) {
                continue;
            }
            --kept;
        }
        // The last one goes if `next` gets below it no later than it gets below the one before.
        for (; kept > 1; --kept) {
            const Parabola& last = parabolas[kept - 1];
            const Parabola& before = parabolas[kept - 2];
            if ((next.at_zero - last.at_zero) * (last.foot - before.foot) >
                (last.at_zero - before.at_zero) * (next.foot - last.foot)) {
                break;
            }
        }
        parabolas[kept++] = next;
    }
    return parabolas.first(kept);
}

/// Runs the transform along one axis, through a line of bricks that touch each other.
class LineSweep {
public:
    LineSweep(const VoxelSet& voxels, std::span<const Vec3i> source_cells, int axis, std::span<std::int32_t> nearest)
        : voxels_(voxels), source_cells_(source_cells), axis_(axis), nearest_(nearest) {}

    void sweep(std::int32_t first_brick) {
        const Vec3i origin = voxels_.bricks()[first_brick].origin;
        line_.clear();
        for (Vec3i at = origin; voxels_.find_brick(at) != VoxelSet::none; at[axis_] += Brick::side) {
            line_.push_back(voxels_.find_brick(at));
        }
        const std::size_t length = row_length();
        rows_.assign(length * Brick::side * Brick::side, gap);
        for_each_voxel([](std::int32_t& in_row, std::int32_t& in_set) { in_row = in_set; });
        for (int row = 0; row < Brick::side * Brick::side; ++row) {
            const std::span<std::int32_t> cells = std::span(rows_).subspan(row * length, length);
            Vec3i start = origin;
            start[(axis_ + 1) % 3] += row / Brick::side;
            start[(axis_ + 2) % 3] += row % Brick::side;
            for (auto first = cells.begin(); first != cells.end();) {
                first = std::find_if(first, cells.end(), [](std::int32_t cell) { return cell != gap; });
                const auto last = std::find(first, cells.end(), gap);
                start[axis_] = origin[axis_] + static_cast<int>(first - cells.begin());
                sweep_row({first, last}, start);
                first = last;
            }
        }
        for_each_voxel([](std::int32_t& in_row, std::int32_t& in_set) { in_set = in_row; });
    }

private:
    /// A gap at the end keeps the rows from lying a power of two apart, where they would evict each other from the
    /// cache.
    std::size_t row_length() const { return line_.size() * Brick::side + 1; }

    /// Calls `visit` with each voxel's entries in `rows_` and in `nearest_`.
    template <class Visit>
    void for_each_voxel(const Visit& visit) {
        const auto length = static_cast<int>(row_length());
        Vec3i strides;
        strides[axis_] = 1;
        strides[(axis_ + 1) % 3] = Brick::side * length;
        strides[(axis_ + 2) % 3] = length;
        for (std::size_t index = 0; index < line_.size(); ++index) {
            std::int32_t* in_set = &nearest_[voxels_.first_voxel(line_[index])];
            std::int32_t* const corner = &rows_[index * Brick::side];
            for (int x = 0; x < Brick::side; ++x) {
                std::uint64_t word = voxels_.bricks()[line_[index]].words[x];
                std::int32_t* const slice = corner + std::ptrdiff_t{x} * strides.x;
                // Most of a solid is full slices, which need no search for their bits.
                for (int y = 0; y < Brick::side && word == ~std::uint64_t{0}; ++y) {
                    for (int z = 0; z < Brick::side; ++z) {
                        visit(slice[y * strides.y + z * strides.z], *in_set++);
                    }
                }
                for (word = word == ~std::uint64_t{0} ? 0 : word; word != 0; word &= word - 1) {
                    const int bit = std::countr_zero(word);
                    visit(slice[bit / Brick::side * strides.y + bit % Brick::side * strides.z], *in_set++);
                }
            }
        }
    }

    /// Updates an unbroken row that begins at `start`, from the lower envelope of its voxels' parabolas.
    void sweep_row(std::span<std::int32_t> row, Vec3i start) {
        offers_.resize(std::max(offers_.size(), row.size()));
        const std::array<int, 3> corner{start.x, start.y, start.z};
        std::size_t count = 0;
        bool is_sorted = true;
        std::int32_t last_foot = std::numeric_limits<std::int32_t>::min();
        for (const std::int32_t source : row) {
            if (source != VoxelSet::none) {
                const Vec3i& cell = source_cells_[source];
                const std::array<std::int64_t, 3> offset{cell.x - corner[0], cell.y - corner[1], cell.z - corner[2]};
                const auto foot = static_cast<std::int32_t>(offset[axis_]);
                offers_[count++] = {source, foot,
                                    offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2]};
                is_sorted = std::exchange(last_foot, foot) <= foot && is_sorted;
            }
        }
        const std::span<Parabola> offers = std::span(offers_).first(count);
        // Only a second round, around corners, brings sources out of order.
        if (!is_sorted) {
            std::ranges::stable_sort(offers, {}, &Parabola::foot);
        }
        const std::span<const Parabola> envelope = lower_envelope(offers);
        for (std::size_t position = 0, lowest = 0; position < row.size() && !envelope.empty(); ++position) {
            while (lowest + 1 < envelope.size() && envelope[lowest + 1].at(position) < envelope[lowest].at(position)) {
                ++lowest;
            }
            row[position] = envelope[lowest].source;
        }
    }

    const VoxelSet& voxels_;
    std::span<const Vec3i> source_cells_;
    int axis_;
    std::span<std::int32_t> nearest_;
    std::vector<std::int32_t> line_;  ///< Its bricks, in order.
    std::vector<std::int32_t> rows_;  ///< The nearest source of each of its cells, row by row.
    std::vector<Parabola> offers_;
};

}  // namespace

std::vector<std::int32_t> nearest_voxels(const VoxelSet& voxels, const VoxelSet& sources) {
    constexpr std::size_t bricks_per_chunk = 256;
    const std::vector<Vec3i> source_cells = sources.cells();
    std::vector<std::int32_t> nearest(voxels.size(), VoxelSet::none);
    parallel_items(source_cells.size(), [&](std::size_t source) {
        const std::int32_t voxel = voxels.find(source_cells[source]);
        MOTE_ASSERT(voxel != VoxelSet::none);
        nearest[voxel] = static_cast<std::int32_t>(source);
    });
    for (auto unreached = static_cast<std::ptrdiff_t>(voxels.size() - sources.size()); unreached > 0;) {
        for (int axis = 0; axis < 3; ++axis) {
            parallel_chunks(voxels.bricks().size(), bricks_per_chunk, [&](Chunk chunk) {
                LineSweep line(voxels, source_cells, axis, nearest);
                for (std::size_t brick = chunk.begin; brick < chunk.end; ++brick) {
                    if (voxels.find_brick(voxels.bricks()[brick].origin + Brick::side * face_steps[2 * axis]) ==
                        VoxelSet::none) {
                        line.sweep(static_cast<std::int32_t>(brick));
                    }
                }
            });
        }
        const auto still = std::ranges::count(nearest, VoxelSet::none);
        unreached = still < unreached ? still : 0;
    }
    return nearest;
}

std::vector<Vec3i> nearest_sources(const VoxelSet& voxels, FunctionRef<bool(std::size_t, Vec3i)> is_source) {
    const VoxelSet sources = voxels.filtered(is_source);
    const std::vector<Vec3i> source_cells = sources.cells();
    const std::vector<std::int32_t> numbers = nearest_voxels(voxels, sources);
    std::vector<Vec3i> nearest(numbers.size());
    parallel_items(numbers.size(), [&](std::size_t voxel) {
        nearest[voxel] = numbers[voxel] != VoxelSet::none ? source_cells[numbers[voxel]] : no_cell;
    });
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
