#include "pipeline/world_builder.h"

#include "bake/bake.h"
#include "volume/vdb.h"

namespace mote {
namespace {

VoxelShape build_shape(const ShapeSettings& settings, Report& report, double time) {
    VoxelShape shape;
    if (const std::optional<FileName>& mesh = settings.mesh) {
        shape = mesh->place.blame([&] {
            Voxelizer voxelizer(mesh->path, settings.voxelize, std::nullopt, report);
            if (settings.recipe) {
                voxelizer.also_make(GridName::part);
            }
            return voxelizer.at(0);
        });
    } else if (const std::optional<FileName>& file = settings.file) {
        const StageTimer timer(report, "read");
        shape = file->place.blame([&] { return read_shape(file->path); });
        report.add_count("voxels", shape.voxels.size());
    }
    if (settings.recipe) {
        bake(*settings.recipe->recipe, shape, report, time);
    }
    return shape;
}

}  // namespace

World build_world(const Scene& scene, Report& report, double time) {
    World world;
    for (const auto& [system_name, system] : scene.systems) {
        for (const std::shared_ptr<const Emitter>& emitter : system.rules.emitters) {
            if (const Name* name = emitter->shape(); name != nullptr && !world.shapes.contains(name->text)) {
                const ShapeSettings& settings = scene.shapes.at(name->text);
                VoxelShape shape = build_shape(settings, report, time);
                report.note(fmt::format("shape {}: {} voxels", name->text, shape.voxels.size()));
                world.shapes.try_emplace(name->text, std::move(shape), settings.transform);
            }
        }
    }
    for (const auto& [name, settings] : scene.shapes) {
        if (!world.shapes.contains(name)) {
            report.warn(fmt::format("{}: no emitter fills the shape \"{}\"", scene.place.source->name, name));
        }
    }
    return world;
}

}  // namespace mote
