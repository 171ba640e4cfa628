#include "shot/world_builder.h"

#include "bake/bake.h"
#include "io/models/mesh_sequence.h"
#include "io/vdb/vdb.h"
#include "math/local_origin.h"
#include "scene/object_meshes.h"
#include "shot/retained.h"

namespace mote {
namespace {

/// Particles and triangles are floats in the world's space, which resolve nothing that is left at map coordinates.
void warn_if_far(const SourceLocation& location, const Boxd& world_bounds, Report& report) {
    const Vec3d middle = local_origin(world_bounds);
    const double step = largest(abs(middle)) * std::numeric_limits<float>::epsilon();
    if (constexpr double visible_step = 1e-3; step > visible_step) {
        report.warn(fmt::format(
            R"({}: it lies so far from the origin that positions are rounded to about {:.2g} m; add [{}, {}, {}] to the "position" of its "transform")",
            location.text(), step, -middle.x, -middle.y, -middle.z));
    }
}

PlacedShape build_shape(const std::string& name, const ShapeSettings& settings, const World& world,
                        const Workspace* workspace, Report& report, double time) {
    using Kept = Workspace::KeptShape;
    const auto kept_or = [&](Stage stage, FunctionRef<Kept()> make) {
        return workspace != nullptr ? workspace->shape(name, stage, make, report) : make();
    };
    VoxelShape shape;
    Playback playback = settings.playback;
    Transform transform = settings.transform;
    const auto voxelize = [&](Voxelizer voxelizer) {
        if (settings.recipe) {
            voxelizer.also_make(GridName::part);
        }
        shape = kept_or(Stage::voxelize, [&] { return Kept{voxelizer.at(0)}; }).shape;
        playback.model = voxelizer.model();
        playback.clip = voxelizer.clip();
        playback.offset = settings.voxelize.model.time;
        // The voxels follow the posed triangles, so both must be in one space.
        if (playback.is_animated() && voxelizer.origin() != Vec3d{}) {
            transform.model_origin = voxelizer.origin();
            shape.model_from_index.origin -= voxelizer.origin();
        }
    };
    if (const Sequence& files = settings.meshes; files.is_numbered()) {
        files.name.location.locate_errors([&] {
            playback = play_mesh_sequence(files, settings.voxelize.model, report);
            playback.pose_of_same_triangles(0, "a shape");
            voxelize(
                {files.file_of(files.number_at(0)).value_or(files.name.path), settings.voxelize, std::nullopt, report});
        });
    } else if (const std::optional<FileName>& mesh = settings.mesh) {
        mesh->location.locate_errors([&] { voxelize({mesh->path, settings.voxelize, std::nullopt, report}); });
    } else if (const std::optional<Name>& text = settings.text.text) {
        voxelize({settings.text.model(), text->location.text(), settings.voxelize, report});
    } else if (const std::optional<Name>& source = settings.object) {
        const PlacedObject& object = world.objects.at(source->text);
        Mesh whole = AnimatedMaterial(object.settings->look, report).applied_to(object.whole_mesh(*source), 0);
        // The voxelizer samples as finely as a material's finest map, so it must not see those of physical shading.
        for (Material& material : whole.materials) {
            material.surface = {};
        }
        voxelize({model_of(std::move(whole)), source->location.text(), settings.voxelize, report});
        if (settings.follows_object) {
            playback = object.body.playback.is_animated() ? object.body.playback : playback;
            transform = object.transform;
        }
    } else if (const std::optional<FileName>& file = settings.file) {
        const StageTimer timer(report, "read");
        std::optional<std::string> guess;
        shape = file->location.locate_errors([&] { return read_shape(file->path, &guess); });
        if (guess) {
            report.remark(fmt::format("{}: {}", file->path.string(), *guess));
        }
        if (const std::optional<double> fit = settings.voxelize.model.fit; fit && shape.voxels.size() > 0) {
            shape.model_from_index = fitting_of(shape.bounds(), *fit) * shape.model_from_index;
            shape.sdf.reset();
        }
        report.add_count("voxels", shape.voxels.size());
    }
    std::optional<PlacedShape::Rebake> rebake;
    if (settings.recipe) {
        Kept baked = kept_or(Stage::bake, [&] {
            Kept made{shape};
            made.animated_span = bake(*settings.recipe->recipe, made.shape, report, time).animated_span;
            return made;
        });
        if (const auto span = baked.animated_span; span.first <= span.second) {
            rebake = {std::make_shared<VoxelShape>(std::move(shape)), settings.recipe->recipe, span,
                      settings.recipe_rate};
        }
        shape = std::move(baked.shape);
    }
    PlacedShape placed(std::move(shape), transform);
    placed.playback = playback;
    placed.rebake = rebake;
    return placed;
}

PlacedObject::Painter painter_of(const std::shared_ptr<const Object>& object) {
    // The object's drawing reports what is wrong with its textures.
    struct State {
        std::shared_ptr<const Object> settings;
        Report unheard;
        AnimatedMaterial material{settings->look, unheard};

        explicit State(std::shared_ptr<const Object> given) : settings(std::move(given)) {}
    };
    const auto state = std::make_shared<State>(object);
    return {[state](Mesh mesh, double time) { return state->material.applied_to(std::move(mesh), time); },
            [state](double time) { return state->material.changes_at(time); }};
}

}  // namespace

World build_world(const Scene& scene, Report& report, double time, const Workspace* workspace, Retained* retained) {
    World world{{}, load_objects(scene, report, retained), {}, scene.volumes};
    for (const NamedFile& file : scene.files()) {
        for (const std::string& guess : file.guesses) {
            report.remark(fmt::format("{}: {}", file.path.string(), guess));
        }
    }
    for (const Reference& reference : scene.references()) {
        const std::string& name = reference.name.text;
        const bool is_shape = reference.to == Reference::To::shape || reference.to == Reference::To::shape_or_object;
        if (is_shape && scene.shapes.contains(name) && !world.shapes.contains(name)) {
            const auto build = [&] {
                return naming_memory("shapes." + name, [&] {
                    return build_shape(name, scene.shapes.at(name), world, workspace, report, time);
                });
            };
            const PlacedShape& placed =
                world.shapes
                    .try_emplace(name, retained == nullptr
                                           ? build()
                                           : Retained::current<PlacedShape>(
                                                 retained->shapes, name,
                                                 key_of(CacheKeys(scene).of_loading({.shapes = {name}})), build))
                    .first->second;
            report.note(fmt::format("shape {}: {} voxels", name, placed.shape->voxels.size()));
            if (placed.shape->voxels.size() > 0) {
                warn_if_far(scene.document.at("shapes").at(name).location,
                            placed.transform.world_from_model(0).bounds(placed.shape->bounds()), report);
            }
        }
    }
    scene.warn_of_unused_shapes(report);
    for (const auto& [name, volume] : scene.volumes) {
        if (volume->flow() != nullptr) {
            world.flows[name] = {volume, volume->flow()};
            for (const Name& system : volume->flow()->pushers()) {
                world.drags[{system.text, name}] = scene.systems.at(system.text).rules.motion.drags_of(name);
            }
        }
    }
    return world;
}

std::map<std::string, PlacedObject> load_objects(const Scene& scene, Report& report, Retained* retained) {
    std::map<std::string, PlacedObject> objects;
    const References references = scene.references();
    const CacheKeys cache_keys(scene);
    for (const bool with_needs : {false, true}) {
        for (const auto& entry : scene.objects) {
            const auto& [name, object] = entry;
            if (object->needs().empty() == with_needs) {
                continue;
            }
            const auto mesh_of = [&](const Name& other) {
                const PlacedObject& needed = objects.at(other.text);
                Mesh mesh = needed.whole_mesh(other);
                for (Part& part : mesh.parts) {
                    part.transform(entry.second->transform.world_from_model(0).inverse() *
                                   needed.transform.world_from_model(0));
                }
                return mesh;
            };
            const StageTimer timer(report, "read");
            const RandomKey key = RandomKey{static_cast<std::uint64_t>(scene.seed)}.child("objects/" + name);
            const bool is_named = std::ranges::any_of(references, [&](const Reference& reference) {
                return reference.to == Reference::To::object && !reference.query && reference.name.text == entry.first;
            });
            const ObjectContext context{report, key, scene.document.at("objects").at(name).location, mesh_of};
            const auto load = [&] {
                return PlacedObject{
                    entry.second, naming_memory("objects." + entry.first, [&] { return entry.second->load(context); })};
            };
            PlacedObject& placed = objects[name] =
                retained == nullptr
                    ? load()
                    : Retained::current<PlacedObject>(retained->objects, name,
                                                      key_of(cache_keys.of_loading({.objects = {name}})), load);
            placed.is_collider = is_named || object->collide;
            placed.transform = object->transform;
            placed.transform.model_origin = placed.body.origin;
            placed.make_painter = [settings = object] { return painter_of(settings); };
            if (placed.body.origin != Vec3d{}) {
                const Box bounds = placed.mesh_at(0).bounds();
                warn_if_far(
                    context.location,
                    placed.transform.world_from_model(0).bounds({bounds.low.as<double>(), bounds.high.as<double>()}),
                    report);
            }
        }
    }
    return objects;
}

}  // namespace mote
