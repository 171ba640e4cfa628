// The regular grid on which a model is voxelized.
#pragma once

#include <array>
#include <optional>

#include "math/affine.h"

namespace mote {

constexpr int default_resolution = 128;
constexpr int highest_resolution = 16384;

/// The cells that cover a model. In lattice space, cell (i, j, k) runs from (i, j, k) to (i + 1, j + 1, k + 1).
class Lattice {
public:
    /// With a voxel size the lattice starts at the origin; without, at the lower corner of `bounds`, with
    /// `resolution` cells along its longest side. Throws an InputError for voxels too small or too many.
    /// `origin` is what was taken off the model's coordinates to give `bounds`, and the points that are converted.
    Lattice(const Box& bounds, int resolution, std::optional<double> voxel_size, Vec3d origin = {});

    /// The same lattice, with the cells that cover another pose of the model.
    Lattice covering(const Box& bounds) const;

    double voxel_size() const { return voxel_size_; }
    const Boxi& cells() const { return cells_; }
    Affine model_from_index() const;

    /// Converts a point to lattice space. A point within float rounding error of a cell wall is snapped onto the wall.
    Vec3d position_of(Vec3 point) const;
    /// Converts a triangle to lattice space. A triangle that lies in a cell wall is moved to the middle of the cells
    /// behind it.
    std::array<Vec3d, 3> position_of(const std::array<Vec3, 3>& triangle) const;
    /// The cell that holds a point of the model.
    Vec3i cell_of(Vec3 point) const { return min(floor(position_of(point)).as<int>(), cells_.high); }

private:
    Vec3d origin_;
    Vec3d corner_;  ///< From `origin_`.
    double voxel_size_;
    Vec3d tolerance_;
    Boxi cells_;
};

}  // namespace mote
