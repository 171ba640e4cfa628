// The transmittance from a lamp through particles and volumes, T = exp(-τ). The optical depth τ is stored in a 3D grid
// in the lamp's space, much as in opacity shadow maps (Kim and Neumann 2001).
#pragma once

#include <span>

#include "math/affine.h"
#include "render/light.h"
#include "simd/column.h"

namespace mote {

/// Shadow casters: soft spheres, each with an extinction cross-section of `strength · alpha · π (size · radius)² / 3`.
struct Casters {
    const Column3* position = nullptr;
    const Column<float>* radius = nullptr;
    const Column<float>* alpha = nullptr;
    float size = 1;
    float strength = 1;
    /// True for voxels, which get a wider footprint so that their lattice does not alias against the grid.
    bool is_lattice = false;
    // Physical shading alone reads these two.
    Vec3 color{1, 1, 1};  ///< Multiplies `strength` for each channel.
    float thinness = 1;   ///< A flattened voxel's shortest side, over the mean of its sides.
};

/// The grid's coordinates. Two run across the light and one along it: for a lamp with a position, the stereographic
/// projection of the direction, and the distance. Each is then warped by n / sqrt(1 + n²), so that the grid covers all
/// of space, its cells are smallest among the casters, and a stray particle does not blur the shadows of the rest.
struct LightSpace {
    Affine light_from_world;
    bool has_position = false;
    Vec3 center;
    Vec3 inverse_scale{1, 1, 1};
    Vec3i cells;
};

/// A hash of the casters' positions, radii and alphas.
std::uint64_t fingerprint_of(std::span<const Casters> casters);

struct TransmittanceGrid {
    LightSpace space;
    /// The optical depth at the centre of each cell, x fastest. Null if nothing casts a shadow.
    float* depths = nullptr;

    /// The result does not depend on the number of threads or the width of vectors. `thinness` multiplies the spacing
    /// of the slices along the light. With a `fingerprint_of` the casters, a grid that nothing has changed is kept.
    void build(const Lamp& lamp, std::span<const Casters> casters, double thinness = 1,
               std::optional<std::uint64_t> fingerprint = {});
    /// The optical depth from the lamp to each position. Against self-shadowing, it is looked up nearer the lamp by
    /// half of each radius, unless there are none, and then by `cells`.
    void look_up(const Column3& positions, const Column<float>& radii, float cells, Column<float>& result) const;

private:
    std::unique_ptr<float[]> memory_;
    std::size_t capacity_ = 0;
    std::optional<std::uint64_t> inputs_;  ///< A hash of all that it was built from.
};

}  // namespace mote
