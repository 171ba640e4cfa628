#include "voxelize/voxelize.h"

#include "mesh/mesh_reader.h"
#include "voxelize/surface.h"

namespace mote {
namespace {

constexpr std::array<std::string_view, 3> known_grids{"density", "color", "normal"};

void keep_only(const std::vector<std::string>& names, VoxelShape& shape) {
    const auto unwanted = [&](const auto& grid) { return std::ranges::find(names, grid.first) == names.end(); };
    std::erase_if(shape.scalars, unwanted);
    std::erase_if(shape.vectors, unwanted);
}

}  // namespace

void VoxelizeSettings::declare(Parameters& parameters) {
    parameters.add(
        "resolution", resolution,
        {"Voxels along the longest side; time and memory grow with its square.", "", between(1, highest_resolution)});
    parameters.add(
        "voxel_size", voxel_size,
        {"Size of a voxel, in place of a resolution, on a lattice that starts at the origin.", "m", above(0)});
    parameters.add("scale", scale, {"Factor on the model's size.", "", above(0)});
    parameters.add("grids", grids, About{"Grids to make."}.otherwise("`density`, `color`, `normal`"));
}

void VoxelizeSettings::check(const Json& json) const {
    if (voxel_size && json.find("resolution") != nullptr) {
        json.at("voxel_size").place.fail("give a resolution or a voxel size, not both");
    }
    if (grids) {
        if (grids->empty()) {
            json.at("grids").expected("at least one grid");
        }
        for (const Json& name : json.at("grids").items()) {
            codec::read_choice(name, known_grids);
        }
    }
}

VoxelShape voxelize_file(const Path& path, const VoxelizeSettings& settings, Report& report) {
    Mesh mesh = [&] {
        const StageTimer timer(report, "read");
        return read_mesh(path, report);
    }();
    const StageTimer timer(report, "voxelize");
    for (Part& part : mesh.parts) {
        part.transform(Affine::scaling(Vec3d::all(settings.scale)));
    }
    const Box bounds = mesh.bounds();
    if (bounds.empty()) {
        throw InputError("{}: the model has no triangle with an area", path.string());
    }
    VoxelShape shape = naming_file(
        path, [&] { return voxelize_surface(mesh, Lattice(bounds, settings.resolution, settings.voxel_size)); });
    if (shape.voxels.size() == 0) {
        throw InputError("{}: every surface of the model is fully transparent", path.string());
    }
    if (settings.grids) {
        keep_only(*settings.grids, shape);
    }
    report.add_count("triangles", mesh.triangle_count());
    report.add_count("voxels", shape.voxels.size());
    return shape;
}

}  // namespace mote
