#include "world/world.h"

namespace mote {
namespace {

/// Approximates the convex hull by support points: the farthest voxel in each direction of a fixed set, the integer
/// points on the surface of a small cube.
std::vector<Vec3> outline_of(const VoxelSet& voxels) {
    constexpr int reach = 2;
    constexpr int side = 2 * reach + 1;
    constexpr float sprite_margin = 1.5F;
    std::vector<Vec3i> directions;
    for (int index = 0; index < side * side * side && voxels.size() > 0; ++index) {
        const Vec3i direction = Vec3i{index % side, index / side % side, index / side / side} - Vec3i::all(reach);
        if (largest(abs(direction)) == reach) {
            directions.push_back(direction);
        }
    }
    std::vector<Vec3> points(directions.size());
    parallel_for(directions.size(), [&](std::size_t index) {
        const Vec3i direction = directions[index];
        const int within_brick = (Brick::side - 1) * dot(max(direction, Vec3i{}), Vec3i::all(1));
        // Only bricks near the farthest one can hold the farthest voxel.
        const auto height = [&](const Brick& brick) { return dot(brick.origin, direction); };
        const Brick& leader = *std::ranges::max_element(voxels.bricks(), {}, height);
        Vec3i farthest;
        int best = std::numeric_limits<int>::min();
        const auto search = [&](const Brick& brick) {
            brick.for_each([&](int offset) {
                if (dot(brick.cell_at(offset), direction) > best) {
                    farthest = brick.cell_at(offset);
                    best = dot(farthest, direction);
                }
            });
        };
        search(leader);
        for (const Brick& brick : voxels.bricks()) {
            if (height(brick) + within_brick > best) {
                search(brick);
            }
        }
        points[index] = farthest.as<float>() + sprite_margin * normalized(direction.as<float>());
    });
    return points;
}

}  // namespace

PlacedShape::PlacedShape(VoxelShape voxels, Transform placement)
    : shape(std::make_shared<VoxelShape>(std::move(voxels))),
      transform(std::move(placement)),
      outline_(outline_of(shape->voxels)) {}

std::vector<Vec3> PlacedShape::outline_at(double time) const {
    if (playback.is_animated()) {
        return outline_of(playback.pose(time), transform.world_from_model(time));
    }
    std::vector<Vec3> points(outline_.size());
    std::ranges::transform(outline_, points.begin(),
                           [map = world_from_index(time)](Vec3 point) { return map.point(point); });
    return points;
}

std::vector<Vec3> outline_of(const Mesh& mesh, const Affine& map) {
    constexpr std::size_t max_per_part = 400;
    std::vector<Vec3> points;
    for (const Part& part : mesh.parts) {
        for (std::size_t vertex = 0; vertex < part.positions.size();
             vertex += 1 + part.positions.size() / max_per_part) {
            points.push_back(map.point(part.positions[vertex]));
        }
    }
    return points;
}

Mesh PlacedObject::whole_mesh(const Name& name) const {
    if (body.is_infinite) {
        name.location.fail("\"{}\" is a plane, which has no end; use a box or a height field", name.text);
    }
    return body.playback.deform ? body.playback.model->pose(nullptr, 0) : mesh_at(0);
}

const Transform& World::transform_of(const std::string& name) const {
    return shapes.contains(name) ? shapes.at(name).transform : objects.at(name).settings->transform;
}

}  // namespace mote
