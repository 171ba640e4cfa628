// Level of detail for dust: particles are merged into the cells of a linear octree, older particles into larger cells.
// A cell's code is its Morton code (its coordinates with their bits interleaved), so sorting by code builds the tree:
// each node is a run of the list.
//
// To avoid popping, a particle is splatted with trilinear weights into the eight cells around it, and blended between
// two levels. The weights change continuously as it moves and ages.
#pragma once

#include "config/codecs.h"
#include "math/affine.h"
#include "particles/particles.h"

namespace mote {

struct OctreeSettings {
    static constexpr Heading heading{
        "octree", "Merges particles into the cells of an octree. Older particles go into larger cells."};

    float size = 1024;
    Vec3 center;
    int depth = 12;
    float growth = 0.5F;

    void declare(Parameters& parameters) {
        parameters.add("size", size,
                       {"Side of the octree's root cube. Particles outside the cube are left out.", "m", above(0)});
        parameters.add("center", center, {"Centre of the octree's root cube.", "m"});
        parameters.add("depth", depth,
                       {"Number of times that `size` is halved to give the smallest cells, which hold the youngest "
                        "particles. Higher values keep finer detail.",
                        "", between(1, 18)});
        parameters.add("growth", growth,
                       {"Rate at which a particle's cell widens with age. Higher values blur old particles sooner.",
                        "m/s", at_least(0)});
    }
};

class Octree {
public:
    Octree(const OctreeSettings& settings, const Particles& particles);

    /// One particle for each cell, which hides as much as the dust merged into that cell did. They are sorted back to
    /// front along `ahead`, by a best-first walk of the tree. A cell keeps its id from frame to frame.
    Particles far_to_near(Vec3 ahead) const;

private:
    struct Cell {
        /// The cell's Morton code at the deepest level, followed by five low bits for its own level. So a node sorts
        /// before its children.
        std::uint64_t key = 0;
        float area = 0;
        /// These three are sums, weighted by `area`.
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
