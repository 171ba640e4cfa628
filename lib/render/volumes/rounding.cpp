// Two ways to hide a volume's voxels. Subdivision is Chaikin's corner cutting (1974): on each axis, each half of a
// voxel is three quarters itself and a quarter its neighbour. Smoothing is a separable filter of three taps.
#include "render/volumes/rounding.h"

#include "math/float4.h"
#include "simd/robust_bounds.h"

namespace mote {
namespace {

/// The values of a cube of cells, z fastest, which are zero where there is no voxel.
template <int Side>
class CellCube {
public:
    CellCube(const LitVoxels& lit, Vec3i first) : first_(first) {
        const Vec3i low = Brick::origin_of(first);
        const Vec3i last = first + Vec3i::all(Side - 1);
        for (int x = low.x; x <= last.x; x += Brick::side) {
            for (int y = low.y; y <= last.y; y += Brick::side) {
                for (int z = low.z; z <= last.z; z += Brick::side) {
                    if (const std::int32_t brick = lit.voxels.find_brick({x, y, z}); brick != VoxelSet::none) {
                        copy_from(lit, brick);
                    }
                }
            }
        }
    }

    /// `weight` is that of each neighbour along an axis. Afterwards the outer layer is meaningless.
    void filter(float weight) {
        for (const int stride : {1, Side, Side * Side}) {
            const auto before = values_;
            for (int index = stride; index + stride < Side * Side * Side; ++index) {
                values_[index] =
                    (1 - 2 * weight) * before[index] + weight * (before[index - stride] + before[index + stride]);
            }
        }
    }

    static constexpr Vec3i strides{Side * Side, Side, 1};
    const Float4& at(Vec3i cell) const { return values_[dot(cell - first_, strides)]; }

private:
    void copy_from(const LitVoxels& lit, std::int32_t number) {
        const Brick& brick = lit.voxels.bricks()[number];
        const Vec3i low = max(first_ - brick.origin, Vec3i{});
        const Vec3i end = min(first_ + Vec3i::all(Side) - brick.origin, Vec3i::all(Brick::side));
        for (int x = low.x; x < end.x; ++x) {
            for (int y = low.y; y < end.y; ++y) {
                std::size_t voxel = lit.voxels.voxels_before(number, Brick::offset_of({x, y, low.z}));
                for (int z = low.z; z < end.z; ++z) {
                    if (brick.has(Brick::offset_of({x, y, z}))) {
                        values_[dot(brick.origin + Vec3i{x, y, z} - first_, strides)] = float4(lit.values[voxel++]);
                    }
                }
            }
        }
    }

    Vec3i first_;
    std::array<Float4, Side * Side * Side> values_{};
};

/// The eight halves of each voxel.
VoxelSet halves_of(const VoxelSet& voxels) {
    std::vector<Brick> halves(8 * voxels.bricks().size());
    parallel_chunks(voxels.bricks().size(), 32, [&](Chunk chunk) {
        for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
            const Brick& brick = voxels.bricks()[index];
            brick.for_each([&](int offset) {
                const Vec3i cell = 2 * brick.cell_at(offset);
                Brick& half = halves[8 * index + dot((cell - 2 * brick.origin) / Brick::side, {4, 2, 1})];
                half.origin = Brick::origin_of(cell);
                // Two cells in z, in two rows of y.
                const std::uint64_t square = std::uint64_t{0x0303} << (Brick::offset_of(cell) & 63);
                half.words[cell.x & 7] |= square;
                half.words[(cell.x & 7) + 1] |= square;
            });
        }
    });
    return VoxelSet(std::move(halves));
}

LitVoxels split(const LitVoxels& coarse) {
    using Cube = CellCube<Brick::side / 2 + 2>;
    LitVoxels fine{coarse.model_from_index * Affine::translation(Vec3d::all(-0.25)) * Affine::scaling(Vec3d::all(0.5)),
                   halves_of(coarse.voxels).dilated(1)};
    fine.values.resize(fine.voxels.size());
    parallel_for(fine.voxels.bricks().size(), [&](std::size_t number) {
        const Brick& brick = fine.voxels.bricks()[number];
        const Cube cube(coarse, brick.origin / 2 - Vec3i::all(1));
        std::size_t voxel = fine.voxels.first_voxel(number);
        brick.for_each([&](int offset) {
            const Vec3i cell = brick.cell_at(offset);
            const Vec3i own{cell.x >> 1, cell.y >> 1, cell.z >> 1};
            const auto [x, y, z] = (2 * (cell - 2 * own) - Vec3i::all(1)) * Cube::strides;
            const Float4* const at = &cube.at(own);
            fine.values[voxel++] = rgba(27.F / 64 * at[0] + 9.F / 64 * (at[x] + at[y] + at[z]) +
                                        3.F / 64 * (at[x + y] + at[x + z] + at[y + z]) + 1.F / 64 * at[x + y + z]);
        });
    });
    return fine;
}

/// The centre of the voxels' bounds, leaving out any stray bricks.
Vec3d middle_of(const VoxelSet& voxels) {
    Column3 origins(voxels.bricks().size());
    for (std::size_t brick = 0; brick < origins.size(); ++brick) {
        origins.set(brick, voxels.bricks()[brick].origin.as<float>());
    }
    const Box bulk = bounds_without_strays(origins);
    const Boxi all = voxels.bounds();
    return Boxi{max(all.low, bulk.low.as<int>()), min(all.high, bulk.high.as<int>() + Vec3i::all(Brick::side - 1))}
        .center()
        .as<double>();
}

}  // namespace

void smooth(float amount, LitVoxels& lit) {
    LitVoxels result{lit.model_from_index, lit.voxels.dilated(1)};
    result.values.resize(result.voxels.size());
    parallel_for(result.voxels.bricks().size(), [&](std::size_t number) {
        const Brick& brick = result.voxels.bricks()[number];
        CellCube<Brick::side + 2> padded(lit, brick.origin - Vec3i::all(1));
        padded.filter(amount / 6);
        std::size_t voxel = result.voxels.first_voxel(number);
        brick.for_each([&](int offset) { result.values[voxel++] = rgba(padded.at(brick.cell_at(offset))); });
    });
    lit = std::move(result);
}

bool round_off(const View& view, const Affine& world_from_model, LitVoxels& lit, double widest_voxel) {
    const std::size_t count = lit.voxels.size();
    constexpr std::size_t max_to_split = 300'000;
    for (int round = 0; round < 2 && lit.voxels.size() > 0 && lit.voxels.size() <= max_to_split; ++round) {
        const Affine view_from_index = view.view_from_world * world_from_model * lit.model_from_index;
        const double depth = view_from_index.point(middle_of(lit.voxels)).z;
        if (view_from_index.mean_scale() * view.scale_at(static_cast<float>(std::abs(depth))) > widest_voxel) {
            lit = split(lit);
        }
    }
    return lit.voxels.size() != count;
}

}  // namespace mote
