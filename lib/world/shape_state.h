// A shape as it is in the present step: baked for this moment, and posed.
//
// An animated shape is voxelized once, in its first pose. Each voxel is tied to its nearest triangle, and that
// triangle's motion gives the voxel an affine frame. A particle is looked up by taking it back through its own voxel's
// frame to the first pose. So a recipe stays on its body parts, nothing pops, and no step voxelizes anything.
#pragma once

#include <mutex>

#include "mesh/bvh.h"
#include "world/world.h"

namespace mote {

/// Affine maps, also as columns for kernels to gather from.
class AffineTable {
public:
    Column3 x;
    Column3 y;
    Column3 z;
    Column3 origin;

    void resize(std::size_t size);
    void set(std::size_t index, const Affine& map);
    std::size_t size() const { return maps_.size(); }
    const Affine& operator[](std::size_t index) const { return maps_[index]; }

private:
    std::vector<Affine> maps_;
};

/// Where each frame of a shape is at one tick, and how it moves from there to the next. A rigid shape has one frame.
struct Pose {
    AffineTable world_from_index;
    AffineTable index_from_world;
    /// The velocity in the world of a point of the shape.
    AffineTable velocity_from_index;
};

class ShapeState {
public:
    ShapeState(const PlacedShape& placed, const Step& step);

    void advance(const Step& step);
    /// Saves or restores the baked voxels. The pose is recomputed from the step.
    void serialize(Archive& archive);

    const PlacedShape& placed() const { return placed_; }
    /// The pointer changes whenever the shape is baked again. Voxels are only ever added.
    const std::shared_ptr<const VoxelShape>& baked() const { return shape_; }
    const VoxelShape& shape() const { return *shape_; }
    const std::vector<Vec3i>& cells() const { return cells_; }
    /// Whether the recipe has erased a voxel for now.
    bool is_erased(std::size_t voxel) const { return !erased_.empty() && erased_[voxel]; }

    bool is_rigid() const { return !rest_tree_; }
    bool is_moving() const { return !is_rigid() || before_.world_from_index[0] != now_.world_from_index[0]; }
    /// At the start of the step, and at its end.
    const Pose& before() const { return before_; }
    const Pose& now() const { return now_; }
    std::int32_t frame_of(std::size_t voxel) const { return is_rigid() ? 0 : frames_[voxel]; }
    bool has_frame(std::int32_t frame) const {
        return frame >= 0 && std::cmp_less(frame, now_.world_from_index.size());
    }
    /// The frame of the triangle nearest to a point of the model.
    std::int32_t frame_near(Vec3 point) const;

    /// The voxel that holds a point of the world at the end of the step, or `VoxelSet::none`.
    std::int32_t voxel_at(Vec3 point) const;
    /// Bounds of every point for which `voxel_at` finds a voxel.
    Box world_bounds() const;
    /// The normal of each voxel, in the first pose.
    const std::vector<Vec3>& normals() const;
    /// The plane of the model's surface in each voxel, in index space. Its normal is zero where no surface is near.
    struct SurfacePlane {
        Vec3 normal;
        Vec3 point;
    };
    const std::vector<SurfacePlane>& surface_planes() const;
    /// A point of index space, from 0 to 1 across the shape's bounds.
    Vec3 place_in_bounds(Vec3 point) const;

private:
    /// A value computed on first use, once for each step or baking.
    template <class T>
    struct Lazy {
        std::once_flag once;
        T value;
    };

    /// Where a deforming shape's voxels are in the world.
    struct Nearby {
        /// A spatial hash from world cells to a frame that is posed near each. Later voxels overwrite earlier ones.
        std::vector<std::int32_t> frames;
        Box bounds;
    };

    void rebake(double time);
    void adopt(std::shared_ptr<const VoxelShape> shape);
    std::vector<Affine> frames_at(double time) const;
    void take_pose(const Step& step);
    const Nearby& nearby() const;
    std::size_t slot_of(Vec3 point) const;
    std::int32_t voxel_by_frame(Vec3 point, std::int32_t frame) const;

    const PlacedShape& placed_;
    std::shared_ptr<const VoxelShape> shape_;
    double baked_time_ = 0;
    std::vector<Vec3i> cells_;
    std::vector<bool> erased_;
    std::unique_ptr<Lazy<std::vector<Vec3>>> normals_;
    std::unique_ptr<Lazy<std::vector<SurfacePlane>>> surface_planes_;

    std::optional<Bvh> rest_tree_;
    std::vector<std::size_t> holder_numbers_;  ///< The triangle of the mesh that each frame follows.
    std::vector<Affine> triangle_from_index_;
    std::vector<std::int32_t> frames_;
    std::vector<Affine> next_frames_;
    Pose before_;
    Pose now_;
    std::unique_ptr<Lazy<Nearby>> nearby_;
    float nearby_scale_ = 1;
};

}  // namespace mote
