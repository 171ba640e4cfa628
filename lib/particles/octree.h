// Dust as the cells of an octree, in which older particles fall in larger cells. A cell's code is its coordinates with
// their bits interleaved, so sorting by code builds the tree: each node is a run of the list.
//
// Nothing pops. A particle is shared among the eight cells around it, and between two levels, by weights that change
// smoothly as it moves and ages.
#pragma once

#include "config/codecs.h"
#include "math/affine.h"
#include "particles/particles.h"

namespace mote {

struct OctreeSettings {
    static constexpr Heading heading{"octree", "Gathers particles into cells, which grow with their age."};

    float size = 1024;
    Vec3 center;
    int depth = 12;
    float growth = 0.5F;

    void declare(Parameters& parameters) {
        parameters.add("size", size, {"Side of the whole cube; particles outside it are left out.", "m", above(0)});
        parameters.add("center", center, {"Its middle.", "m"});
        parameters.add("depth", depth, {"Times that it is halved for the youngest dust.", "", between(1, 18)});
        parameters.add("growth", growth, {"How fast a particle's cell widens.", "m/s", at_least(0)});
    }
};

class Octree {
public:
    Octree(const OctreeSettings& settings, const Particles& particles);

    /// A particle for each cell, which hides as much as its share of the dust did. They are in the order of falling
    /// distance along `ahead`, found by walking the tree, and a cell keeps its id from frame to frame.
    Particles far_to_near(Vec3 ahead) const;

private:
    struct Cell {
        /// Its code at the deepest level, and below that five bits for its own level. So a node comes before its
        /// children.
        std::uint64_t key = 0;
        float area = 0;
        /// These three are sums, weighed by area.
        Vec3 color;
        Vec3 velocity;
        float age = 0;
    };

    Vec3d center_of(std::uint64_t code, int level) const;
    void show(const Cell& cell, std::size_t index, Particles& shown) const;

    OctreeSettings settings_;
    std::vector<Cell> cells_;
};

}  // namespace mote
