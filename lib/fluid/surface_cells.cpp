#include "fluid/surface_cells.h"

#include "mesh/surface_points.h"

namespace mote {
namespace {

/// A point of the surface, in cells from the low corner of a box.
struct SurfacePoint {
    Vec3 position;
    float weight = 1;
    Vec3 velocity;
};

/// For each cell of a box, the number of a point, or `none`.
class PointGrid {
public:
    static constexpr std::int32_t none = -1;

    explicit PointGrid(Vec3i size) : size_(size), numbers_(static_cast<std::size_t>(size.x) * size.y * size.z, none) {}

    bool holds(Vec3 position) const { return smallest(position) >= 0 && smallest(size_.as<float>() - position) > 0; }
    std::int32_t& at(Vec3i cell) {
        return numbers_[(static_cast<std::size_t>(cell.z) * size_.y + cell.y) * size_.x + cell.x];
    }

private:
    Vec3i size_;
    std::vector<std::int32_t> numbers_;
};

/// One point in each cell that the surface passes through.
std::vector<SurfacePoint> points_of(const PlacedObject& object, const Mesh& mesh, const Affine& box_from_model,
                                    Vec3i size, double time) {
    constexpr float spacing = 0.7F;
    const Affine world_from_model = object.transform.world_from_model(time);
    // A jump at a `step` key gives no velocity.
    const Affine before = object.transform.jumps(time - velocity_interval, time)
                              ? world_from_model
                              : object.transform.world_from_model(time - velocity_interval);
    const ObjectBody& body = object.body;
    PointGrid taken(size);
    std::vector<SurfacePoint> points;
    std::uint32_t number = 0;
    for (const Part& part : mesh.parts) {
        std::vector<Vec3> placed(part.positions.size());
        parallel_items(placed.size(),
                       [&](std::size_t vertex) { placed[vertex] = box_from_model.point(part.positions[vertex]); });
        for (const Triangle& triangle : part.triangles) {
            for_each_surface_point(
                {placed[triangle[0]], placed[triangle[1]], placed[triangle[2]]}, spacing,
                [&](Vec3 weights, Vec3 position) {
                    if (!taken.holds(position) || taken.at(position.as<int>()) != PointGrid::none ||
                        (body.erosion && !body.erosion->is_present(number, weights, time))) {
                        return;
                    }
                    taken.at(position.as<int>()) = 0;
                    if (const float weight = body.burning ? body.burning->flame_at(number, weights, time) : 1;
                        weight > 0) {
                        const Vec3d own = interpolated(part.positions, triangle, weights).as<double>();
                        const Vec3 carried =
                            ((world_from_model.point(own) - before.point(own)) / velocity_interval).as<float>();
                        points.push_back({position, weight,
                                          part.velocities.empty()
                                              ? carried
                                              : carried + world_from_model.vector(
                                                              interpolated(part.velocities, triangle, weights))});
                    }
                });
            ++number;
        }
    }
    return points;
}

/// Gives each cell of the layers from `layers.begin` up to `layers.end` the point that weighs most in it.
std::vector<SourceCell> splat_layers(std::span<const SurfacePoint> points, Vec3i size, float radius, Chunk layers) {
    const Boxi slab{{0, 0, static_cast<int>(layers.begin)}, {size.x - 1, size.y - 1, static_cast<int>(layers.end) - 1}};
    const std::size_t area = static_cast<std::size_t>(size.x) * size.y;
    std::vector<std::pair<float, const SurfacePoint*>> best(area * layers.size());
    for (const SurfacePoint& point : points) {
        const Vec3 center = point.position - Vec3::all(0.5F);
        const Boxi near{max((center - Vec3::all(radius - 1)).as<int>(), slab.low),
                        min((center + Vec3::all(radius)).as<int>(), slab.high)};
        for (Vec3i cell = near.low; cell.z <= near.high.z; ++cell.z) {
            for (cell.y = near.low.y; cell.y <= near.high.y; ++cell.y) {
                auto* const row = &best[(cell.z - layers.begin) * area + static_cast<std::size_t>(cell.y) * size.x];
                for (cell.x = near.low.x; cell.x <= near.high.x; ++cell.x) {
                    const float weight = point.weight * std::min(radius - length(cell.as<float>() - center), 1.F);
                    row[cell.x] = weight > row[cell.x].first ? std::pair(weight, &point) : row[cell.x];
                }
            }
        }
    }
    std::vector<SourceCell> cells;
    for (std::size_t index = 0; index < best.size(); ++index) {
        if (const auto [weight, point] = best[index]; point != nullptr) {
            const auto own = static_cast<int>(index);
            cells.push_back(
                {{own % size.x, own / size.x % size.y, slab.low.z + own / size.x / size.y}, weight, point->velocity});
        }
    }
    return cells;
}

}  // namespace

std::vector<SourceCell> cells_near_surface(const PlacedObject& object, const CellSpace& space, double reach,
                                           double time) {
    constexpr std::size_t layers_per_task = 16;
    const Playback& playback = object.body.playback;
    Mesh mesh = playback.pose(time);
    if (playback.is_animated()) {
        playback.add_velocities(time, mesh);
    }
    const Affine cell_from_world = space.world_from_cell().inverse();
    const Affine cell_from_model = cell_from_world * object.transform.world_from_model(time);
    const double radius = reach * cell_from_world.mean_scale();
    const Box bounds = mesh.bounds();
    const Boxd around = cell_from_model.bounds({bounds.low.as<double>(), bounds.high.as<double>()});
    const Boxi cells =
        bounds.empty() ? Boxi{}
                       : space.cells_within({around.low - Vec3d::all(radius), around.high + Vec3d::all(radius)}, {});
    if (cells.empty()) {
        return {};
    }
    // Points just outside the domain still reach into it.
    const Vec3i margin = Vec3i::all(static_cast<int>(std::min(radius + 1, 16.0)));
    const Vec3i low = cells.low - margin;
    const Vec3i size = cells.size() + 2 * margin + Vec3i::all(1);
    const std::vector<SurfacePoint> points =
        points_of(object, mesh, Affine::translation(-low.as<double>()) * cell_from_model, size, time);
    std::vector<std::vector<SourceCell>> found(chunk_count(size.z, layers_per_task));
    parallel_chunks(size.z, layers_per_task, [&](Chunk layers) {
        std::vector<SourceCell>& own = found[layers.index] =
            splat_layers(points, size, static_cast<float>(std::min(radius, 1e5)), layers);
        std::ranges::for_each(own, [&](SourceCell& cell) { cell.cell += low; });
        std::erase_if(own, [&](const SourceCell& cell) { return !space.holds(cell.cell.as<double>()); });
    });
    return concatenated(found);
}

}  // namespace mote
