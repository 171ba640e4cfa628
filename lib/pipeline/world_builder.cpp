#include "pipeline/world_builder.h"

#include "bake/bake.h"
#include "volume/vdb.h"

namespace mote {
namespace {

PlacedShape build_shape(const ShapeSettings& settings, Report& report, double time) {
    VoxelShape shape;
    Performance performance = settings.playback;
    if (const std::optional<FileName>& mesh = settings.mesh) {
        mesh->place.blame([&] {
            Voxelizer voxelizer(mesh->path, settings.voxelize, std::nullopt, report);
            if (settings.recipe) {
                voxelizer.also_make(GridName::part);
            }
            shape = voxelizer.at(0);
            performance.model = voxelizer.model();
            performance.clip = voxelizer.clip();
            performance.offset = settings.voxelize.model.time;
        });
    } else if (const std::optional<FileName>& file = settings.file) {
        const StageTimer timer(report, "read");
        shape = file->place.blame([&] { return read_shape(file->path); });
        report.add_count("voxels", shape.voxels.size());
    }
    std::optional<PlacedShape::Rebake> rebake;
    if (settings.recipe) {
        const auto unbaked = std::make_shared<VoxelShape>(shape);
        if (const auto span = bake(*settings.recipe->recipe, shape, report, time).animated_span;
            span.first <= span.second) {
            rebake = {unbaked, settings.recipe->recipe, span, settings.recipe_rate};
        }
    }
    PlacedShape placed(std::move(shape), settings.transform);
    placed.performance = performance;
    placed.rebake = rebake;
    return placed;
}

}  // namespace

World build_world(const Scene& scene, Report& report, double time) {
    World world;
    for (const Reference& reference : scene.references()) {
        const std::string& name = reference.name.text;
        const bool is_shape = reference.to == Reference::To::shape || reference.to == Reference::To::shape_or_object;
        if (is_shape && scene.shapes.contains(name) && !world.shapes.contains(name)) {
            const PlacedShape& placed =
                world.shapes.try_emplace(name, build_shape(scene.shapes.at(name), report, time)).first->second;
            report.note(fmt::format("shape {}: {} voxels", name, placed.shape->voxels.size()));
        }
    }
    for (const auto& [name, settings] : scene.shapes) {
        if (!world.shapes.contains(name)) {
            report.warn(fmt::format("{}: nothing uses the shape \"{}\"", scene.place.source->name, name));
        }
    }
    for (const auto& [name, volume] : scene.volumes) {
        if (volume->flow() != nullptr) {
            world.flows[name] = {volume, volume->flow()};
        }
    }
    world.objects = load_objects(scene, report);
    return world;
}

std::map<std::string, PlacedObject> load_objects(const Scene& scene, Report& report) {
    std::map<std::string, PlacedObject> objects;
    for (const auto& [name, object] : scene.objects) {
        const StageTimer timer(report, "read");
        objects[name] = {object, object->load(report)};
    }
    return objects;
}

}  // namespace mote
