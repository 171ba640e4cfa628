// A coarse grid of the media in one part of a scene, on which light is scattered many times, and which rays pass
// through.
//
// The forward peak of each phase function is cut off, and counts as not scattered at all; see forward_peak.h.
#pragma once

#include "render/rays/ray.h"
#include "render/scattering/forward_peak.h"
#include "render/scattering/lattice.h"
#include "render/scattering/matter.h"

namespace mote {

/// The mean transmittance within a step of that optical depth, of which `passed` is the `decay`.
inline Float4 mean_decay(Float4 depth, Float4 passed) {
    return depth < 0.02F ? 1.F - 0.5F * depth : (1.F - passed) / max(depth, float4(0.02F));
}

struct MediumGrid {
    CellLattice lattice;
    // Each has a value for each cell, per metre, for red, green and blue.
    std::vector<Float4> extinction;
    std::vector<Float4> scattering;  ///< Its fourth number is the mean of g.
    std::vector<Float4> emission;    ///< As it lights other things. Sparks count too.
    /// The same as rays see it, without sparks. Its fourth number is the mean `illumination`.
    std::vector<Float4> seen_emission;
    /// The light that each cell scatters, per metre. It is empty until that is known, and rays are then only absorbed.
    std::vector<Float4> in_scatter;
    /// The cells that hold anything.
    Box occupied;

    /// The optical depth along a ray, by samples that are `jitter` of the way through each step.
    Float4 optical_depth(const Ray& ray, float jitter) const;

    struct March {
        float jitter = 0.5F;
        bool is_sharp = false;     ///< Whether the ray is a reflection that needs fine steps.
        float emission_share = 0;  ///< How much of the emission the ray is to find.
    };
    /// Adds the light along the ray, times `throughput`, to `light`, and attenuates `throughput`.
    void march(const Ray& ray, const March& how, Float4& throughput, Float4& light) const;
};

/// One grid for each group of media that lie together. `budget` is about the most cells that one grid may have.
std::vector<MediumGrid> grids_of(std::span<const Matter> matter, float budget);

}  // namespace mote
