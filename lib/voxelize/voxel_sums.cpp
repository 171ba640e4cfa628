#include "voxelize/voxel_sums.h"

#include "base/assert.h"
#include "volume/attributes.h"

namespace mote {
namespace {

/// A smaller area, in square voxels, is rounding error where a triangle only touches a cell.
constexpr double min_area = 1e-11;
/// Marks the item of an entry as a point.
constexpr std::uint32_t point_bit = 1U << 31U;

using Cell = BlockSums::Cell;

Vec3 mean_normal(const Cell& cell) {
    constexpr double min_agreement = 0.05;
    if (length(cell.total.normal) > min_agreement * cell.total.opacity) {
        return normalized(cell.total.normal).as<float>();
    }
    // The normals of a thin sheet's two sides cancel. All its voxels take the side that faces more up and forward.
    constexpr Vec3 favoured{0.1F, 0.9F, 0.3F};
    return normalized(dot(cell.its_normal, favoured) < 0 ? -cell.its_normal : cell.its_normal);
}

/// The wanted grids of one block, as a shape of its own.
VoxelShape means_of(const BlockSums& sums, const GridNames& grids, const std::vector<float>& part_numbers) {
    const std::vector<const Cell*> cells = sums.filled_cells();
    std::vector<Vec3i> positions(cells.size());
    std::ranges::transform(cells, positions.begin(), &Cell::position);
    VoxelShape block{.voxels = VoxelSet::of_cells(positions)};
    MOTE_ASSERT(block.voxels.size() == cells.size());
    const auto store = [&]<class T>(const Attribute<T>& grid, const auto& value_of) {
        if (grids.contains(grid.name)) {
            std::ranges::transform(cells, block.add(grid.name, T{}).begin(),
                                   [&](const Cell* cell) { return value_of(*cell); });
        }
    };
    const auto mean = [](Vec3d SurfaceSums::* sum) {
        return [sum](const Cell& cell) { return (cell.total.*sum / cell.total.opacity).as<float>(); };
    };
    store(attribute::density, [](const Cell& cell) {
        return cell.splat_opacity > 0 ? cell.splat_opacity : static_cast<float>(cell.total.opacity / cell.total.area);
    });
    store(attribute::part, [&](const Cell& cell) { return part_numbers[cell.its_part]; });
    store(attribute::normal, mean_normal);
    store(attribute::color, mean(&SurfaceSums::color));
    store(attribute::emission, mean(&SurfaceSums::emission));
    store(attribute::velocity, mean(&SurfaceSums::velocity));
    return block;
}

/// Appends the blocks' grids of one type to the shape's. `voxels` are the blocks' own, which follow all that it has.
/// `progress` is the fraction of all the work that is done with them, from which the grids' final size is foreseen.
template <class T>
void append_grids(std::span<const VoxelShape> blocks, const VoxelSet& voxels, double progress, VoxelShape& shape) {
    constexpr double margin = 1.5;
    for (const auto& entry : std::get<const Grids<T>&>(std::tie(blocks.front().scalars, blocks.front().vectors))) {
        std::vector<T>& values = shape.grids<T>()[entry.first];
        const std::size_t start = values.size();
        if (const std::size_t size = start + voxels.size(); size > values.capacity()) {
            values.reserve(progress < 1 ? static_cast<std::size_t>(margin * static_cast<double>(size) / progress)
                                        : size);
        }
        values.resize(start + voxels.size());
        parallel_for(blocks.size(), [&](std::size_t index) {
            const VoxelSet& own = blocks[index].voxels;
            const std::vector<T>& source = *blocks[index].find<T>(entry.first);
            for (std::size_t brick = 0; brick < own.bricks().size(); ++brick) {
                std::copy_n(&source[own.first_voxel(brick)], own.bricks()[brick].count(),
                            &values[start + voxels.first_voxel(voxels.find_brick(own.bricks()[brick].origin))]);
            }
        });
    }
}

SurfaceSums point_sums(const Material& material, const Part& part, std::uint32_t vertex) {
    const Rgba color = part.colors.empty() ? material.color : material.color * part.colors[vertex];
    const double weight = material.opacity(color.alpha);
    const auto weighted = [&](const std::vector<Vec3>& values) {
        return values.empty() || !is_finite(values[vertex]) ? Vec3d{} : weight * values[vertex].as<double>();
    };
    return {1,
            weight,
            weight * color.color.as<double>(),
            weighted(part.normals),
            weight * material.emission.as<double>(),
            weighted(part.velocities)};
}

/// Parts of the same material and nodes share a number.
std::vector<float> number_parts(const Mesh& mesh, std::vector<PartName>& names) {
    std::map<PartName, std::size_t> known;
    std::vector<float> numbers;
    for (const Part& part : mesh.parts) {
        const auto [entry, is_new] = known.try_emplace({mesh.materials[part.material].name, part.nodes}, names.size());
        if (is_new) {
            names.push_back(entry->first);
        }
        numbers.push_back(static_cast<float>(entry->second));
    }
    return numbers;
}

}  // namespace

BlockSums::BlockSums(Vec3i origin, int side)
    : origin_(origin), side_(side), slots_(static_cast<std::size_t>(side) * side * side) {
    cells_.reserve(2 * slots_.size() / side);
}

Cell& BlockSums::add(Vec3i cell, std::uint32_t part, const SurfaceSums& piece) {
    MOTE_ASSERT(smallest(cell - origin_) >= 0 && largest(cell - origin_) < side_);
    const Vec3i brick = (cell - origin_) / Brick::side;
    const int across = side_ / Brick::side;
    std::uint16_t& slot =
        slots_[((brick.x * across + brick.y) * across + brick.z) * Brick::cells + Brick::offset_of(cell)];
    if (slot == 0) {
        cells_.push_back({.position = cell});
        slot = static_cast<std::uint16_t>(cells_.size());
    }
    Cell& sums = cells_[slot - 1];
    sums.total += piece;
    if (piece.opacity > sums.largest_piece) {
        sums.largest_piece = piece.opacity;
        sums.its_normal = piece.normal.as<float>();
        sums.its_part = part;
    }
    return sums;
}

std::vector<const Cell*> BlockSums::filled_cells() const {
    std::vector<const Cell*> filled;
    filled.reserve(cells_.size());
    for (const std::uint16_t slot : slots_) {
        const Cell* const cell = slot != 0 ? &cells_[slot - 1] : nullptr;
        if (cell != nullptr &&
            (cell->splat_opacity > 0 ? cell->splat_opacity >= faintest_splat : cell->total.opacity > min_area)) {
            filled.push_back(cell);
        }
    }
    return filled;
}

int block_side_for(const Lattice& lattice) {
    const int longest = largest(lattice.cells().size());
    return longest < 64 ? 8 : longest < 256 ? 16 : 32;
}

Vec3i block_of(Vec3i cell, int block_side) {
    return floor(cell.as<double>() / block_side).as<int>();
}

VoxelShape sum_blocks(const Mesh& mesh, const Lattice& lattice, const GridNames& grids, std::vector<BlockEntry> entries,
                      FunctionRef<void(const BlockEntry&, BlockSums&)> add) {
    const int side = block_side_for(lattice);
    for (std::uint32_t part = 0; part < mesh.parts.size(); ++part) {
        if (!mesh.parts[part].splats.empty()) {
            continue;
        }
        for (const std::uint32_t vertex : mesh.parts[part].points) {
            entries.push_back(
                {block_of(lattice.cell_of(mesh.parts[part].positions[vertex]), side), part, vertex | point_bit});
        }
    }
    std::ranges::stable_sort(entries, {}, &BlockEntry::block);
    std::vector<std::span<const BlockEntry>> runs;
    for (auto first = entries.begin(); first != entries.end();) {
        const auto last = std::ranges::upper_bound(first, entries.end(), first->block, {}, &BlockEntry::block);
        runs.emplace_back(first, last);
        first = last;
    }

    VoxelShape shape{lattice.model_from_index()};
    const std::vector<float> part_numbers =
        grids.contains(attribute::part.name) ? number_parts(mesh, shape.part_names) : std::vector<float>{};
    const auto sum_block = [&](std::span<const BlockEntry> run) {
        BlockSums sums(side * run.front().block, side);
        for (const BlockEntry& entry : run) {
            if (const Part& part = mesh.parts[entry.part]; (entry.item & point_bit) != 0) {
                const std::uint32_t vertex = entry.item & ~point_bit;
                sums.add(lattice.cell_of(part.positions[vertex]), entry.part,
                         point_sums(mesh.materials[part.material], part, vertex));
            } else {
                add(entry, sums);
            }
        }
        return means_of(sums, grids, part_numbers);
    };

    // Voxels are numbered by x first, so whole layers of blocks can be appended and freed, a few at a time.
    const std::size_t min_blocks = std::max<std::size_t>(runs.size() / 16, 2048);
    std::vector<Brick> all_bricks;
    for (std::size_t first = 0, last = 0; first < runs.size(); first = last) {
        while (last < runs.size() &&
               (last - first < min_blocks || runs[last][0].block.x == runs[last - 1][0].block.x)) {
            ++last;
        }
        std::vector<VoxelShape> blocks(last - first);
        parallel_for(blocks.size(), [&](std::size_t index) { blocks[index] = sum_block(runs[first + index]); });
        std::vector<Brick> bricks;
        for (const VoxelShape& block : blocks) {
            bricks.insert(bricks.end(), block.voxels.bricks().begin(), block.voxels.bricks().end());
        }
        all_bricks.insert(all_bricks.end(), bricks.begin(), bricks.end());
        const VoxelSet voxels(std::move(bricks));
        const double progress = static_cast<double>(last) / static_cast<double>(runs.size());
        append_grids<float>(blocks, voxels, progress, shape);
        append_grids<Vec3>(blocks, voxels, progress, shape);
    }
    shape.voxels = VoxelSet(std::move(all_bricks));
    return shape;
}

}  // namespace mote
