// Multiple scattering by the method of discrete ordinates (Chandrasekhar 1950): the radiance ψ is carried through a
// grid in 48 directions ω, by
//     ω · ∇ψ + σt ψ = σs Σ (2l + 1) g_l ψ_l(ω) + q(ω)
// where ψ_l is the part of ψ in spherical harmonics of degree l ≤ 2, g_l are the phase function's moments, and q is the
// light that is emitted or scattered for the first time. There is no noise, and no light is lost or made.
#pragma once

#include "render/scattering/lattice.h"

namespace mote {

constexpr int ordinates_per_octant = 6;
constexpr int ordinate_count = 8 * ordinates_per_octant;
/// Bits 0, 1 and 2 of `index / ordinates_per_octant` are set where x, y and z are negative.
Vec3 ordinate(int index);

/// The real spherical harmonics up to degree 2, scaled so that the mean of each one's square is 1.
std::array<float, 9> harmonics_of(Vec3 direction);
constexpr std::array<int, 9> harmonic_degrees{0, 1, 1, 1, 2, 2, 2, 2, 2};

/// The means of a radiance times each harmonic, by the direction in which it travels.
using Moments = std::array<Float4, 9>;

/// The radiance in one direction, with the harmonics of each degree multiplied by its weight.
Float4 radiance_of(const Moments& moments, Vec3 direction, const std::array<float, 3>& weights);

/// The moments of a phase function with anisotropy g, for l from 0 to 2, once its peak is cut off.
std::array<float, 3> phase_moments(float g);

/// The solid surfaces between a cell and its neighbours.
struct Walls {
    /// Bit 2a is for the low side on axis a, and bit 2a + 1 for the high side.
    unsigned closed = 0;
    std::array<Float4, 6> radiance{};  ///< From each closed side, into the cell.
};

struct TransportProblem {
    CellLattice lattice;

    /// A cell that holds matter.
    struct Cell {
        int index = 0;
        Float4 extinction{};
        Float4 scattering{};
        float g = 0;
        Moments source{};  ///< Of q.
        /// Multiplies both sides of the cell's equation. The light that crosses a side is multiplied by the harmonic
        /// mean of the two cells' couplings, so a coupling below 1 slows diffusion.
        float coupling = 1;
        Float4 source_toward_eye{};  ///< q in the direction of the camera; see view_sweep.h.
    };
    std::vector<Cell> cells;  ///< By rising index.

    std::vector<std::int32_t>
        wall_numbers;  ///< For each cell of the lattice, or for none: its place in `walls`, or -1.
    std::vector<Walls> walls;

    /// The radiance that enters, for each octant and axis: the ordinates of each cell of the face, whose two other axes
    /// are in cyclic order, the first fastest.
    using Face = std::vector<std::array<Float4, ordinates_per_octant>>;
    std::array<std::array<Face, 3>, 8> inflow;

    unsigned closed_sides(int index) const {
        return wall_numbers.empty() || wall_numbers[index] < 0 ? 0 : walls[wall_numbers[index]].closed;
    }
};

/// Returns the moments of ψ in each cell of the lattice.
std::vector<Moments> solve_transport(const TransportProblem& problem);

}  // namespace mote
