// Away from the surface the winding number is smooth, and for a closed mesh constant. So it is evaluated only at the
// corners and centres of large empty cubes, and at a few cells of each pocket (a connected set of empty cells within a
// brick). It is evaluated for every cell only where those samples are ambiguous, which is around holes.
#include "voxelize/solid.h"

#include "base/assert.h"
#include "mesh/orientation.h"
#include "volume/nearest.h"

namespace mote {
namespace {

enum class Verdict : std::uint8_t { outside, inside, unsure };

template <class Cells, class WindingAt>
Verdict judge(const Cells& samples, const WindingAt& winding_at) {
    constexpr double doubt = 0.2;
    bool all_inside = true;
    bool all_outside = true;
    for (const Vec3i cell : samples) {
        const double winding = winding_at(cell);
        all_inside = all_inside && winding > 0.5 + doubt;
        all_outside = all_outside && winding < 0.5 - doubt;
        if (!all_inside && !all_outside) {
            return Verdict::unsure;
        }
    }
    return all_inside ? Verdict::inside : Verdict::outside;
}

std::vector<Corners> in_index_space(const Mesh& mesh, const Lattice& lattice) {
    std::vector<Corners> triangles = consistently_oriented(mesh.corners());
    for (Corners& corners : triangles) {
        for (Vec3& corner : corners) {
            corner = (lattice.position_of(corner) - Vec3d::all(0.5)).as<float>();
        }
    }
    return triangles;
}

/// Removes from `open`, and returns, the cells that are connected by faces to the one at `offset`.
std::vector<Vec3i> take_pocket(std::array<bool, Brick::cells>& open, const Brick& brick, int offset) {
    std::vector<Vec3i> pocket{brick.cell_at(offset)};
    open[offset] = false;
    for (std::size_t index = 0; index < pocket.size(); ++index) {
        for (const Vec3i step : face_steps) {
            const Vec3i next = pocket[index] + step;
            if (Brick::origin_of(next) == brick.origin && std::exchange(open[Brick::offset_of(next)], false)) {
                pocket.push_back(next);
            }
        }
    }
    return pocket;
}

}  // namespace

Solid::Solid(const Mesh& mesh, const Lattice& lattice, const VoxelSet& surface)
    : cells_(lattice.cells()),
      voxel_size_(lattice.voxel_size()),
      surface_(surface),
      tree_(in_index_space(mesh, lattice)),
      winding_(tree_) {
    std::vector<Vec3i> origins(surface.bricks().size());
    std::ranges::transform(surface.bricks(), origins.begin(), &Brick::origin);
    const Vec3i corner = Brick::origin_of(cells_.low);
    const auto side = static_cast<int>(std::bit_ceil(static_cast<unsigned>(largest(cells_.high - corner) + 1)));
    std::vector<Brick> bricks(surface.bricks().begin(), surface.bricks().end());
    std::vector<Vec3i> mixed;
    classify(corner, std::max(side, Brick::side), origins, bricks, mixed);
    const std::size_t first = bricks.size();
    bricks.resize(first + mixed.size());
    parallel_for(mixed.size(), [&](std::size_t index) { bricks[first + index] = inside_of(mixed[index]); });
    voxels_ = VoxelSet(std::move(bricks));
}

double Solid::winding_at(Vec3i cell) const {
    // Sample slightly off the centre, since the faces of regular models often pass exactly through it.
    constexpr Vec3d nudge{1.1e-4, 1.7e-4, 2.3e-4};
    return std::abs(winding_.at(cell.as<double>() + nudge));
}

void Solid::classify(Vec3i origin, int side, std::span<const Vec3i> near_surface, std::vector<Brick>& full,
                     std::vector<Vec3i>& mixed) const {
    MOTE_ASSERT(side >= Brick::side && origin == Brick::origin_of(origin));
    const Boxi cube{origin, origin + Vec3i::all(side - 1)};
    if (Boxi{max(cube.low, cells_.low), min(cube.high, cells_.high)}.empty()) {
        return;
    }
    if (near_surface.empty()) {
        std::array<Vec3i, 9> samples{cube.center()};
        for (int corner = 0; corner < 8; ++corner) {
            samples[corner + 1] = cube.corner(corner);
        }
        const Verdict verdict = judge(samples, [&](Vec3i cell) { return winding_at(cell); });
        if (verdict == Verdict::inside) {
            add_full_bricks(cube, full);
        }
        if (verdict != Verdict::unsure) {
            return;
        }
    }
    if (side == Brick::side) {
        mixed.push_back(origin);
        return;
    }
    for (int octant = 0; octant < 8; ++octant) {
        const Vec3i low = Boxi{origin, origin + Vec3i::all(side / 2)}.corner(octant);
        std::vector<Vec3i> within;
        std::ranges::copy_if(near_surface, std::back_inserter(within), [&](Vec3i brick) {
            return smallest(brick - low) >= 0 && largest(brick - low) < side / 2;
        });
        classify(low, side / 2, within, full, mixed);
    }
}

Brick Solid::inside_of(Vec3i origin) const {
    Brick inside{origin};
    const std::int32_t shell = surface_.find_brick(origin);
    std::array<bool, Brick::cells> open{};
    for (int offset = 0; offset < Brick::cells; ++offset) {
        const Vec3i cell = inside.cell_at(offset);
        open[offset] = max(cells_.low, min(cell, cells_.high)) == cell &&
                       (shell == VoxelSet::none || !surface_.bricks()[shell].has(offset));
    }
    for (int offset = 0; offset < Brick::cells; ++offset) {
        if (!open[offset]) {
            continue;
        }
        const std::vector<Vec3i> pocket = take_pocket(open, inside, offset);
        const std::array samples{pocket.front(), pocket[pocket.size() / 3], pocket[2 * pocket.size() / 3],
                                 pocket.back()};
        const Verdict verdict = shell == VoxelSet::none || pocket.size() <= samples.size()
                                    ? Verdict::unsure
                                    : judge(samples, [&](Vec3i cell) { return winding_at(cell); });
        for (const Vec3i cell : pocket) {
            if (verdict == Verdict::inside || (verdict == Verdict::unsure && winding_at(cell) > 0.5)) {
                inside.add(Brick::offset_of(cell));
            }
        }
    }
    return inside;
}

VoxelShape Solid::filled(const VoxelShape& surface) const {
    const auto is_surface = [&](std::size_t, Vec3i cell) { return surface_.find(cell) != VoxelSet::none; };
    const std::vector<Vec3i> nearest = nearest_sources(voxels_, is_surface);
    // Drop interior voxels that are connected to no visible surface: they are inside a transparent part.
    VoxelSet reached = voxels_.filtered([&](std::size_t voxel, Vec3i) { return nearest[voxel] != no_cell; });
    std::vector<std::int32_t> sources(reached.size());
    reached.for_each_parallel(
        [&](std::size_t voxel, Vec3i cell) { sources[voxel] = surface_.find(nearest[voxels_.find(cell)]); });
    return surface.rearranged(std::move(reached), sources);
}

DistanceBand Solid::distance_band() const {
    constexpr int reach = DistanceBand::half_width;
    const VoxelSet within = voxels_.filtered(
        [&](std::size_t, Vec3i cell) { return surface_.find(cell) == VoxelSet::none || winding_at(cell) > 0.5; });
    const VoxelSet band =
        within.filtered([&](std::size_t, Vec3i cell) { return within.borders_on_emptiness(cell); }).dilated(reach + 1);
    const auto is_within = [&](Vec3i cell) { return within.find(cell) != VoxelSet::none; };
    const std::vector<Vec3i> nearest_inside =
        nearest_sources(band, [&](std::size_t, Vec3i cell) { return is_within(cell); });
    const std::vector<Vec3i> nearest_outside =
        nearest_sources(band, [&](std::size_t, Vec3i cell) { return !is_within(cell); });

    // The nearest triangle gives the distance, unless it is buried in another part or a hole's cap is nearer. In those
    // cases, use the distance to the nearest cell on the other side of the boundary.
    std::vector<float> distances(band.size());
    band.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
        const bool inside = is_within(cell);
        const double across =
            length((inside ? nearest_outside : nearest_inside)[voxel].as<double>() - cell.as<double>());
        const Bvh::Nearest nearest = tree_.nearest(cell.as<double>(), reach + 1);
        const Vec3d beyond = nearest.point + 0.05 * normalized(nearest.point - cell.as<double>());
        const bool is_buried =
            inside && nearest.distance > 0 && nearest.distance < across - 0.1 && std::abs(winding_.at(beyond)) > 0.5;
        const double exact = nearest.distance;
        const bool is_false = exact > across + 1e-4 || is_buried;
        distances[voxel] = static_cast<float>((inside ? -1 : 1) * (is_false ? across - 0.5 : exact));
    });
    DistanceBand result{band.filtered([&](std::size_t voxel, Vec3i) { return std::abs(distances[voxel]) < reach; })};
    for (const std::int32_t source : matching_voxels(result.voxels, band)) {
        result.distances.push_back(static_cast<float>(distances[source] * voxel_size_));
    }
    return result;
}

}  // namespace mote
