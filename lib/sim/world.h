#pragma once

#include "config/transform.h"
#include "volume/voxel_shape.h"

namespace mote {

struct PlacedShape {
    std::shared_ptr<const VoxelShape> shape;
    Transform transform;
    /// Points in index space whose hull is close to the shape's, with room for its sprites.
    std::vector<Vec3> outline;

    PlacedShape(VoxelShape voxels, Transform placement);

    Affine world_from_index(double time) const { return transform.world_from_model(time) * shape->model_from_index; }
    /// The outline in the world.
    std::vector<Vec3> outline_at(double time) const;
};

/// What emitters can refer to by name.
struct World {
    std::map<std::string, PlacedShape> shapes;
};

}  // namespace mote
