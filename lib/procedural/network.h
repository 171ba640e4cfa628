// Veins and branches as the paths of particles (after Rodkaew et al. 2003). Each particle starts at a seed and
// steps toward the root, drawn to the nearest other particle or path. On meeting one it merges, and their
// cross-sections add.
//
// Seeds set out in waves that double in size, so the first make the main limbs and the last the finest twigs, and the
// work is n log n. Every step ends nearer the root than it began, so there can be no cycle.
#pragma once

#include <span>

#include "base/function_ref.h"
#include "config/codecs.h"
#include "math/random.h"

namespace mote {

/// Node 0 is the root, and is its own parent. Any other's parent has a lower number.
struct Network {
    std::vector<Vec3> positions;
    std::vector<std::uint32_t> parents;
    /// The cross-section, as the count of tips that drain through a node.
    std::vector<std::uint32_t> areas;
    std::vector<std::uint32_t> tips;

    std::size_t size() const { return positions.size(); }
};

struct Branching {
    float attraction = 0.6F;
    float wander = 0.2F;

    void declare(Parameters& parameters) {
        parameters.add("attraction", attraction,
                       {"How strongly a growing path steers toward the nearest other path instead of toward the root. "
                        "Higher values make wider forks.",
                        "", between(0, 0.95)});
        parameters.add("wander", wander,
                       {"Amount of random steering in the branches or veins. Higher values make them more crooked.", "",
                        between(0, 1)});
    }
};

struct Sowing {
    Vec3 root;
    std::vector<Vec3> seeds;
    /// The number of seeds, after the first, that start together and are attracted only to the first seed's path.
    std::size_t ribs = 0;
    float step = 0;
    /// A bare stem extends from `root` to this point, which becomes node 0 of the network.
    Vec3 foot;
    RandomKey key;
};

/// Grows a network from the seeds to the root. Paths stay within the points that `allows` accepts, provided that this
/// region is star-shaped about the root.
Network grow_network(const Sowing& sowing, const Branching& branching, FunctionRef<bool(Vec3)> allows);

}  // namespace mote
