#include "sim/shape/voxel_occupancy.h"

#include <unordered_map>

#include "sim/emitter.h"

namespace mote {
namespace {

constexpr double half_diagonal = std::numbers::sqrt3 / 2;

/// A random stream index for a cell, which stays the same when other voxels come and go.
std::uint64_t item_of(Vec3i cell) {
    const auto field = [](int value) { return static_cast<std::uint64_t>(value) + VoxelSet::farthest_cell; };
    return (field(cell.x) << 42U) ^ (field(cell.y) << 21U) ^ field(cell.z);
}

double longest_axis(const Affine& map) {
    return std::max({length(map.x), length(map.y), length(map.z)});
}

}  // namespace

void VoxelOccupancy::adopt(std::span<const std::int32_t> sources) {
    constexpr std::int32_t min_crowd = 2;
    const AttributeView<float> capacity(state_.shape(), attribute::capacity);
    const std::vector<std::int32_t> counts = std::exchange(counts_, std::vector<std::int32_t>(sources.size()));
    const std::vector<std::uint8_t> was_off = std::exchange(is_off_, std::vector<std::uint8_t>(sources.size(), 1));
    quotas_.resize(sources.size());
    parallel_items(sources.size(), [&](std::size_t voxel) {
        // Each capacity is rounded up or down at random, so that fractions come out right on average.
        const double wanted = capacity[voxel] > 0 ? std::min<double>(capacity[voxel], max_particles) : 0;
        quotas_[voxel] =
            static_cast<std::int32_t>(wanted / weight_ + Random(key_, item_of(state_.cells()[voxel])).uniform());
        if (sources[voxel] != VoxelSet::none) {
            counts_[voxel] = counts[sources[voxel]];
            is_off_[voxel] = was_off[sources[voxel]];
        }
    });
    const std::int32_t largest = std::max(min_crowd, quotas_.empty() ? 0 : std::ranges::max(quotas_));
    crowd_limit_ = static_cast<std::int32_t>(std::min<double>(double{crowding_} * largest, max_particles));
    is_stale_ = true;
    blocks_.clear();
    block_of_.resize(weight_ > 1 ? sources.size() : 0);
    std::unordered_map<std::uint64_t, std::uint32_t> numbers;
    for (std::size_t voxel = 0; voxel < block_of_.size(); ++voxel) {
        const Vec3i block = floor(state_.cells()[voxel].as<double>() / 3.0).as<int>();
        block_of_[voxel] = numbers.try_emplace(item_of(block), numbers.size()).first->second;
        blocks_.resize(numbers.size());
        blocks_[block_of_[voxel]].push_back(static_cast<std::int32_t>(voxel));
    }
}

/// Most voxels of a draft have no quota. If each of the others were refilled whenever its particle strayed next door,
/// the shape would end up with too many.
std::int32_t VoxelOccupancy::vacancy_in_block(std::int32_t voxel) const {
    std::int32_t vacancy = VoxelSet::none;
    std::int32_t missing = 0;
    for (const std::int32_t member : blocks_[block_of_[voxel]]) {
        missing += is_on(member) ? quotas_[member] - counts_[member] : 0;
        vacancy = shortfall(member) > 0 ? member : vacancy;
    }
    return missing > 0 ? vacancy : VoxelSet::none;
}

bool VoxelOccupancy::is_touched(std::size_t voxel, std::span<const Collider* const> solids) const {
    const Affine& frame = state_.now().world_from_index[state_.frame_of(voxel)];
    const Vec3d center = frame.point(state_.cells()[voxel].as<double>());
    const double reach = solids.empty() ? 0 : half_diagonal * longest_axis(frame);
    return std::ranges::any_of(solids, [&](const Collider* solid) { return solid->distance(center, reach) < reach; });
}

std::vector<std::int32_t> VoxelOccupancy::update_switches(std::span<const Collider* const> solids) {
    const bool is_disturbed =
        !state_.is_rigid() ||
        (!solids.empty() && (state_.is_moving() || std::ranges::any_of(solids, &Collider::has_changed)));
    if (!std::exchange(is_stale_, false) && (is_closed_ || !is_disturbed)) {
        return {};
    }
    const VoxelSet& voxels = state_.shape().voxels;
    std::vector<std::vector<std::int32_t>> changed(voxels.bricks().size());
    parallel_for(changed.size(), [&](std::size_t index) {
        const Brick& brick = voxels.bricks()[index];
        // Most bricks of a rigid shape are far from every collider.
        std::vector<const Collider*> near;
        const Affine& frame = state_.now().world_from_index[0];
        const double reach = (Brick::side + 1) * half_diagonal * longest_axis(frame);
        std::ranges::copy_if(solids, std::back_inserter(near), [&](const Collider* solid) {
            return !state_.is_rigid() ||
                   solid->may_be_within(frame.point(brick.origin.as<double>() + Vec3d::all(3.5)), reach);
        });
        for (std::size_t voxel = voxels.first_voxel(index), end = voxel + brick.count(); voxel < end; ++voxel) {
            const bool is_flat =
                !state_.is_rigid() && state_.now().index_from_world[state_.frame_of(voxel)].x == Vec3d{};
            const std::uint8_t off =
                is_closed_ || is_flat || state_.is_erased(voxel) || (!near.empty() && is_touched(voxel, near)) ? 1 : 0;
            if (std::exchange(is_off_[voxel], off) != off) {
                changed[index].push_back(static_cast<std::int32_t>(voxel));
            }
        }
    });
    return concatenated(changed);
}

void VoxelOccupancy::serialize(Archive& archive) {
    archive(counts_, is_off_, is_stale_, is_closed_);
    Archive::require(counts_.size() == quotas_.size() && is_off_.size() == quotas_.size());
}

void VoxelOccupancy::switch_all_off() {
    is_closed_ = true;
    std::ranges::fill(is_off_, 1);
}

}  // namespace mote
