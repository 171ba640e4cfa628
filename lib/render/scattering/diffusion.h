// The diffusion of light in a thick medium: -∇ · D ∇φ + σa φ = s, for the mean radiance φ. D is 1 / (3 σtr) + h / 4, as
// in an upwind sweep with cells of size h. Light that reaches empty space or a wall is lost.
#pragma once

#include <span>

#include "render/scattering/lattice.h"

namespace mote {

class Diffusion {
public:
    struct Cell {
        int index = 0;        ///< In the lattice.
        unsigned closed = 0;  ///< As in `Walls`.
        Float4 absorption{};
        Float4 transport{};  ///< σtr: the extinction, less the scattering that keeps its direction.
        float coupling = 1;  ///< As in `TransportProblem::Cell`.
    };

    Diffusion(const CellLattice& lattice, std::span<const Cell> cells);

    /// A rough φ for each of the cells, by conjugate gradients. It is 0 in those that are nearly empty.
    std::vector<Float4> solve(std::span<const Float4> sources) const;
    /// The mean of the radiance times its direction along one axis, in one of the cells.
    Float4 current(std::span<const Float4> solution, std::size_t cell, int axis) const;

private:
    /// A cell that is thick enough to take part.
    struct Node {
        std::uint32_t cell = 0;
        /// On each side, a node's number, or that of the spare one after the last, whose φ stays 0.
        std::array<std::uint32_t, 6> neighbours{};
        std::array<Float4, 3> conductances{};  ///< Toward the high side on each axis.
        Float4 diagonal{};
        Float4 transport{};
        float coupling = 1;
    };

    Vec3 spacing_;
    std::vector<Node> nodes_;
    std::vector<std::uint32_t> node_of_cell_;
};

}  // namespace mote
