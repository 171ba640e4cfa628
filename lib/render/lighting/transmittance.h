// How much of a lamp's light gets through particles and volumes: a grid of optical depth, seen from the lamp.
#pragma once

#include <span>

#include "math/affine.h"
#include "render/light.h"
#include "simd/column.h"

namespace mote {

/// Soft balls that block light. Each hides an area of `strength · alpha · π (size · radius)² / 3`.
struct Casters {
    const Column3* position = nullptr;
    const Column<float>* radius = nullptr;
    const Column<float>* alpha = nullptr;
    float size = 1;
    float strength = 1;
    /// Voxels are spread more widely, or their lattice would beat against the grid's.
    bool is_lattice = false;
};

/// The grid's coordinates. Two run across the light and one along it: for a lamp with a position, the stereographic
/// projection of the direction, and the distance. Each is then bent by n / sqrt(1 + n²), so that the grid covers all
/// of space, its cells are smallest among the casters, and a stray particle does not blur the shadows of the rest.
struct LightSpace {
    Affine light_from_world;
    bool has_position = false;
    Vec3 center;
    Vec3 inverse_scale{1, 1, 1};
    Vec3i cells;
};

struct TransmittanceGrid {
    LightSpace space;
    /// At the middle of each cell, x fastest. Null if nothing casts a shadow.
    float* depths = nullptr;

    /// The result does not depend on the number of threads or the width of vectors.
    void build(const Lamp& lamp, std::span<const Casters> casters);

private:
    std::unique_ptr<float[]> memory_;
    std::size_t capacity_ = 0;
};

}  // namespace mote
