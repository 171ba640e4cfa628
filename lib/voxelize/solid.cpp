// Away from the surface the winding number is smooth, and it varies only near the rims of holes. So it is evaluated
// once for each empty cube and each pocket (a connected set of empty cells within a brick) that is far from any rim,
// and at a few cells of the others. Where those are ambiguous, boxes are halved until their corners agree.
#include "voxelize/solid.h"

#include "base/assert.h"
#include "mesh/orientation.h"
#include "volume/brick_masks.h"
#include "volume/nearest.h"

namespace mote {
namespace {

enum class Verdict : std::uint8_t { outside, inside, unsure };

/// Cells are sampled slightly off their centres, since the faces of regular models often pass exactly through those.
constexpr Vec3d nudge{1.1e-4, 1.7e-4, 2.3e-4};

/// Far from any rim, one rough sample that is near a whole number speaks for all the empty cells around it.
Verdict judge_calm(const WindingNumber& winding, Vec3i cell) {
    constexpr double nearly_whole = 0.1;
    const double rough = std::abs(winding.roughly_at(cell.as<double>() + nudge));
    return rough < nearly_whole ? Verdict::outside : rough > 1 - nearly_whole ? Verdict::inside : Verdict::unsure;
}

/// The absolute winding numbers of some cells that are near each other.
std::vector<double> windings_at(const WindingNumber& winding, std::span<const Vec3i> cells) {
    std::vector<Vec3d> points(cells.size());
    std::ranges::transform(cells, points.begin(), [](Vec3i cell) { return cell.as<double>() + nudge; });
    std::vector<double> windings(cells.size());
    winding.at(points, windings);
    std::ranges::transform(windings, windings.begin(), [](double one) { return std::abs(one); });
    return windings;
}

Verdict judge(const WindingNumber& winding, std::span<const Vec3i> samples) {
    constexpr double doubt = 0.2;
    const auto [low, high] = std::ranges::minmax(windings_at(winding, samples));
    return low > 0.5 + doubt ? Verdict::inside : high < 0.5 - doubt ? Verdict::outside : Verdict::unsure;
}

std::array<Vec3i, 8> corners_of(const Boxi& box) {
    std::array<Vec3i, 8> corners;
    for (int corner = 0; corner < 8; ++corner) {
        corners[corner] = box.corner(corner);
    }
    return corners;
}

Corners in_index_space(Corners corners, const Lattice& lattice) {
    for (Vec3& corner : corners) {
        corner = (lattice.position_of(corner) - Vec3d::all(0.5)).as<float>();
    }
    return corners;
}

std::vector<Corners> in_index_space(const Mesh& mesh, const Lattice& lattice) {
    std::vector<Corners> triangles = consistently_oriented(mesh.corners());
    for (Corners& corners : triangles) {
        corners = in_index_space(corners, lattice);
    }
    return triangles;
}

/// Whether a triangle of the part may be invisible, and so leave a gap in the surface's voxels.
bool may_be_clear(const Part& part, const Material& material) {
    const bool has_clear_map = material.opacity_map || (material.color_map && !material.color_map.texture->is_opaque());
    const auto is_clear = [&](const Rgba& color) {
        return !(material.opacity(material.color.alpha * color.alpha) > 0);
    };
    return material.alpha_mode != AlphaMode::opaque &&
           (has_clear_map || is_clear(opaque_white) || std::ranges::any_of(part.colors, is_clear));
}

/// Everything near which the winding number may change between empty cells, as triangles: each edge that has no partner
/// running the other way, and the parts that may be invisible.
std::vector<Corners> rims_of(const std::vector<Corners>& oriented, const Mesh& mesh, const Lattice& lattice) {
    struct Edge {
        std::pair<Vec3, Vec3> ends;
        int direction = 0;
    };
    std::vector<Edge> edges;
    edges.reserve(3 * oriented.size());
    for (const Corners& corners : oriented) {
        for (std::size_t corner = 0; corner < 3; ++corner) {
            const Vec3& from = corners[corner];
            const Vec3& to = corners[(corner + 1) % 3];
            edges.push_back({std::minmax(from, to), from < to ? 1 : to < from ? -1 : 0});
        }
    }
    std::sort(edges.begin(), edges.end(), [](const Edge& a, const Edge& b) { return a.ends < b.ends; });
    std::vector<Corners> rims;
    int balance = 0;
    for (std::size_t index = 0; index < edges.size(); ++index) {
        balance += edges[index].direction;
        const bool is_last = index + 1 == edges.size() || edges[index + 1].ends != edges[index].ends;
        if (is_last && std::exchange(balance, 0) != 0) {
            rims.push_back({edges[index].ends.first, edges[index].ends.second, edges[index].ends.second});
        }
    }
    for (const Part& part : mesh.parts) {
        for (const Triangle& triangle : may_be_clear(part, mesh.materials[part.material])
                                            ? std::span(part.triangles)
                                            : std::span<const Triangle>()) {
            rims.push_back(in_index_space(part.corners(triangle), lattice));
        }
    }
    return rims;
}

}  // namespace

Solid::Solid(const Mesh& mesh, const Lattice& lattice, const VoxelSet& surface)
    : cells_(lattice.cells()),
      voxel_size_(lattice.voxel_size()),
      surface_(surface),
      tree_(in_index_space(mesh, lattice)),
      winding_(tree_),
      rims_(rims_of(tree_.triangles(), mesh, lattice)) {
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
    return std::abs(winding_.at(cell.as<double>() + nudge));
}

bool Solid::is_calm(const Boxi& box, int clearance) const {
    const Box near{(box.low - Vec3i::all(clearance)).as<float>(), (box.high + Vec3i::all(clearance)).as<float>()};
    const auto overlaps = [&](const Box& other) { return !other.intersection(near).empty(); };
    bool has_rim = false;
    rims_.walk([&](std::uint32_t node) { return !has_rim && overlaps(rims_.nodes()[node].bounds); },
               [&](std::uint32_t rim) {
                   Box bounds;
                   std::ranges::for_each(rims_.triangles()[rim], [&](Vec3 corner) { bounds.include(corner); });
                   has_rim = has_rim || overlaps(bounds);
               });
    return !has_rim;
}

void Solid::classify(Vec3i origin, int side, std::span<const Vec3i> near_surface, std::vector<Brick>& full,
                     std::vector<Vec3i>& mixed) const {
    MOTE_ASSERT(side >= Brick::side && origin == Brick::origin_of(origin));
    const Boxi cube{origin, origin + Vec3i::all(side - 1)};
    if (cube.intersection(cells_).empty()) {
        return;
    }
    if (near_surface.empty()) {
        std::array<Vec3i, 9> samples{cube.center()};
        std::ranges::copy(corners_of(cube), samples.begin() + 1);
        Verdict verdict = is_calm(cube, 2 * side) ? judge_calm(winding_, cube.center()) : Verdict::unsure;
        if (verdict == Verdict::unsure) {
            verdict = judge(winding_, samples);
        }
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

void Solid::refine(const Boxi& cube, const Brick& pocket, Brick& inside) const {
    const Brick cells = brick_of(cube);
    const Brick open = combined(cells, pocket, std::bit_and());
    const int side = cube.size().x + 1;
    if (side <= 2) {
        std::vector<Vec3i> each;
        open.for_each([&](int offset) { each.push_back(open.cell_at(offset)); });
        const std::vector<double> windings = windings_at(winding_, each);
        for (std::size_t index = 0; index < each.size(); ++index) {
            if (windings[index] > 0.5) {
                inside.add(Brick::offset_of(each[index]));
            }
        }
        return;
    }
    if (open == cells && is_calm(cube, side)) {
        const auto [low, high] = std::ranges::minmax(windings_at(winding_, corners_of(cube)));
        // It allows for curvature between the corners, and for the small steps where a cluster starts to count as far.
        if (const double margin = 0.005 + (high - low) / 8; low > 0.5 + margin || high < 0.5 - margin) {
            inside = low > 0.5 ? combined(inside, cells, std::bit_or()) : inside;
            return;
        }
    }
    for (int octant = 0; octant < 8; ++octant) {
        const Vec3i low = Boxi{cube.low, cube.low + Vec3i::all(side / 2)}.corner(octant);
        refine({low, low + Vec3i::all(side / 2 - 1)}, pocket, inside);
    }
}

Brick Solid::inside_of(Vec3i origin) const {
    const auto without = [](std::uint64_t word, std::uint64_t other) { return word & ~other; };
    const Boxi cube{origin, origin + Vec3i::all(Brick::side - 1)};
    const std::int32_t shell = surface_.find_brick(origin);
    const bool calm = is_calm(cube, 2 * Brick::side);
    Brick open = combined(brick_of(cube.intersection(cells_)),
                          shell != VoxelSet::none ? surface_.bricks()[shell] : Brick{}, without);
    Brick inside{origin};
    while (open.words != Brick{}.words) {
        const Brick pocket = first_pocket(open);
        open = combined(open, pocket, without);
        Verdict verdict = calm ? judge_calm(winding_, first_cell(pocket)) : Verdict::unsure;
        if (verdict == Verdict::unsure && shell != VoxelSet::none && pocket.count() > 4) {
            verdict = judge(winding_, spread_cells(pocket));
        }
        if (verdict == Verdict::inside) {
            inside = combined(inside, pocket, std::bit_or());
        } else if (verdict == Verdict::unsure) {
            refine(cube, pocket, inside);
        }
    }
    return inside;
}

FilledShape Solid::filled(VoxelShape surface) const {
    std::vector<std::int32_t> sources = nearest_voxels(voxels_, surface_);
    if (std::ranges::count(sources, VoxelSet::none) == 0) {
        return {std::move(surface), voxels_, std::move(sources)};
    }
    // Drop interior voxels that are connected to no visible surface: they are inside a transparent part.
    VoxelSet reached = voxels_.filtered([&](std::size_t voxel, Vec3i) { return sources[voxel] != VoxelSet::none; });
    std::erase(sources, VoxelSet::none);
    return {std::move(surface), std::move(reached), std::move(sources)};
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
