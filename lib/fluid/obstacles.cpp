#include "fluid/obstacles.h"

#include "collision/collider.h"
#include "os/parallel.h"

namespace mote {
namespace {

/// Cuts the windows into slabs, each of which is a task.
std::vector<Boxi> slabs_of(std::span<const Window> windows) {
    constexpr int rows = 8;
    std::vector<Boxi> slabs;
    for (const Window& window : windows) {
        for (Boxi rest = window.cells(); rest.low.y <= rest.high.y; rest.low.y += rows) {
            slabs.push_back({rest.low, {rest.high.x, std::min(rest.high.y, rest.low.y + rows - 1), rest.high.z}});
        }
    }
    return slabs;
}

}  // namespace

std::vector<SolidCell> Obstacles::find(std::span<const Collider* const> solids, const CellSpace& space,
                                       std::span<const Window> windows, const Step& scene_step) {
    const Affine world_from_cell = space.world_from_cell();
    const Affine cell_from_world = world_from_cell.inverse();
    // A solid that stands still now may have moved since the fluid's last step, so its transform is compared too.
    decltype(pose_) pose{{world_from_cell}, std::nullopt};
    std::ranges::transform(solids, std::back_inserter(pose.first), &Collider::end_from_local);
    if (std::ranges::any_of(solids, &Collider::has_changed)) {
        pose.second = scene_step.number;
    }
    if (std::exchange(pose_, pose) != pose) {
        known_.clear();
    }
    // Of two neighbouring cells on either side of a thin sheet, one is within half a cell of it. Staying just under a
    // half leaves free the cells that rest on a floor.
    const double reach = 0.4999 * world_from_cell.mean_scale();
    const std::vector<Boxi> slabs = slabs_of(windows);
    std::vector<std::vector<SolidCell>> found(slabs.size());
    parallel_for(slabs.size(), [&](std::size_t slab) {
        if (const auto old = known_.find({slabs[slab].low, slabs[slab].high}); old != known_.end()) {
            found[slab] = std::move(old->second);
            return;
        }
        for (const Collider* solid : solids) {
            for_each_near(*solid, space, slabs[slab], reach, [&](Vec3i cell, double /*distance*/) {
                const Vec3d velocity = solid->velocity_at(world_from_cell.point(CellSpace::center_of(cell)), 2 * reach);
                found[slab].push_back({cell, cell_from_world.vector(velocity).as<float>()});
            });
        }
    });
    std::vector<SolidCell> all = concatenated(found);
    known_.clear();
    for (std::size_t slab = 0; slab < slabs.size(); ++slab) {
        known_[{slabs[slab].low, slabs[slab].high}] = std::move(found[slab]);
    }
    return all;
}

}  // namespace mote
