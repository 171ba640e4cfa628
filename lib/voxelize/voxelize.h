// The voxelizer's entry point: reads and poses a model, then makes its surface voxels, interior and distance field.
#pragma once

#include "io/models/model_reader.h"
#include "volume/filled_shape.h"
#include "voxelize/surface.h"

namespace mote {

enum class Fill : std::uint8_t { surface, solid, automatic };
enum class Method : std::uint8_t { exact, slices };
enum class GridName : std::uint8_t { density, color, normal, emission, velocity, part, sdf };

constexpr std::array<std::string_view, 3> names_of(Fill /*unused*/) {
    return {"surface", "solid", "auto"};
}

constexpr std::array<std::string_view, 2> names_of(Method /*unused*/) {
    return {"exact", "slices"};
}

constexpr std::array<std::string_view, 7> names_of(GridName /*unused*/) {
    return {"density", "color", "normal", "emission", "velocity", "part", "sdf"};
}

/// The flags of mote-voxelize, and the keys of a scene's shape, both come from this declaration.
struct VoxelizeSettings {
    int resolution = default_resolution;
    std::optional<double> voxel_size;
    Fill fill = Fill::surface;
    Method method = Method::exact;
    std::optional<std::vector<GridName>> grids;
    ModelSettings model;

    void declare(Parameters& parameters);
    void check(const Json& json) const;
};

/// Voxelizes a model in its poses. Errors name its file.
class Voxelizer {
public:
    /// Reads the model. With `fps`, it is a sequence: one lattice covers the whole clip, as sampled at that rate,
    /// and there is a `velocity` grid.
    Voxelizer(Path path, VoxelizeSettings settings, std::optional<double> fps, Report& report);
    /// For a model that has no file. Errors start with `name`.
    Voxelizer(Model model, const std::string& name, VoxelizeSettings settings, Report& report);

    /// Adds a grid to those that the settings ask for.
    void also_make(GridName grid);
    /// Voxelizes the pose at `time` seconds after the time in the settings.
    VoxelShape at(double time) const { return unexpanded_at(time).expanded(); }
    /// The same, for a caller that only writes it.
    FilledShape unexpanded_at(double time) const;

    const std::shared_ptr<const Model>& model() const { return model_; }
    /// Where the origin of the model's poses lies in the space of its voxels.
    Vec3d origin() const { return settings_.model.origin_of(*model_); }
    const Clip* clip() const { return clip_; }
    const Assets::Record& files_used() const { return files_used_; }

private:
    void prepare();
    Mesh pose(double time) const;
    void add_velocities(double time, Mesh& mesh) const;
    Box bounds_over_clip(double fps) const;

    Path path_;
    VoxelizeSettings settings_;
    std::optional<double> fps_;
    Report& report_;
    Assets::Record files_used_;
    std::shared_ptr<const Model> model_;
    const Clip* clip_ = nullptr;
    GridNames grids_;
    std::optional<Lattice> shared_lattice_;
};

}  // namespace mote
