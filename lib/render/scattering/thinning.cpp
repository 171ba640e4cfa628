#include "render/scattering/thinning.h"

#include "math/math.h"
#include "os/parallel.h"

namespace mote {
namespace {

/// For each cell, the least optical depth from its centre out of the lattice along an axis.
std::vector<float> depths_below_surface(const CellLattice& lattice, std::span<const float> extinction) {
    std::vector<float> depths(lattice.size(), endless);
    for (int axis = 0; axis < 3; ++axis) {
        const int count = lattice.cells[axis];
        const int stride = lattice.strides()[axis];
        parallel_chunks(lattice.size() / count, 256, [&](Chunk lines) {
            for (auto line = static_cast<int>(lines.begin); std::cmp_less(line, lines.end); ++line) {
                const int first = line / stride * stride * count + line % stride;
                for (const bool is_reversed : {false, true}) {
                    float depth = 0;
                    for (int step = 0; step < count; ++step) {
                        const int index = first + stride * (is_reversed ? count - 1 - step : step);
                        const float own = lattice.spacing[axis] * extinction[index];
                        depths[index] = std::min(depths[index], depth + own / 2);
                        // Beyond a gap, the medium has a surface again.
                        depth = saturate(4 * own) * depth + own;
                    }
                }
            }
        });
    }
    return depths;
}

/// How much of its lost optical depth a cell gets back. Those at the surface get none, and the next make up for them.
float restored_share(float depth) {
    const auto integral = [](float to) { return to * smoothstep((to - 1.5F) / 3.5F); };
    return depth < 6 ? integral(depth + 0.5F) - integral(depth - 0.5F) : 1;
}

}  // namespace

ThinnedMedium::ThinnedMedium(const MediumGrid& grid) : extinction(grid.extinction) {
    std::vector<float> transport(extinction.size());
    std::vector<float> fractions;
    for (std::size_t index = 0; index < extinction.size(); ++index) {
        if (largest(xyz(extinction[index] + grid.emission[index])) > 0) {
            const Float4 scattering = float4(xyz(grid.scattering[index]));
            const float g = grid.scattering[index][3];
            const float own = largest(xyz(extinction[index] - std::max(phase_moments(g)[1], 0.F) * scattering));
            const float depth = std::min(smallest(grid.lattice.spacing) / thickest_cell * own, 1e8F);
            const float kept = fractions.emplace_back(1 / std::sqrt(std::sqrt(1 + depth * depth * depth * depth)));
            extinction[index] *= kept;
            transport[index] = kept * own;
            cells.push_back(
                {static_cast<int>(index), extinction[index], kept * scattering, g, {kept * grid.emission[index]}});
        }
    }
    if (std::ranges::all_of(fractions, [](float kept) { return kept > 0.999F; })) {
        return;
    }
    const std::vector<float> depths = depths_below_surface(grid.lattice, transport);
    parallel_items(cells.size(), [&](std::size_t slot) {
        TransportProblem::Cell& cell = cells[slot];
        const float resistance = std::min(1 + restored_share(depths[cell.index]) * (1 / fractions[slot] - 1), 100.F);
        cell.coupling = 1 / resistance;
        // Light then dies away over as many metres as in the medium itself, and its glow stays as bright.
        cell.extinction += (resistance * resistance - 1) * max(cell.extinction - cell.scattering, Float4{});
        cell.source[0] *= resistance * resistance;
    });
}

}  // namespace mote
