#include "world/shape_state.h"

#include "archive/archive.h"
#include "bake/bake.h"
#include "base/assert.h"

namespace mote {
namespace {

/// The map from a triangle's space, whose axes are two of its edges and a normal that scales with the triangle.
Affine triangle_frame(const Corners& corners) {
    const Vec3d first = corners[1].as<double>() - corners[0].as<double>();
    const Vec3d second = corners[2].as<double>() - corners[0].as<double>();
    const Vec3d normal = cross(first, second);
    return {first, second, normal == Vec3d{} ? normal : normal / std::sqrt(length(normal)), corners[0].as<double>()};
}

/// Slivers are left out, since the slightest bend would stretch their frames wildly.
bool can_hold_voxels(const Corners& corners) {
    constexpr double min_width = 0.02;
    const Affine frame = triangle_frame(corners);
    return dot(frame.z, frame.z) > min_width * std::max(dot(frame.x, frame.x), dot(frame.y, frame.y));
}

}  // namespace

void AffineTable::resize(std::size_t size) {
    for (Column3* column : {&x, &y, &z, &origin}) {
        column->resize(size);
    }
    maps_.resize(size);
}

void AffineTable::set(std::size_t index, const Affine& map) {
    MOTE_ASSERT(index < size());
    x.set(index, map.x.as<float>());
    y.set(index, map.y.as<float>());
    z.set(index, map.z.as<float>());
    origin.set(index, map.origin.as<float>());
    maps_[index] = map;
}

ShapeState::ShapeState(const PlacedShape& placed, const Step& step) : placed_(placed) {
    std::vector<Corners> triangles =
        placed.playback.is_animated() ? placed.playback.pose(0).corners() : std::vector<Corners>{};
    std::vector<Corners> holders;
    for (std::size_t index = 0; index < triangles.size(); ++index) {
        if (can_hold_voxels(triangles[index])) {
            holders.push_back(triangles[index]);
            holder_numbers_.push_back(index);
            triangle_from_index_.push_back(triangle_frame(triangles[index]).inverse() * placed.shape->model_from_index);
        }
    }
    if (!holders.empty()) {
        rest_tree_.emplace(std::move(holders));
    }
    adopt(placed.shape);
    const Step earlier{step.number - 1, step.rate};
    next_frames_ = frames_at(earlier.end());
    take_pose(earlier);
    advance(step);
}

void ShapeState::advance(const Step& step) {
    if (const std::optional<PlacedShape::Rebake>& keyed = placed_.rebake) {
        const double moment = std::floor(step.end() * keyed->rate + tick_tolerance) / keyed->rate;
        const auto held = [&](double time) {
            return std::clamp(time, keyed->span.first - 1 / keyed->rate, keyed->span.second);
        };
        if (held(moment) != held(baked_time_)) {
            rebake(moment);
        }
    }
    std::swap(before_, now_);
    take_pose(step);
}

void ShapeState::serialize(Archive& archive) {
    if (placed_.rebake) {
        VoxelShape shape = *shape_;
        archive(shape, baked_time_, erased_);
        Archive::require(shape.model_from_index == shape_->model_from_index &&
                         (erased_.empty() || erased_.size() == shape.voxels.size()));
        if (archive.is_reading()) {
            cells_.clear();
            adopt(std::make_shared<VoxelShape>(std::move(shape)));
        }
    }
}

void ShapeState::rebake(double time) {
    baked_time_ = time;
    VoxelShape fresh = *placed_.rebake->unbaked;
    Report unheard;
    bake(*placed_.rebake->recipe, fresh, unheard, time);
    erased_.clear();
    if (fresh.voxels != shape_->voxels) {
        // Erased voxels stay, with their last values, since particles that left them still fade by those.
        const VoxelSet all = shape_->voxels.united_with(fresh.voxels);
        const std::vector<std::int32_t> sources = matching_voxels(all, fresh.voxels);
        const VoxelShape old = shape_->rearranged(all, matching_voxels(all, shape_->voxels));
        fresh = fresh.rearranged(all, sources);
        const auto keep_old = [&]<class T>(Grids<T>& grids) {
            for (auto& [name, values] : grids) {
                const std::vector<T>* const last = old.find<T>(name);
                for (std::size_t voxel = 0; last != nullptr && voxel < values.size(); ++voxel) {
                    values[voxel] = sources[voxel] == VoxelSet::none ? (*last)[voxel] : values[voxel];
                }
            }
        };
        keep_old(fresh.scalars);
        keep_old(fresh.vectors);
        for (const std::int32_t source : sources) {
            erased_.push_back(source == VoxelSet::none);
        }
    }
    adopt(std::make_shared<VoxelShape>(std::move(fresh)));
}

void ShapeState::adopt(std::shared_ptr<const VoxelShape> shape) {
    shape_ = std::move(shape);
    normals_ = std::make_unique<Lazy<std::vector<Vec3>>>();
    surface_planes_ = std::make_unique<Lazy<std::vector<SurfacePlane>>>();
    if (shape_->voxels.size() == cells_.size()) {
        return;
    }
    cells_ = shape_->voxels.cells();
    frames_.resize(is_rigid() ? 0 : cells_.size());
    parallel_items(frames_.size(), [&](std::size_t voxel) {
        frames_[voxel] = frame_near(shape_->model_from_index.point(cells_[voxel].as<float>()));
    });
}

std::int32_t ShapeState::frame_near(Vec3 point) const {
    MOTE_ASSERT(!is_rigid());
    // A short reach prunes most of the tree.
    for (double reach = shape_->model_from_index.mean_scale(); reach < largest_value; reach *= 3) {
        if (const Bvh::Nearest found = rest_tree_->nearest(point.as<double>(), reach); found.distance < reach) {
            return static_cast<std::int32_t>(found.triangle);
        }
    }
    return 0;
}

std::vector<Affine> ShapeState::frames_at(double time) const {
    if (is_rigid()) {
        return {placed_.world_from_index(time)};
    }
    const std::vector<Corners> triangles = placed_.playback.pose_of_same_triangles(time, "a shape").corners();
    const Affine world_from_model = placed_.transform.world_from_model(time);
    std::vector<Affine> frames(holder_numbers_.size());
    parallel_items(frames.size(), [&](std::size_t frame) {
        frames[frame] =
            world_from_model * triangle_frame(triangles[holder_numbers_[frame]]) * triangle_from_index_[frame];
    });
    return frames;
}

void ShapeState::take_pose(const Step& step) {
    const std::vector<Affine> frames = std::exchange(next_frames_, frames_at(step.next().end()));
    for (AffineTable* table : {&now_.world_from_index, &now_.index_from_world, &now_.velocity_from_index}) {
        table->resize(frames.size());
    }
    parallel_items(frames.size(), [&](std::size_t frame) {
        // A part that has shrunk to nothing holds no particle, so all positions map far outside it.
        const bool is_flat = !(std::abs(frames[frame].determinant()) > std::numeric_limits<float>::min());
        now_.world_from_index.set(frame, frames[frame]);
        now_.index_from_world.set(
            frame, is_flat ? Affine{{}, {}, {}, Vec3d::all(2.0 * VoxelSet::farthest_cell)} : frames[frame].inverse());
        now_.velocity_from_index.set(frame, rate_of_change(frames[frame], next_frames_[frame], 1 / step.rate));
    });
    nearby_ = std::make_unique<Lazy<Nearby>>();
    nearby_scale_ = static_cast<float>(1 / (2 * placed_.world_from_index(step.end()).mean_scale()));
}

const ShapeState::Nearby& ShapeState::nearby() const {
    std::call_once(nearby_->once, [&] {
        Nearby& table = nearby_->value;
        table.frames.assign(std::bit_ceil(4 * cells_.size() + 1), VoxelSet::none);
        for (std::size_t voxel = 0; voxel < cells_.size(); ++voxel) {
            const Affine& frame = now_.world_from_index[frames_[voxel]];
            const Vec3 center = frame.point(cells_[voxel].as<float>());
            const Vec3 size = (abs(frame.x) + abs(frame.y) + abs(frame.z)).as<float>();
            table.frames[slot_of(center)] = frames_[voxel];
            table.bounds.include(Box{center - size, center + size});
        }
    });
    return nearby_->value;
}

std::size_t ShapeState::slot_of(Vec3 point) const {
    const Vec3 cell = floor(nearby_scale_ * point);
    const auto word = [](float whole) { return std::uint64_t{std::bit_cast<std::uint32_t>(whole + 0.F)}; };
    const std::uint64_t mixed =
        word(cell.x) * 0x9e3779b97f4a7c15U + word(cell.y) * 0xc2b2ae3d27d4eb4fU + word(cell.z) * 0x165667b19e3779f9U;
    return ((mixed ^ (mixed >> 32U)) * 0xd6e8feb86659fd93U >> 32U) & (nearby_->value.frames.size() - 1);
}

std::int32_t ShapeState::voxel_by_frame(Vec3 point, std::int32_t frame) const {
    const Vec3d cell = floor(now_.index_from_world[frame].point(point.as<double>()) + Vec3d::all(0.5));
    return is_finite(cell) && largest(abs(cell)) <= VoxelSet::farthest_cell ? shape_->voxels.find(cell.as<int>())
                                                                            : VoxelSet::none;
}

std::int32_t ShapeState::voxel_at(Vec3 point) const {
    if (is_rigid()) {
        return voxel_by_frame(point, 0);
    }
    const Nearby& table = nearby();
    const std::int32_t frame = is_finite(point) ? table.frames[slot_of(point)] : VoxelSet::none;
    const std::int32_t guess = frame == VoxelSet::none ? frame : voxel_by_frame(point, frame);
    // The table only proposes a frame. The voxel's own has to agree.
    return guess == VoxelSet::none || frames_[guess] == frame ? guess
           : voxel_by_frame(point, frames_[guess]) == guess   ? guess
                                                              : VoxelSet::none;
}

Box ShapeState::world_bounds() const {
    if (!is_rigid()) {
        return nearby().bounds;
    }
    if (cells_.empty()) {
        return {};
    }
    // A voxel reaches half a cell from its middle; the other half is room for rounding.
    const Boxi& cells = shape_->voxels.bounds();
    const Boxd box = now_.world_from_index[0].bounds(
        {cells.low.as<double>() - Vec3d::all(1), cells.high.as<double>() + Vec3d::all(1)});
    return {box.low.as<float>(), box.high.as<float>()};
}

Vec3 ShapeState::place_in_bounds(Vec3 point) const {
    const Boxi& bounds = shape_->voxels.bounds();
    const Box centres{bounds.low.as<float>(), bounds.high.as<float>()};
    return (point - centres.low + Vec3::all(0.5F)) / (centres.size() + Vec3::all(1));
}

const std::vector<ShapeState::SurfacePlane>& ShapeState::surface_planes() const {
    const auto find_planes = [&] {
        std::vector<SurfacePlane>& planes = surface_planes_->value;
        planes.resize(cells_.size());
        if (!placed_.playback.model) {
            return;
        }
        Mesh mesh = placed_.playback.pose(0);
        for (Part& part : mesh.parts) {
            part.transform(shape_->model_from_index.inverse());
        }
        const Bvh tree(mesh.corners());
        parallel_items(planes.size(), [&](std::size_t voxel) {
            constexpr double half_diagonal = 0.87;
            if (const Bvh::Nearest found = tree.nearest(cells_[voxel].as<double>(), half_diagonal);
                found.distance < half_diagonal) {
                const Corners& corners = tree.triangles()[found.triangle];
                planes[voxel] = {normalized(cross(corners[1] - corners[0], corners[2] - corners[0])),
                                 found.point.as<float>()};
            }
        });
    };
    std::call_once(surface_planes_->once, [&] { run_isolated(find_planes); });
    return surface_planes_->value;
}

const std::vector<Vec3>& ShapeState::normals() const {
    std::call_once(normals_->once, [&] { run_isolated([&] { normals_->value = normals_of(*shape_); }); });
    return normals_->value;
}

}  // namespace mote
