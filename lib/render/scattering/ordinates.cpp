// Each sweep is upwind, by finite volumes, and so never gives negative light. Upwinding adds h / 4 to the diffusion
// coefficient 1 / (3 σ), where h is the cell's size; some more isotropic scattering takes that off again.
//
// Alone, sweeps would need about τ² rounds in a cloud of optical depth τ. So after each, the error is estimated by
// diffusion (diffusion synthetic acceleration; Alcouffe 1977).
#include "render/scattering/ordinates.h"

#include <numeric>

#include "math/color.h"
#include "os/parallel.h"
#include "render/scattering/diffusion.h"
#include "render/scattering/medium_grid.h"

namespace mote {
namespace {

// The level-symmetric set S6 (Lathrop and Carlson 1965).
constexpr float low_cosine = 0.2666354F;
constexpr float middle_cosine = 0.6815077F;
constexpr float high_cosine = 0.9261809F;
constexpr std::array<Vec3, ordinates_per_octant> octant_directions{{{high_cosine, low_cosine, low_cosine},
                                                                    {low_cosine, high_cosine, low_cosine},
                                                                    {low_cosine, low_cosine, high_cosine},
                                                                    {low_cosine, middle_cosine, middle_cosine},
                                                                    {middle_cosine, low_cosine, middle_cosine},
                                                                    {middle_cosine, middle_cosine, low_cosine}}};
constexpr float axial_weight = 0.1761261F / 8;
constexpr float diagonal_weight = 1.F / 24 - axial_weight;

/// What the sweeps need of a cell that holds matter.
struct SweptCell {
    Float4 extinction{};
    Moments source{};
    Moments found{};
    bool is_even = true;           ///< Whether all of `sides` are 1.
    std::array<float, 6> sides{};  ///< The coupling through each, over the cell's own.
};

/// Carries the light of one octant through the lattice, a block at a time.
class OctantSweep {
public:
    OctantSweep(const TransportProblem& problem, int octant)
        : problem_(problem), octant_(octant), faces_(problem.inflow[octant]) {
        for (int which = 0; which < ordinates_per_octant; ++which) {
            const std::array<float, 9> values = harmonics_of(ordinate(octant * ordinates_per_octant + which));
            const Vec3 crossing = octant_directions[which] / problem.lattice.spacing;
            const float total = crossing.x + crossing.y + crossing.z;
            Constants& own = constants_[which];
            own.total = float4(total);
            for (int axis = 0; axis < 3; ++axis) {
                own.shares[axis] = float4(crossing[axis] / total);
            }
            for (int term = 0; term < 9; ++term) {
                own.harmonics[term] = float4(values[term]);
                own.weighted[term] = float4((which < 3 ? axial_weight : diagonal_weight) * values[term]);
            }
        }
    }

    /// Block `step`, of the eight in the order that the light takes. `Terms` harmonics are used; `everywhere`, unless
    /// it is null, receives the moments of every cell.
    template <int Terms>
    void sweep_block(int step, std::span<const std::int32_t> slots, std::span<SweptCell> cells, Moments* everywhere) {
        const CellLattice& lattice = problem_.lattice;
        const Vec3i half = lattice.cells / 2;
        const Vec3i start = Boxi{{}, half}.corner(step);
        const auto oriented = [&](int count, int axis) {
            return (octant_ >> axis & 1) != 0 ? lattice.cells[axis] - 1 - count : count;
        };
        for (int k = start.z; k < start.z + half.z; ++k) {
            for (int j = start.y; j < start.y + half.y; ++j) {
                for (int i = start.x; i < start.x + half.x; ++i) {
                    const Vec3i cell{oriented(i, 0), oriented(j, 1), oriented(k, 2)};
                    const int index = lattice.index_of(cell);
                    const std::array flows{&faces_[0][cell.z * lattice.cells.y + cell.y],
                                           &faces_[1][cell.x * lattice.cells.z + cell.z],
                                           &faces_[2][cell.y * lattice.cells.x + cell.x]};
                    meet_walls(index, flows);
                    SweptCell* const matter = slots[index] >= 0 ? &cells[slots[index]] : nullptr;
                    cross<Terms>(matter, flows);
                    if (everywhere != nullptr) {
                        add_moments<9>(*flows[0], everywhere[index]);
                    } else if (matter != nullptr) {
                        add_moments<Terms>(*flows[0], matter->found);
                    }
                }
            }
        }
    }

private:
    using Flow = std::array<Float4, ordinates_per_octant>;

    struct Constants {
        Float4 total;  ///< The sum over the axes of |ω| / h.
        std::array<Float4, 3> shares;
        Moments harmonics;
        Moments weighted;
    };

    int entry_side(int axis) const { return 2 * axis + (octant_ >> axis & 1); }

    void meet_walls(int index, const std::array<Flow*, 3>& flows) const {
        if (const unsigned closed = problem_.closed_sides(index); closed != 0) {
            for (int axis = 0; axis < 3; ++axis) {
                if (const int side = entry_side(axis); (closed >> side & 1U) != 0) {
                    flows[axis]->fill(problem_.walls[problem_.wall_numbers[index]].radiance[side]);
                }
            }
        }
    }

    /// Replaces the light that enters a cell on three sides by that which leaves it.
    template <int Terms>
    void cross(const SweptCell* matter, const std::array<Flow*, 3>& flows) const {
        for (int which = 0; which < ordinates_per_octant; ++which) {
            const Constants& own = constants_[which];
            Float4 radiance = own.shares[0] * (*flows[0])[which] + own.shares[1] * (*flows[1])[which] +
                              own.shares[2] * (*flows[2])[which];
            if (matter != nullptr) {
                Float4 total = own.total;
                if (!matter->is_even) {
                    radiance = Float4{};
                    Float4 sum{};
                    for (int axis = 0; axis < 3; ++axis) {
                        const Float4 share = matter->sides[entry_side(axis)] * own.shares[axis];
                        radiance += share * (*flows[axis])[which];
                        sum += share;
                    }
                    total *= sum;
                }
                Float4 source = matter->source[0];
#pragma GCC unroll 8
                for (int term = 1; term < Terms; ++term) {
                    source += own.harmonics[term] * matter->source[term];
                }
                radiance = (source + own.total * radiance) / (matter->extinction + total);
                // Denormal numbers are slow.
                radiance = radiance * radiance < 1e-30F ? Float4{} : radiance;
            }
            (*flows[0])[which] = (*flows[1])[which] = (*flows[2])[which] = radiance;
        }
    }

    template <int Terms>
    void add_moments(const Flow& flow, Moments& moments) const {
#pragma GCC unroll 9
        for (int term = 0; term < Terms; ++term) {
            Float4 sum = moments[term];
#pragma GCC unroll 6
            for (int which = 0; which < ordinates_per_octant; ++which) {
                sum += constants_[which].weighted[term] * flow[which];
            }
            moments[term] = sum;
        }
    }

    const TransportProblem& problem_;
    int octant_;
    std::array<TransportProblem::Face, 3> faces_;
    std::array<Constants, ordinates_per_octant> constants_;
};

class TransportSolver {
public:
    explicit TransportSolver(const TransportProblem& problem)
        : problem_(problem),
          slots_(problem.lattice.size(), -1),
          cells_(problem.cells.size()),
          extra_(cells_.size()),
          guess_(cells_.size()) {
        const float spacing = smallest(problem.lattice.spacing);
        std::vector<Diffusion::Cell> diffusing(cells_.size());
        for (std::size_t slot = 0; slot < cells_.size(); ++slot) {
            const TransportProblem::Cell& cell = problem.cells[slot];
            slots_[cell.index] = static_cast<std::int32_t>(slot);
            is_isotropic_ = is_isotropic_ && cell.g == 0;
            const Float4 turning = (1 - phase_moments(cell.g)[1]) * cell.scattering;
            const Float4 absorption = cell.extinction - cell.scattering;
            const Float4 excess = min(0.75F * spacing * (turning + absorption), float4(0.85F));
            extra_[slot] = turning * excess / (1.F - excess);
            cells_[slot].extinction = cell.extinction + extra_[slot];
            diffusing[slot] = {cell.index, problem.closed_sides(cell.index), absorption,
                               absorption + turning + extra_[slot], cell.coupling};
        }
        parallel_items(cells_.size(), [&](std::size_t slot) { couple(slot); });
        diffusion_.emplace(problem.lattice, diffusing);
    }

    std::vector<Moments> solve() {
        constexpr int most_rounds = 24;
        constexpr double tolerance = 0.004;
        for (int round = 0; round < most_rounds && !cells_.empty(); ++round) {
            sweep(nullptr);
            if (improve_guess() < tolerance) {
                break;
            }
        }
        std::vector<Moments> everywhere(problem_.lattice.size());
        sweep(everywhere.data());
        return everywhere;
    }

private:
    void couple(std::size_t slot) {
        const CellLattice& lattice = problem_.lattice;
        const TransportProblem::Cell& cell = problem_.cells[slot];
        for (int side = 0; side < 6; ++side) {
            Vec3i beside = lattice.cell_of(cell.index);
            beside[side / 2] += side % 2 * 2 - 1;
            const std::int32_t other = lattice.has(beside) ? slots_[lattice.index_of(beside)] : -1;
            const float coupling = other >= 0 ? problem_.cells[other].coupling : 1;
            cells_[slot].sides[side] = 2 * coupling / (coupling + cell.coupling);
            cells_[slot].is_even = cells_[slot].is_even && coupling == cell.coupling;
        }
    }

    /// The eight octants start in eight corners, and are never in one block at once. So every cell takes its terms in a
    /// fixed order.
    void sweep(Moments* everywhere) {
        parallel_items(cells_.size(), [&](std::size_t slot) {
            const TransportProblem::Cell& cell = problem_.cells[slot];
            const std::array<float, 3> phase = phase_moments(cell.g);
            for (int term = 0; term < (is_isotropic_ ? 1 : 9); ++term) {
                cells_[slot].source[term] =
                    cell.source[term] + phase[harmonic_degrees[term]] * cell.scattering * guess_[slot][term];
                cells_[slot].found[term] = Float4{};
            }
            cells_[slot].source[0] += extra_[slot] * guess_[slot][0];
        });
        std::array<std::optional<OctantSweep>, 8> octants;
        for (int step = 0; step < 8; ++step) {
            parallel_for(octants.size(), [&](std::size_t which) {
                OctantSweep& octant =
                    step == 0 ? octants[which].emplace(problem_, static_cast<int>(which)) : *octants[which];
                is_isotropic_ ? octant.sweep_block<1>(step, slots_, cells_, everywhere)
                              : octant.sweep_block<9>(step, slots_, cells_, everywhere);
            });
        }
    }

    /// Returns how much the scattered light has changed, as a fraction of all of it.
    double improve_guess() {
        std::vector<Float4> errors(cells_.size());
        parallel_items(cells_.size(), [&](std::size_t slot) {
            errors[slot] = (problem_.cells[slot].scattering + extra_[slot]) * (cells_[slot].found[0] - guess_[slot][0]);
        });
        errors = diffusion_->solve(errors);
        std::vector<Vec2d> sums(chunk_count(cells_.size(), 2048));
        parallel_chunks(cells_.size(), 2048, [&](Chunk chunk) {
            for (std::size_t slot = chunk.begin; slot < chunk.end; ++slot) {
                const Float4 before = guess_[slot][0];
                guess_[slot] = cells_[slot].found;
                guess_[slot][0] = max(guess_[slot][0] + errors[slot], Float4{});
                for (int axis = 0; axis < 3 && !is_isotropic_; ++axis) {
                    guess_[slot][1 + axis] += std::numbers::sqrt3_v<float> * diffusion_->current(errors, slot, axis);
                }
                const Vec3 weights = xyz(problem_.cells[slot].scattering);
                sums[chunk.index] = sums[chunk.index] + Vec2d{dot(weights, abs(xyz(guess_[slot][0] - before))),
                                                              dot(weights, xyz(guess_[slot][0]))};
            }
        });
        const Vec2d total = std::accumulate(sums.begin(), sums.end(), Vec2d{0, 1e-300});
        return total.x / total.y;
    }

    const TransportProblem& problem_;
    std::vector<std::int32_t> slots_;
    std::vector<SweptCell> cells_;
    std::vector<Float4> extra_;
    std::vector<Moments> guess_;
    std::optional<Diffusion> diffusion_;
    bool is_isotropic_ = true;
};

}  // namespace

Vec3 ordinate(int index) {
    return Box{Vec3::all(1), Vec3::all(-1)}.corner(index / ordinates_per_octant) *
           octant_directions[index % ordinates_per_octant];
}

std::array<float, 9> harmonics_of(Vec3 direction) {
    constexpr float root_3 = std::numbers::sqrt3_v<float>;
    constexpr float root_5 = 2.236068F;
    constexpr float root_15 = root_3 * root_5;
    const auto [x, y, z] = direction;
    return {1,
            root_3 * x,
            root_3 * y,
            root_3 * z,
            root_15 * x * y,
            root_15 * y * z,
            root_15 * z * x,
            root_15 / 2 * (x * x - y * y),
            root_5 / 2 * (3 * z * z - 1)};
}

Float4 radiance_of(const Moments& moments, Vec3 direction, const std::array<float, 3>& weights) {
    const std::array<float, 9> harmonics = harmonics_of(direction);
    Float4 sum{};
    for (std::size_t term = 0; term < harmonics.size(); ++term) {
        sum += weights[harmonic_degrees[term]] * harmonics[term] * moments[term];
    }
    return sum;
}

std::array<float, 3> phase_moments(float g) {
    const float peak = peak_fraction(g);
    return {1, (g - peak) / (1 - peak), (g * g - peak) / (1 - peak)};
}

std::vector<Moments> solve_transport(const TransportProblem& problem) {
    return TransportSolver(problem).solve();
}

}  // namespace mote
