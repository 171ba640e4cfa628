// Softened inverse-square attraction (Plummer softening) toward the centre of each voxel. This file only stores the
// strength.
#include "bake/voxel_force.h"

namespace mote {
namespace {

class Attraction final : public VoxelForce {
    void declare(Parameters& parameters) override {
        parameters.add("strength", strength_,
                       {"Strength of the attraction: μ in an acceleration of μ r / (r² + 0.15²)^1.5, at r voxels from "
                        "the voxel's centre. Above about 100, orbits are too fast for 120 steps a second.",
                        "voxels³/s²"});
    }

    void describe(const Canvas& /*canvas*/, ForceTerms& terms) const override {
        terms.set(attribute::force_attraction, strength_);
    }

    float strength_ = 2;
};

}  // namespace

TypeEntry<VoxelForce> attraction_voxel_force() {
    return type_entry<VoxelForce, Attraction>(
        "attraction",
        "Gravity toward the centre of each voxel. Particles born in the voxel start on a circular orbit.");
}

}  // namespace mote
