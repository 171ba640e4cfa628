#include "shot/surface_export.h"

#include "io/vdb/vdb.h"
#include "shot/world_builder.h"
#include "voxelize/solid.h"

namespace mote {

std::vector<std::string> systems_with_surfaces(const Scene& scene, std::span<const std::string> named) {
    for (const std::string& name : named) {
        if (!scene.systems.contains(name)) {
            throw InputError("--system: unknown system \"{}\"; {}", name, suggestion(name, keys_of(scene.systems)));
        }
        if (!scene.systems.at(name).look->makes_surface()) {
            throw InputError(
                R"(--system: the look of "{}" is no "surface" or "metaballs"; `mote simulate` writes its particles)",
                name);
        }
    }
    std::vector<std::string> found;
    for (const auto& [name, system] : scene.systems) {
        const Json* const look = scene.document.at("systems").at(name).find("look");
        if (named.empty() ? system.look->makes_surface() && look->at("type").string() == "surface"
                          : std::ranges::count(named, name) > 0) {
            found.push_back(name);
        }
    }
    return found;
}

SurfaceSource::SurfaceSource(const Scene& scene, const std::optional<Path>& cache, Report& report)
    : scene_(scene), report_(report), world_(build_world(scene, report)), source_(scene, world_, cache, report) {}

SurfaceMesh SurfaceSource::at(std::span<const std::string> systems, int frame) {
    const auto voxels_of = [&](const std::string& volume) {
        return scene_.volumes.at(volume)->voxels_at(source_.moment(volume, frame)).voxels;
    };
    SurfaceMesh all;
    for (const std::string& name : systems) {
        ParticleLayer layer{&source_.particles(name, frame), scene_.systems.at(name).look, name};
        Particles changed;
        if (layer.look->has_expressions()) {
            changed = *layer.particles;
            look_expressions_.apply(name, frame, voxels_of, changed);
            layer.particles = &changed;
        }
        const StageTimer timer(report_, "surface");
        wall_fitting_.prepare(layer, frame);
        SurfaceMesh one = layer.look->surface_of(layer);
        if (one.mesh.triangle_count() > 0) {
            all.voxel_size = all.mesh.parts.empty() ? one.voxel_size : std::min(all.voxel_size, one.voxel_size);
            all.mesh.append(std::move(one.mesh));
        }
    }
    return all;
}

std::string encode_level_set(SurfaceMesh surface, const std::string& name, Report& report) {
    const StageTimer timer(report, "voxelize");
    if (surface.mesh.parts.empty()) {
        VoxelShape nothing;
        nothing.sdf.emplace();
        return encode_shape(nothing);
    }
    return naming_file(name, [&] {
        const Lattice lattice(surface.mesh.bounds(), 0, surface.voxel_size);
        VoxelShape shape = voxelize_surface(surface.mesh, lattice, {"color", "velocity"});
        shape.sdf = Solid(surface.mesh, lattice, shape.voxels).distance_band();
        return encode_shape(shape);
    });
}

}  // namespace mote
