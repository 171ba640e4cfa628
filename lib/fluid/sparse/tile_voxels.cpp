#include "fluid/sparse/tile_voxels.h"

#include "fluid/solver/fluid.h"

namespace mote {
namespace {

/// A brick has z fastest, and a tile x.
int tile_offset_of(int brick_offset) {
    return dot(Brick{}.cell_at(brick_offset), Tile::stride);
}

VoxelSet filled_cells(const TileMap& map, const SnapshotFields& fields, Vec3i zero, bool is_whole) {
    constexpr std::size_t bricks_per_tile = Tile::size.x / Brick::side;
    const Field& flame = fields.flame != nullptr ? *fields.flame : *fields.density;
    std::vector<Brick> bricks(bricks_per_tile * map.tiles().size());
    parallel_chunks(bricks.size(), 32, [&](Chunk chunk) {
        for (std::size_t number = chunk.begin; number < chunk.end; ++number) {
            const Tile& tile = map.tiles()[number / bricks_per_tile];
            const int shift = static_cast<int>(number % bricks_per_tile) * Brick::side;
            bricks[number].origin = tile.origin() + Vec3i{shift, 0, 0} - zero;
            for (int x = 0; x < Brick::side; ++x) {
                std::uint64_t word = 0;
                for (int bit = 0; bit < 64; ++bit) {
                    const int index = tile.start + shift + x + tile_offset_of(bit);
                    const float most =
                        std::max(std::max((*fields.density)[index], (*fields.temperature)[index]), flame[index]);
                    word |= std::uint64_t{is_whole || most > faintest_kept} << bit;
                }
                bricks[number].words[x] = word;
            }
        }
    });
    return VoxelSet(std::move(bricks));
}

}  // namespace

VoxelShape voxels_of_tiles(const TileMap& map, const SnapshotFields& fields, Vec3i zero, bool is_whole) {
    VoxelShape shape{{}, filled_cells(map, fields, zero, is_whole)};
    std::vector<float>& density = shape.scalars["density"];
    std::vector<float>& temperature = shape.scalars["temperature"];
    std::vector<float>& flame = shape.scalars["flame"];
    std::vector<Vec3>& velocity = shape.vectors["velocity"];
    std::vector<Vec3>* const color = fields.dye[0] != nullptr ? &shape.vectors["color"] : nullptr;
    // Fresh memory is slow to touch, so two threads share that.
    parallel_for(2, [&](std::size_t half) {
        for (std::vector<float>* grid : {&density, &temperature, &flame}) {
            half == 0 ? grid->resize(shape.voxels.size()) : void();
        }
        for (std::vector<Vec3>* grid : {&velocity, color}) {
            half == 1 && grid != nullptr ? grid->resize(shape.voxels.size()) : void();
        }
    });
    const std::array<Field, 3>& speeds = *fields.velocity;
    parallel_chunks(shape.voxels.bricks().size(), 32, [&](Chunk chunk) {
        std::size_t voxel = shape.voxels.first_voxel(chunk.begin);
        for (const Brick& brick : shape.voxels.bricks().subspan(chunk.begin, chunk.size())) {
            const int first = map.index_of(brick.origin + zero);
            brick.for_each([&](int offset) {
                const int index = first + tile_offset_of(offset);
                density[voxel] = (*fields.density)[index];
                temperature[voxel] = (*fields.temperature)[index];
                flame[voxel] = fields.flame != nullptr ? (*fields.flame)[index] : 0;
                velocity[voxel] = fields.velocity_scale * Vec3{speeds[0][index], speeds[1][index], speeds[2][index]};
                if (color != nullptr) {
                    (*color)[voxel] = color_of(
                        {(*fields.dye[0])[index], (*fields.dye[1])[index], (*fields.dye[2])[index]}, density[voxel]);
                }
                ++voxel;
            });
        }
    });
    return shape;
}

}  // namespace mote
