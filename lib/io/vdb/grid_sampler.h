// Trilinear sampling of the scalar, vector and level-set grids of OpenVDB files.
#pragma once

#include <memory>
#include <optional>

#include "io/vdb/grid_names.h"
#include "math/affine.h"
#include "volume/contour.h"

namespace mote {

struct VectorBlocks;

/// Throws an InputError unless the file is a whole VDB file, with the grid if one is named. It reads no voxels.
void require_vdb(const Path& path, const std::optional<std::string>& grid = std::nullopt);

/// One grid of a VDB file, as a smooth field in the file's own space. Safe to share between threads.
class GridSampler {
public:
    enum class Kind : std::uint8_t { numbers, vectors, level_set };

    /// The grid of that name and kind. With no name, the density or the velocity, or else the first of that kind.
    static std::optional<GridEntry> choose(std::span<const GridEntry> entries, const std::optional<std::string>& name,
                                           Kind kind);

    /// Throws an InputError if `choose` finds no grid.
    GridSampler(const Path& path, const std::optional<std::string>& name, Kind kind);

    /// The grid's value at a point, by trilinear interpolation.
    float number_at(Vec3d point) const;
    Vec3 vector_at(Vec3d point) const;
    /// A copy of a grid of vectors. Throws an InputError if it is too large.
    VectorBlocks vector_blocks() const;

    /// The zero isosurface of a level set, as triangles that face outward.
    Contour zero_surface() const;

    /// The box around the grid's active voxels.
    const Boxd& bounds() const { return bounds_; }
    double voxel_size() const { return voxel_size_; }
    /// The value of a grid of numbers, far from all its voxels.
    float background() const;
    bool is_level_set() const { return is_level_set_; }

private:
    struct Grid;

    std::shared_ptr<const Grid> grid_;
    Affine index_from_model_;
    std::array<Affine, 3> component_from_model_;  ///< As `VectorBlocks::index_from_model`.
    Affine upright_from_file_;
    Boxd bounds_;
    double voxel_size_ = 0;
    bool is_level_set_ = false;
};

}  // namespace mote
