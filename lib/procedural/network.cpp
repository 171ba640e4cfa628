#include "procedural/network.h"

#include <numeric>

#include "base/assert.h"
#include "math/math.h"
#include "os/parallel.h"
#include "procedural/point_index.h"

namespace mote {
namespace {

class Grower {
public:
    Grower(const Sowing& sowing, const Branching& branching, FunctionRef<bool(Vec3)> allows)
        : sowing_(sowing), branching_(branching), allows_(allows), index_(positions_) {
        add_node(sowing.root, false);
        parents_[0] = 0;
    }

    /// Walks the seeds from `begin` to `end` until all have merged. With `are_aloof` they ignore one another, and are
    /// attracted only to earlier paths.
    void release(std::size_t begin, std::size_t end, bool are_aloof) {
        MOTE_ASSERT(begin < end && end <= sowing_.seeds.size());
        const auto heeded = are_aloof ? static_cast<std::uint32_t>(positions_.size()) : none;
        std::vector<Walker> walkers;
        for (std::size_t seed = begin; seed < end; ++seed) {
            walkers.push_back({Random(sowing_.key, seed), add_node(sowing_.seeds[seed], true), seed == 0});
        }
        while (!walkers.empty()) {
            index_.catch_up();
            parallel_chunks(walkers.size(), 128, [&](Chunk chunk) {
                for (Walker& walker : std::span(walkers).subspan(chunk.begin, chunk.size())) {
                    plan(walker, heeded);
                }
            });
            for (Walker& walker : walkers) {
                const std::uint32_t next = walker.joins != none ? walker.joins : add_node(walker.next, false);
                parents_[std::exchange(walker.node, next)] = next;
            }
            std::erase_if(walkers, [](const Walker& walker) { return walker.joins != none; });
        }
    }

    Network finish() const {
        Network network;
        const int stem =
            static_cast<int>(std::min(std::ceil(length(sowing_.foot - sowing_.root) / sowing_.step), 64.F));
        for (int node = 0; node < stem; ++node) {
            network.positions.push_back(
                mix(sowing_.foot, sowing_.root, static_cast<float>(node) / static_cast<float>(stem)));
            network.parents.push_back(std::max(node - 1, 0));
        }
        std::vector<std::uint32_t> order(positions_.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::stable_sort(order, {}, [&](std::uint32_t node) { return depths_[node]; });
        std::vector<std::uint32_t> numbers(order.size());
        for (const std::uint32_t node : order) {
            numbers[node] = network.size();
            network.parents.push_back(node == 0 ? std::max(stem - 1, 0) : numbers[parents_[node]]);
            network.positions.push_back(positions_[node]);
        }
        network.areas.resize(network.size());
        for (std::size_t node = 0; node < order.size(); ++node) {
            if (is_tip_[node]) {
                network.tips.push_back(numbers[node]);
                network.areas[numbers[node]] = 1;
            }
        }
        for (std::size_t node = network.size() - 1; node > 0; --node) {
            network.areas[network.parents[node]] += network.areas[node];
        }
        return network;
    }

private:
    static constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();

    struct Walker {
        Random random;
        std::uint32_t node = 0;
        bool is_first = false;
        float first_gap = 0;
        Vec3 heading;
        Vec3 drift;
        Vec3 next;
        std::uint32_t joins = none;
    };

    float depth_of(Vec3 position) const { return length(position - sowing_.root); }

    std::uint32_t add_node(Vec3 position, bool is_tip) {
        positions_.push_back(position);
        depths_.push_back(depth_of(position));
        parents_.push_back(none);
        is_tip_.push_back(is_tip);
        return positions_.size() - 1;
    }

    /// The direction in which `node` attracts a walker: straight toward it from afar, and partly along its path from
    /// nearby. A node that is still walking has no path to follow.
    Vec3 lure_of(std::uint32_t node, const Walker& walker) const {
        const Vec3 gap = positions_[node] - positions_[walker.node];
        const Vec3 along = parents_[node] == none ? Vec3{} : normalized(positions_[parents_[node]] - positions_[node]);
        return normalized(mix(along, normalized(gap), mix(0.6F, 1.F, saturate(length(gap) / walker.first_gap))));
    }

    /// Sets the walker's next position, or the node that it merges with. Only nodes below `heeded` attract it.
    void plan(Walker& walker, std::uint32_t heeded) const {
        const Vec3 position = positions_[walker.node];
        const float depth = depths_[walker.node];
        const float step = sowing_.step;
        const std::uint32_t nearest = *index_.nearest(position, [&](std::uint32_t node) {
            return node == 0 || (node < heeded && !is_tip_[node] && depths_[node] < depth - 0.3F * step);
        });
        const float gap = length(positions_[nearest] - position);
        if (gap < 1.5F * step) {
            walker.joins = nearest;
            return;
        }
        walker.first_gap = std::max(walker.first_gap, gap);
        // Steering is scaled to the whole distance to travel, so limbs and twigs are equally crooked.
        const float change = saturate(8 * step / walker.first_gap);
        const Vec3 homeward = (sowing_.root - position) / depth;
        walker.drift = (1 - change) * walker.drift + std::sqrt(change * (2 - change)) * walker.random.in_cube();
        // The stem that ribs join is nearly straight.
        const float wander = branching_.wander * (walker.is_first && sowing_.ribs > 0 ? 0.1F : 1);
        Vec3 wish = mix(homeward, lure_of(nearest, walker), branching_.attraction) + wander * walker.drift;
        wish.z = is_flat_ ? 0 : wish.z;
        walker.heading = normalized(mix(walker.heading, normalized(wish), saturate(2 * change)));
        for (const float fraction : {0.F, 0.3F, 0.6F, 1.F}) {
            walker.next = position + step * normalized(mix(walker.heading, homeward, fraction));
            if (depth_of(walker.next) < depth - 0.1F * step && allows_(walker.next)) {
                break;
            }
        }
        // Merge at once if the step made no progress, as happens where it is below float precision.
        walker.joins = depth_of(walker.next) < depth ? none : nearest;
    }

    const Sowing& sowing_;
    const Branching& branching_;
    FunctionRef<bool(Vec3)> allows_;
    bool is_flat_ = std::ranges::all_of(sowing_.seeds, [](Vec3 seed) { return seed.z == 0; });
    std::vector<Vec3> positions_;
    std::vector<float> depths_;  ///< Distances from the root.
    std::vector<std::uint32_t> parents_;
    std::vector<bool> is_tip_;
    PointIndex index_;
};

}  // namespace

Network grow_network(const Sowing& sowing, const Branching& branching, FunctionRef<bool(Vec3)> allows) {
    Grower grower(sowing, branching, allows);
    const std::size_t count = sowing.seeds.size();
    for (std::size_t begin = 0; begin < count;) {
        const bool are_ribs = begin == 1 && sowing.ribs > 0;
        const std::size_t end = std::min(count, begin + (are_ribs ? sowing.ribs : std::max<std::size_t>(begin, 1)));
        grower.release(begin, end, are_ribs);
        begin = end;
    }
    return grower.finish();
}

}  // namespace mote
