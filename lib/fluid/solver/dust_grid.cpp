#include "fluid/solver/dust_grid.h"

#include "archive/archive.h"
#include "base/assert.h"
#include "math/math.h"

#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// One explicit substep of advection and diffusion. Each cell keeps the fraction `own` of its dust, and takes
/// `fractions` of the dust in its neighbours at `face_steps`. The block's ghost layer is left meaningless.
void bleed(float own, const std::array<float, 6>& fractions, DustGrid::Block& block) {
    using Block = DustGrid::Block;
    const Block before = block;
    for (int index = Block::stride.x; index < (Block::side - 1) * Block::stride.x; index += static_cast<int>(lanes)) {
        Floats sum = all(own) * load(&before.values[index]);
        for (std::size_t side = 0; side < fractions.size(); ++side) {
            sum = sum + all(fractions[side]) * load(&before.values[index + dot(face_steps[side], Block::stride)]);
        }
        store(hn::IfThenElseZero(all(1e-12F) < sum, sum), &block.values[index]);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(bleed);

namespace {

constexpr float faintest_dust = 1e-4F;

/// Calls `visit` with the index of each of a brick's cells on one side.
template <class Visit>
void for_each_on_face(int side, const Visit& visit) {
    using Block = DustGrid::Block;
    const int axis = side / 2;
    const int first = Block::index({}) + side % 2 * (Brick::side - 1) * Block::stride[axis];
    for (int cell = 0; cell < Brick::side * Brick::side; ++cell) {
        visit(first + cell % Brick::side * Block::stride[(axis + 1) % 3] +
              cell / Brick::side * Block::stride[(axis + 2) % 3]);
    }
}

}  // namespace

std::size_t DustGrid::block_at(Vec3i origin) {
    MOTE_ASSERT(origin == Brick::origin_of(origin));
    const auto [found, is_new] = numbers_.try_emplace(origin, origins_.size());
    if (is_new) {
        origins_.push_back(origin);
        blocks_.emplace_back();
    }
    return found->second;
}

void DustGrid::add(Vec3 position, float amount) {
    const Vec3i low = floor(position).as<int>();
    for (int corner = 0; corner < 8; ++corner) {
        Vec3i cell = Boxi{low, low + Vec3i::all(1)}.corner(corner);
        const Vec3 weights = Vec3::all(1) - abs(position - cell.as<float>());
        cell.y = std::max(cell.y, 0);
        const std::size_t number = block_at(Brick::origin_of(cell));
        blocks_[number].values[Block::index(cell - origins_[number])] += amount * weights.x * weights.y * weights.z;
    }
}

/// Adds the bricks that dust has reached, and drops those that it has left.
void DustGrid::follow_the_dust() {
    constexpr unsigned holds_dust = 1U << 6U;
    std::vector<unsigned> marks(blocks_.size());
    parallel_chunks(blocks_.size(), 64, [&](Chunk chunk) {
        for (std::size_t number = chunk.begin; number < chunk.end; ++number) {
            const Block& block = blocks_[number];
            for (int side = 0; side < 6; ++side) {
                for_each_on_face(
                    side, [&](int index) { marks[number] |= block.values[index] > faintest_dust ? 1U << side : 0; });
            }
            for (int offset = 0; offset < Brick::cells && (marks[number] & holds_dust) == 0; ++offset) {
                marks[number] |= block.values[Block::index(Brick{}.cell_at(offset))] > faintest_dust ? holds_dust : 0;
            }
        }
    });
    const std::size_t known = marks.size();
    for (std::size_t number = 0; number < known; ++number) {
        for (int side = 0; side < 6; ++side) {
            const Vec3i origin = origins_[number] + Brick::side * face_steps[side];
            if ((marks[number] & (1U << side)) != 0 && origin.y >= 0 &&
                largest(abs(origin)) < VoxelSet::farthest_cell) {
                const std::size_t neighbour = block_at(origin);
                marks.resize(origins_.size());
                marks[neighbour] |= holds_dust;
            }
        }
    }
    for (std::size_t number = marks.size(); number-- > 0;) {
        if (marks[number] == 0) {
            numbers_[origins_.back()] = number;
            numbers_.erase(origins_[number]);
            origins_[number] = origins_.back();
            blocks_[number] = blocks_.back();
            origins_.pop_back();
            blocks_.pop_back();
        }
    }
}

/// Fills each block's ghost cells from the neighbouring blocks, or with 0 where there is none.
void DustGrid::exchange_faces() {
    parallel_chunks(blocks_.size(), 64, [&](Chunk chunk) {
        for (std::size_t number = chunk.begin; number < chunk.end; ++number) {
            for (int side = 0; side < 6; ++side) {
                const auto found = numbers_.find(origins_[number] + Brick::side * face_steps[side]);
                const int outward = dot(face_steps[side], Block::stride);
                for_each_on_face(side, [&](int index) {
                    blocks_[number].values[index + outward] =
                        found == numbers_.end() ? 0
                                                : blocks_[found->second].values[index - (Brick::side - 1) * outward];
                });
            }
        }
    });
}

void DustGrid::advance(const Rules& rules, float seconds) {
    constexpr float max_substeps = 64;
    constexpr float max_given = 6.F / 7;
    // The fraction that a cell takes from each neighbour over the whole step. Advection takes from the upwind side
    // only.
    std::array<float, 6> fractions{};
    float given = 0;
    for (std::size_t side = 0; side < fractions.size(); ++side) {
        given += fractions[side] =
            seconds * (rules.diffusion + std::max(-dot(face_steps[side].as<float>(), rules.drift), 0.F));
    }
    // The CFL condition, with diffusion included: in one substep a cell gives away at most `max_given` of its dust.
    const float substeps = std::clamp(std::ceil(given / max_given), 1.F, max_substeps);
    const float kept = exponential(-rules.fade * seconds / substeps);
    const float scale = 1 / std::max(substeps, given / max_given);
    for (float& fraction : fractions) {
        fraction *= kept * scale;
    }
    for (int substep = 0; substep < static_cast<int>(substeps); ++substep) {
        follow_the_dust();
        exchange_faces();
        parallel_chunks(blocks_.size(), 64, [&](Chunk chunk) {
            for (std::size_t number = chunk.begin; number < chunk.end; ++number) {
                Block& block = blocks_[number];
                if (origins_[number].y == 0 && fractions[2] > 0) {
                    // Zero flux through the ground: a cell takes back what it would give.
                    for_each_on_face(2, [&](int index) {
                        block.values[index - Block::stride.y] = fractions[3] / fractions[2] * block.values[index];
                    });
                }
                HWY_DYNAMIC_DISPATCH(bleed)(kept * (1 - scale * given), fractions, block);
            }
        });
    }
}

void DustGrid::serialize(Archive& archive) {
    std::vector<Vec3i> origins = origins_;
    archive(origins);
    for (const Vec3i origin : origins) {
        Archive::require(origin == Brick::origin_of(origin) &&
                         largest(abs(origin.as<double>())) <= 2.0 * VoxelSet::farthest_cell);
        const std::size_t number = block_at(origin);
        archive(blocks_[number].values);
    }
}

VoxelShape DustGrid::snapshot() const {
    std::vector<Brick> bricks(origins_.size());
    parallel_items(bricks.size(), [&](std::size_t number) {
        bricks[number].origin = origins_[number];
        for (int offset = 0; offset < Brick::cells; ++offset) {
            if (blocks_[number].values[Block::index(Brick{}.cell_at(offset))] > faintest_dust) {
                bricks[number].add(offset);
            }
        }
    });
    VoxelShape shape{{}, VoxelSet(std::move(bricks))};
    auto value = shape.add("density", 0.F).begin();
    for (const Brick& brick : shape.voxels.bricks()) {
        const Block& block = blocks_[numbers_.at(brick.origin)];
        brick.for_each([&](int offset) { *value++ = block.values[Block::index(Brick{}.cell_at(offset))]; });
    }
    return shape;
}

}  // namespace mote
#endif
