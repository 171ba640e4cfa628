// Two ways to hide a volume's voxels. Subdivision is Chaikin's corner cutting (1974): on each axis, each half of a
// voxel is three quarters itself and a quarter its neighbour. Smoothing is a separable filter of three taps.
#include "render/volumes/rounding.h"

#include "simd/robust_bounds.h"

namespace mote {
namespace {

LitVoxels split(const LitVoxels& coarse) {
    std::vector<Vec3i> cells;
    for (const Vec3i cell : coarse.voxels.cells()) {
        for (int corner = 0; corner < 8; ++corner) {
            cells.push_back(Boxi{2 * cell, 2 * cell + Vec3i::all(1)}.corner(corner));
        }
    }
    LitVoxels fine{coarse.model_from_index * Affine::translation(Vec3d::all(-0.25)) * Affine::scaling(Vec3d::all(0.5)),
                   VoxelSet::of_cells(cells).dilated(1)};
    fine.values.resize(fine.voxels.size());
    fine.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
        const Vec3i own{cell.x >> 1, cell.y >> 1, cell.z >> 1};
        const Boxi around{own, own + 2 * (cell - 2 * own) - Vec3i::all(1)};
        for (unsigned corner = 0; corner < 8; ++corner) {
            constexpr std::array<float, 4> weights{27.F / 64, 9.F / 64, 3.F / 64, 1.F / 64};
            if (const std::int32_t found = coarse.voxels.find(around.corner(static_cast<int>(corner)));
                found != VoxelSet::none) {
                fine.values[voxel] = fine.values[voxel] + weights[std::popcount(corner)] * coarse.values[found];
            }
        }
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

/// The values of a brick, and of one layer of cells around it.
class PaddedBrick {
public:
    PaddedBrick(const LitVoxels& lit, Vec3i origin) : first_(origin - Vec3i::all(1)) {
        for (int index = 0; index < side * side * side; ++index) {
            const std::int32_t found =
                lit.voxels.find(first_ + Vec3i{index / side / side, index / side % side, index % side});
            values_[index] = found != VoxelSet::none ? lit.values[found] : Rgba{};
        }
    }

    /// `weight` is that of each neighbour along an axis. Afterwards the outer layer is meaningless.
    void filter(float weight) {
        for (const int stride : {1, side, side * side}) {
            const auto before = values_;
            for (int index = stride; index + stride < side * side * side; ++index) {
                values_[index] =
                    (1 - 2 * weight) * before[index] + weight * (before[index - stride] + before[index + stride]);
            }
        }
    }

    Rgba at(Vec3i cell) const { return values_[dot(cell - first_, {side * side, side, 1})]; }

private:
    static constexpr int side = Brick::side + 2;

    Vec3i first_;
    std::array<Rgba, side * side * side> values_;
};

}  // namespace

void smooth(float amount, LitVoxels& lit) {
    LitVoxels result{lit.model_from_index, lit.voxels.dilated(1)};
    result.values.resize(result.voxels.size());
    parallel_for(result.voxels.bricks().size(), [&](std::size_t number) {
        const Brick& brick = result.voxels.bricks()[number];
        PaddedBrick padded(lit, brick.origin);
        padded.filter(amount / 6);
        std::size_t voxel = result.voxels.first_voxel(number);
        brick.for_each([&](int offset) { result.values[voxel++] = padded.at(brick.cell_at(offset)); });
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
