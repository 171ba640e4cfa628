// Finds the surfaces that grains may meet before the next search.
#include "collision/touches.h"
#include "matter/sand/grains.h"

namespace mote {
namespace {

class WallFinder {
public:
    WallFinder(std::span<const Collider* const> solids, const Grains& grains, const Column3& ahead, Vec3d origin,
               double time, double span, std::vector<WallBlock>& walls)
        : solids_(solids), grains_(grains), ahead_(ahead), origin_(origin), time_(time), span_(span), walls_(walls) {}

    void add_group(std::size_t begin, std::size_t end) {
        first_block_ = walls_.size();
        for (std::size_t grain = begin; grain < end; ++grain) {
            reaches_[grain % grains_per_group] =
                1.3F * grains_.radius[grain] + 1.2F * length(ahead_[grain] - grains_.position[grain]);
        }
        add_run(begin, end);
    }

private:
    /// A run of sorted grains is short and thin, so one query rules out most.
    void add_run(std::size_t begin, std::size_t end) {
        constexpr std::size_t fewest = 4;
        Box bounds;
        float reach = 0;
        for (std::size_t grain = begin; grain < end; ++grain) {
            if (grains_.mobility[grain] > 0) {
                bounds.include(grains_.position[grain]);
                reach = std::max(reach, reaches_[grain % grains_per_group]);
            }
        }
        const double needed = length(bounds.size()) / 2 + reach;
        if (bounds.empty() || is_clear_of(solids_, origin_ + bounds.center().as<double>(), needed)) {
            return;
        }
        for (std::size_t first = begin; end - begin > fewest && first < end; first += fewest) {
            add_run(first, std::min(first + fewest, end));
        }
        for (std::size_t grain = begin; end - begin <= fewest && grain < end; ++grain) {
            if (grains_.mobility[grain] > 0) {
                add_grain(grain);
            }
        }
    }

    void add_grain(std::size_t grain) {
        const std::size_t lane = grain % grains_per_group;
        const Vec3 position = grains_.position[grain];
        std::size_t index = first_block_;
        for (const Touch& touch :
             find_touches(solids_, origin_ + position.as<double>(), reaches_[lane], time_, span_)) {
            if (index == walls_.size()) {
                walls_.emplace_back().offset.fill(-1e15F);
            }
            WallBlock& block = walls_[index++];
            for (int axis = 0; axis < 3; ++axis) {
                block.normal[axis][lane] = touch.normal[axis];
                block.velocity[axis][lane] = touch.velocity[axis];
            }
            block.offset[lane] = dot(touch.normal, position) - touch.distance;
            block.friction[lane] = static_cast<float>(solids_[touch.solid]->surface()->sliding());
            block.static_friction[lane] = static_cast<float>(solids_[touch.solid]->surface()->holding());
        }
    }

    std::span<const Collider* const> solids_;
    const Grains& grains_;
    const Column3& ahead_;
    Vec3d origin_;
    double time_;
    double span_;
    std::vector<WallBlock>& walls_;
    std::size_t first_block_ = 0;
    GroupLanes<float> reaches_{};
};

}  // namespace

void find_grain_walls(std::span<const Collider* const> solids, const Grains& grains, const Column3& ahead, Vec3d origin,
                      double time, double span, Chunk chunk, ChunkContacts& contacts) {
    contacts.walls.clear();
    WallFinder finder(solids, grains, ahead, origin, time, span, contacts.walls);
    for (std::size_t group = 0; group < groups_per_chunk; ++group) {
        if (const std::size_t first = chunk.begin + group * grains_per_group; first < chunk.end && !solids.empty()) {
            finder.add_group(first, std::min(first + grains_per_group, chunk.end));
        }
        contacts.wall_starts[group + 1] = static_cast<std::uint32_t>(contacts.walls.size());
    }
}

}  // namespace mote
