#include "render/scattering/diffusion.h"

#include <numeric>

#include "os/parallel.h"

namespace mote {
namespace {

/// The sum of `term(index)`, in a fixed order.
template <class Term>
Float4 parallel_sum(std::size_t count, const Term& term) {
    constexpr std::size_t terms_per_chunk = 4096;
    std::vector<Float4> sums(chunk_count(count, terms_per_chunk));
    parallel_chunks(count, terms_per_chunk, [&](Chunk chunk) {
        Float4 sum{};
        for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
            sum += term(index);
        }
        sums[chunk.index] = sum;
    });
    return std::accumulate(sums.begin(), sums.end(), Float4{});
}

Float4 quotient(Float4 above, Float4 below) {
    return below > 0.F ? above / max(below, float4(1e-36F)) : Float4{};
}

}  // namespace

Diffusion::Diffusion(const CellLattice& lattice, std::span<const Cell> cells) : spacing_(lattice.spacing) {
    constexpr float thinnest = 0.015F;
    const float least = thinnest / smallest(spacing_);
    const auto is_thick = [&](const Cell& cell) { return largest(xyz(cell.transport)) > least; };
    const auto spare = static_cast<std::uint32_t>(std::ranges::count_if(cells, is_thick));
    std::vector<std::uint32_t> numbers(lattice.size(), spare);
    node_of_cell_.assign(cells.size(), spare);
    for (std::uint32_t cell = 0; cell < cells.size(); ++cell) {
        if (is_thick(cells[cell])) {
            numbers[cells[cell].index] = node_of_cell_[cell] = static_cast<std::uint32_t>(nodes_.size());
            nodes_.push_back({.cell = cell,
                              .transport = max(cells[cell].transport, float4(least)),
                              .coupling = cells[cell].coupling});
        }
    }
    parallel_items(spare, [&](std::size_t number) {
        Node& node = nodes_[number];
        const Cell& cell = cells[node.cell];
        node.diagonal = cell.coupling * max(cell.absorption, Float4{});
        for (int side = 0; side < 6; ++side) {
            const int axis = side / 2;
            Vec3i other = lattice.cell_of(cell.index);
            other[axis] += side % 2 * 2 - 1;
            std::uint32_t neighbour =
                lattice.has(other) && (cell.closed >> side & 1U) == 0 ? numbers[lattice.index_of(other)] : spare;
            if (neighbour != spare && (cells[nodes_[neighbour].cell].closed >> (side ^ 1) & 1U) != 0) {
                neighbour = spare;
            }
            const float h = spacing_[axis];
            Float4 conductance = float4(0.25F / h);
            if (neighbour != spare) {
                conductance += 2.F / (3 * h * h * (node.transport + nodes_[neighbour].transport));
            } else {
                conductance *= 2.F;
            }
            conductance *= 2 / (1 / cell.coupling + (neighbour != spare ? 1 / nodes_[neighbour].coupling : 1));
            node.neighbours[side] = neighbour;
            node.conductances[axis] = conductance;
            node.diagonal += conductance;
        }
    });
    nodes_.emplace_back();
}

std::vector<Float4> Diffusion::solve(std::span<const Float4> sources) const {
    constexpr int most_steps = 80;
    constexpr float tolerance = 0.01F;
    const std::size_t count = nodes_.size() - 1;
    std::vector<Float4> solution(sources.size());
    std::vector<Float4> residual(count);
    std::vector<Float4> direction(count + 1);
    std::vector<Float4> product(count);
    Float4 norm = parallel_sum(count, [&](std::size_t number) {
        residual[number] = nodes_[number].coupling * sources[nodes_[number].cell];
        direction[number] = residual[number] / nodes_[number].diagonal;
        return residual[number] * direction[number];
    });
    const Float4 enough = tolerance * tolerance * norm;
    for (int step = 0; step < most_steps && largest(xyz(norm - enough)) > 0; ++step) {
        const Float4 stride = quotient(norm, parallel_sum(count, [&](std::size_t number) {
                                           const Node& node = nodes_[number];
                                           Float4 sum = node.diagonal * direction[number];
                                           for (int axis = 0; axis < 3; ++axis) {
                                               const std::uint32_t low = node.neighbours[2 * axis];
                                               sum -=
                                                   nodes_[low].conductances[axis] * direction[low] +
                                                   node.conductances[axis] * direction[node.neighbours[2 * axis + 1]];
                                           }
                                           product[number] = sum;
                                           return sum * direction[number];
                                       }));
        const Float4 before = std::exchange(norm, parallel_sum(count, [&](std::size_t number) {
                                                solution[nodes_[number].cell] += stride * direction[number];
                                                residual[number] -= stride * product[number];
                                                product[number] = residual[number] / nodes_[number].diagonal;
                                                return residual[number] * product[number];
                                            }));
        parallel_items(count, [&, kept = quotient(norm, before)](std::size_t number) {
            direction[number] = product[number] + kept * direction[number];
        });
    }
    return solution;
}

Float4 Diffusion::current(std::span<const Float4> solution, std::size_t cell, int axis) const {
    const std::size_t spare = nodes_.size() - 1;
    if (node_of_cell_[cell] == spare) {
        return Float4{};
    }
    const Node& node = nodes_[node_of_cell_[cell]];
    Float4 sum{};
    for (const int side : {0, 1}) {
        const std::uint32_t number = node.neighbours[2 * axis + side];
        const Node& other = nodes_[number];
        const Float4 outward = number == spare ? 0.25F * solution[cell]
                                               : (solution[cell] - solution[other.cell]) * 2.F /
                                                     (3 * spacing_[axis] * (node.transport + other.transport));
        sum += side == 0 ? -outward : outward;
    }
    return 0.5F * sum;
}

}  // namespace mote
