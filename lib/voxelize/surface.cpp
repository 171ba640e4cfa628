// Triangles are first sorted into blocks of cells. One thread then sums all that lies in a block, triangle by
// triangle in the mesh's order, so work and memory follow the surface and no sum depends on the threads.
#include "voxelize/surface.h"

#include <algorithm>

#include "core/parallel.h"
#include "volume/attributes.h"
#include "voxelize/surface_shader.h"

namespace mote {
namespace {

/// Less than this, in square voxels, is rounding where a triangle only touches a cell.
constexpr double least_area = 1e-11;

/// A triangle that enters a block.
struct Entry {
    Vec3i block;
    std::uint32_t part = 0;
    std::uint32_t triangle = 0;
};

struct Voxel {
    float density = 0;
    Vec3 color;
    Vec3 normal;
};

/// A block's bricks, and the values of their voxels in order.
struct BlockResult {
    std::vector<Brick> bricks;
    std::vector<Voxel> voxels;
};

/// The sums of the cells of one block.
class BlockSums {
public:
    BlockSums(Vec3i origin, int side)
        : origin_(origin), side_(side), slots_(static_cast<std::size_t>(side) * side * side) {}

    void add(Vec3i cell, const SurfaceSums& piece) {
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
            sums.its_normal = piece.normal;
        }
    }

    BlockResult finish() const {
        BlockResult result;
        result.voxels.reserve(cells_.size());
        for (const std::uint16_t slot : slots_) {
            if (slot == 0 || cells_[slot - 1].total.opacity <= least_area) {
                continue;
            }
            const Cell& cell = cells_[slot - 1];
            if (result.bricks.empty() || result.bricks.back().origin != Brick::origin_of(cell.position)) {
                result.bricks.push_back({Brick::origin_of(cell.position)});
            }
            result.bricks.back().add(Brick::offset_of(cell.position));
            result.voxels.push_back(cell.mean());
        }
        return result;
    }

private:
    struct Cell {
        Vec3i position;
        SurfaceSums total;
        double largest_piece = 0;
        Vec3d its_normal;

        Voxel mean() const {
            // The two sides of a thin sheet cancel; then either is better than none.
            constexpr double least_agreement = 1e-3;
            const bool agree = length(total.normal) > least_agreement * total.opacity;
            return {static_cast<float>(total.opacity / total.area), (total.color / total.opacity).as<float>(),
                    normalized(agree ? total.normal : its_normal).as<float>()};
        }
    };

    Vec3i origin_;
    int side_;
    std::vector<std::uint16_t> slots_;  ///< In the order of a VoxelSet: one more than the place in `cells_`, or 0.
    std::vector<Cell> cells_;
};

class SurfaceVoxelizer {
public:
    SurfaceVoxelizer(const Mesh& mesh, const Lattice& lattice) : mesh_(mesh), lattice_(lattice) {
        // Small lattices get small blocks, so that every thread has some.
        const int longest = largest(lattice.cells().size());
        block_side_ = longest < 64 ? 8 : longest < 256 ? 16 : 32;
    }

    std::vector<BlockResult> run() const {
        const std::vector<Entry> entries = sorted_entries();
        std::vector<std::span<const Entry>> blocks;
        for (auto first = entries.begin(); first != entries.end();) {
            const auto last = std::ranges::upper_bound(first, entries.end(), first->block, {}, &Entry::block);
            blocks.emplace_back(first, last);
            first = last;
        }
        std::vector<BlockResult> results(blocks.size());
        parallel_for(blocks.size(), [&](std::size_t index) { results[index] = sum_block(blocks[index]); });
        return results;
    }

private:
    /// A triangle in lattice space, moved off any wall that it lies in.
    std::array<Vec3d, 3> corners_of(const Part& part, const Triangle& triangle) const {
        std::array<Vec3d, 3> corners;
        std::ranges::transform(triangle, corners.begin(),
                               [&](std::uint32_t vertex) { return lattice_.place(part.positions[vertex]); });
        for (int axis = 0; axis < 3; ++axis) {
            const double wall = corners[0][axis];
            if (wall == corners[1][axis] && wall == corners[2][axis] && wall == std::floor(wall)) {
                const bool faces_up = cross(corners[1] - corners[0], corners[2] - corners[0])[axis] > 0;
                const double cell = std::clamp<double>(faces_up ? wall - 1 : wall, lattice_.cells().low[axis],
                                                       lattice_.cells().high[axis]);
                for (Vec3d& corner : corners) {
                    corner[axis] = cell + 0.5;
                }
            }
        }
        return corners;
    }

    std::vector<Entry> sorted_entries() const {
        constexpr std::size_t triangles_per_chunk = 4096;
        const auto block_of = [&](Vec3i cell) { return floor(cell.as<double>() / block_side_).as<int>(); };
        const Boxi all_blocks{block_of(lattice_.cells().low), block_of(lattice_.cells().high)};
        std::vector<Entry> entries;
        for (std::uint32_t part_index = 0; part_index < mesh_.parts.size(); ++part_index) {
            const Part& part = mesh_.parts[part_index];
            std::vector<std::vector<Entry>> found(chunk_count(part.triangles.size(), triangles_per_chunk));
            parallel_chunks(part.triangles.size(), triangles_per_chunk, [&](Chunk chunk) {
                for (auto index = static_cast<std::uint32_t>(chunk.begin); index < chunk.end; ++index) {
                    const std::array<Vec3d, 3> corners = corners_of(part, part.triangles[index]);
                    if (cross(corners[1] - corners[0], corners[2] - corners[0]) != Vec3d{}) {
                        dice(Polygon(corners), block_side_, all_blocks, [&](Vec3i block, const Polygon&) {
                            found[chunk.index].push_back({block, part_index, index});
                        });
                    }
                }
            });
            for (const std::vector<Entry>& some : found) {
                entries.insert(entries.end(), some.begin(), some.end());
            }
        }
        std::ranges::stable_sort(entries, {}, &Entry::block);
        return entries;
    }

    BlockResult sum_block(std::span<const Entry> entries) const {
        const Vec3i origin = block_side_ * entries.front().block;
        const Boxi cells{origin, origin + Vec3i::all(block_side_ - 1)};
        BlockSums sums(origin, block_side_);
        for (const Entry& entry : entries) {
            const Part& part = mesh_.parts[entry.part];
            const Triangle& triangle = part.triangles[entry.triangle];
            const std::array<Vec3d, 3> corners = corners_of(part, triangle);
            const SurfaceShader shader(mesh_.materials[part.material], part, triangle, corners);
            dice(Polygon(corners), 1, cells,
                 [&](Vec3i cell, const Polygon& piece) { sums.add(cell, shader.integrate(piece)); });
        }
        return sums.finish();
    }

    const Mesh& mesh_;
    const Lattice& lattice_;
    int block_side_;
};

}  // namespace

VoxelShape voxelize_surface(const Mesh& mesh, const Lattice& lattice) {
    std::vector<BlockResult> blocks = SurfaceVoxelizer(mesh, lattice).run();
    std::vector<Brick> bricks;
    for (const BlockResult& block : blocks) {
        bricks.insert(bricks.end(), block.bricks.begin(), block.bricks.end());
    }
    VoxelShape shape{lattice.model_from_index(), VoxelSet(std::move(bricks))};
    std::vector<float>& density = shape.add(attribute::density.name, 0.F);
    std::vector<Vec3>& color = shape.add(attribute::color.name, Vec3{});
    std::vector<Vec3>& normal = shape.add(attribute::normal.name, Vec3{});
    parallel_for(blocks.size(), [&](std::size_t index) {
        const BlockResult block = std::move(blocks[index]);
        const Voxel* source = block.voxels.data();
        for (const Brick& brick : block.bricks) {
            const std::size_t first = shape.voxels.first_voxel(shape.voxels.find_brick(brick.origin));
            for (std::size_t voxel = first, end = first + brick.count(); voxel < end; ++voxel, ++source) {
                density[voxel] = source->density;
                color[voxel] = source->color;
                normal[voxel] = source->normal;
            }
        }
    });
    return shape;
}

}  // namespace mote
