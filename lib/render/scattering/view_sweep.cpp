#include "render/scattering/view_sweep.h"

#include "os/parallel.h"
#include "render/scattering/medium_grid.h"

namespace mote {
namespace {

/// The radiance that enters the lattice along `axis` at a cell on its border, from the ordinates nearest `direction`.
Float4 inflow_along(const TransportProblem& problem, Vec3i cell, int axis, Vec3 direction) {
    const int first = (axis + 1) % 3;
    const int place = cell[(axis + 2) % 3] * problem.lattice.cells[first] + cell[first];
    Float4 sum{};
    float total = 1e-30F;
    for (int index = 0; index < ordinate_count; ++index) {
        const int octant = index / ordinates_per_octant;
        if (((octant >> axis & 1) != 0) == (direction[axis] < 0)) {
            const float cosine = std::max(dot(ordinate(index), direction), 0.F);
            const float fourth = cosine * cosine * cosine * cosine;
            sum += fourth * fourth * problem.inflow[octant][axis][place][index % ordinates_per_octant];
            total += fourth * fourth;
        }
    }
    return sum / total;
}

/// The numbers of the cells along an axis, each after the one from which the light reaches it.
std::vector<int> upwind_order(const CellLattice& lattice, std::span<const Vec3> toward_eye, int axis) {
    std::vector<int> order;
    const int count = lattice.cells[axis];
    while (std::ssize(order) < count && toward_eye[order.size() * lattice.strides()[axis]][axis] >= 0) {
        order.push_back(static_cast<int>(order.size()));
    }
    for (int cell = count - 1; std::ssize(order) < count; --cell) {
        order.push_back(cell);
    }
    return order;
}

}  // namespace

std::vector<Float4> sweep_toward_eye(const TransportProblem& problem, std::span<const Moments> moments,
                                     std::span<const Vec3> toward_eye) {
    const CellLattice& lattice = problem.lattice;
    std::vector<Float4> sources(lattice.size());
    std::vector<Float4> extinction(lattice.size());
    parallel_items(problem.cells.size(), [&](std::size_t slot) {
        const TransportProblem::Cell& cell = problem.cells[slot];
        extinction[cell.index] = cell.extinction;
        sources[cell.index] =
            cell.source_toward_eye +
            cell.scattering *
                max(radiance_of(moments[cell.index], toward_eye[cell.index], phase_moments(cell.g)), Float4{});
    });
    std::vector<Float4> radiance(lattice.size());
    const std::array orders{upwind_order(lattice, toward_eye, 0), upwind_order(lattice, toward_eye, 1),
                            upwind_order(lattice, toward_eye, 2)};
    const auto cross = [&](Vec3i cell) {
        const int index = lattice.index_of(cell);
        const Vec3 direction = toward_eye[index];
        const Vec3 crossing = abs(direction) / lattice.spacing;
        Float4 gained{};
        for (int axis = 0; axis < 3; ++axis) {
            const int side = 2 * axis + (direction[axis] < 0 ? 1 : 0);
            Vec3i before = cell;
            before[axis] += direction[axis] < 0 ? 1 : -1;
            gained += crossing[axis] * ((problem.closed_sides(index) >> side & 1U) != 0
                                            ? problem.walls[problem.wall_numbers[index]].radiance[side]
                                        : lattice.has(before) ? radiance[lattice.index_of(before)]
                                                              : inflow_along(problem, cell, axis, direction));
        }
        // The exact decay over the mean path through the cell.
        const float path = 1 / (crossing.x + crossing.y + crossing.z + 1e-30F);
        const Float4 depth = path * extinction[index];
        const Float4 passed = decay(depth);
        const Float4 found = path * (passed * gained + mean_decay(depth, passed) * sources[index]);
        // Denormal numbers are slow.
        radiance[index] = found * found < 1e-30F ? Float4{} : found;
    };
    for (const int z : orders[2]) {
        for (const int y : orders[1]) {
            for (const int x : orders[0]) {
                cross({x, y, z});
            }
        }
    }
    return radiance;
}

}  // namespace mote
