#include "scene/scene.h"

#include <set>

#include "base/text.h"
#include "io/models/mesh_sequence.h"

namespace mote {
namespace {

/// The names in these sections of the document. An item that failed to parse is among them, so that it is not also
/// reported as unknown.
std::vector<std::string> names_in(const Scene& scene, std::initializer_list<const char*> sections) {
    std::vector<std::string> names;
    for (const char* section : sections) {
        if (const Json* things = scene.document.find(section); things != nullptr && things->is(Json::Type::object)) {
            std::ranges::transform(things->members(), std::back_inserter(names), &Json::Member::key);
        }
    }
    return names;
}

void require_known(const Name& name, std::string_view kind, const std::vector<std::string>& known,
                   Diagnostics& diagnostics) {
    // A name with no source location was never read.
    if (name.location.source && std::ranges::find(known, name.text) == known.end()) {
        diagnostics.attempt(
            [&] { name.location.fail("unknown {} \"{}\"; {}", kind, name.text, suggestion(name.text, known)); });
    }
}

void check_reference(const Reference& reference, const Scene& scene, Diagnostics& diagnostics) {
    std::vector<std::string> known;
    switch (reference.to) {
        case Reference::To::shape:
            require_known(reference.name, "shape", names_in(scene, {"shapes"}), diagnostics);
            break;
        case Reference::To::object:
            require_known(reference.name, "object", names_in(scene, {"objects"}), diagnostics);
            break;
        case Reference::To::shape_or_object:
            require_known(reference.name, "shape or object", names_in(scene, {"shapes", "objects"}), diagnostics);
            break;
        case Reference::To::volume:
            known = names_in(scene, {"volumes"});
            std::erase_if(known, [&](const std::string& name) {
                return scene.volumes.contains(name) && scene.volumes.at(name)->flow() == nullptr;
            });
            require_known(reference.name, "simulated volume", known, diagnostics);
            break;
        case Reference::To::any_volume:
            require_known(reference.name, "volume", names_in(scene, {"volumes"}), diagnostics);
            break;
        default:
            require_known(reference.name, "simulated system", keys_of(scene.simulated_systems()), diagnostics);
    }
}

void check_names(const Scene& scene, Diagnostics& diagnostics) {
    for (const Reference& reference : scene.references()) {
        check_reference(reference, scene, diagnostics);
    }
    for (const auto& [name, system] : scene.systems) {
        const Look& look = *system.look;
        for (const Reference& reference :
             references_of(std::array{look.color_key.expression.compiled(), look.size_key.expression.compiled(),
                                      look.opacity_key.expression.compiled()})) {
            check_reference(reference, scene, diagnostics);
        }
    }
    for (const auto& [name, object] : scene.objects) {
        for (const Name& needed : object->needs()) {
            check_reference({Reference::To::object, needed}, scene, diagnostics);
        }
    }
    for (const auto& [name, shape] : scene.shapes) {
        check_reference({Reference::To::object, shape.object.value_or(Name{})}, scene, diagnostics);
    }
    for (const auto& [name, volume] : scene.volumes) {
        require_known(volume->system() != nullptr ? *volume->system() : Name{}, "system", names_in(scene, {"systems"}),
                      diagnostics);
    }
    for (const Name& name : scene.camera.subject) {
        check_reference({Reference::To::object, name}, scene, diagnostics);
    }
    require_known(scene.camera.follow.value_or(Name{}), "shape, object or system",
                  names_in(scene, {"shapes", "objects", "systems"}), diagnostics);
}

/// Checks how the scene's items depend on one another. All names must have passed `check_names`.
void check_relations(const Scene& scene) {
    for (const auto& [name, object] : scene.objects) {
        if (scene.shapes.contains(name)) {
            scene.document.at("objects").at(name).location.fail("a shape is also named \"{}\"", name);
        }
        for (const Name& needed : object->needs()) {
            if (!scene.objects.at(needed.text)->needs().empty()) {
                needed.location.fail("\"{}\" itself depends on an object, and so cannot be used here", needed.text);
            }
        }
    }
    const std::map<std::string, SystemRules> simulated = scene.simulated_systems();
    for (const auto& [name, volume] : scene.volumes) {
        if (volume->is_made() && simulated.contains(name)) {
            scene.document.at("volumes").at(name).location.fail(
                "a system is also named \"{}\", and their files would collide", name);
        }
        for (const Name& system : volume->flow() != nullptr ? volume->flow()->pushers() : std::span<const Name>()) {
            if (simulated.at(system.text).motion.drags_of(name).empty()) {
                system.location.fail(
                    R"(the system "{}" has no "flow" force of "{}" with a "rate", and so no drag to push it with)",
                    system.text, name);
            }
        }
    }
    for (const auto& [name, rules] : simulated) {
        const Json* const emitters = scene.document.at("systems").at(name).find("emitters");
        for (const Json& emitter : emitters != nullptr ? std::span(emitters->items()) : std::span<const Json>()) {
            if (emitter.at("type").string() == "erosion" &&
                scene.document.at("objects").at(emitter.at("object").string()).find("erode") == nullptr) {
                emitter.at("object").location.fail(R"(the object "{}" has no "erode")", emitter.at("object").string());
            }
        }
        for (const Name& listed : rules.motion.collide.value_or(std::vector<Name>{})) {
            if (!scene.objects.at(listed.text)->collide) {
                listed.location.fail(R"(the object "{}" has no "collide")", listed.text);
            }
        }
    }
    for (const Reference& reference : scene.references()) {
        if (reference.reads_liquid) {
            if (const auto& matter = simulated.at(reference.name.text).motion.matter; !matter || !matter->is_liquid()) {
                reference.name.location.fail(R"(the system "{}" has no "matter" that is a liquid)",
                                             reference.name.text);
            }
        }
        if (reference.to == Reference::To::any_volume && scene.volumes.at(reference.name.text)->system() != nullptr) {
            reference.name.location.fail("\"{}\" is made of particles for each frame, so only a look can sample it",
                                         reference.name.text);
        }
    }
    generations_of(simulated);
}

void check_sizes(const Scene& scene) {
    const Timeline& timeline = scene.timeline;
    const double end = timeline.time_of(timeline.frames.numbers.back());
    if (const double steps = (timeline.warmup + end) * timeline.step_rate; steps > max_steps) {
        scene.document.at("timeline").location.fail("it would take {:.3g} steps, and the most is {}", steps, max_steps);
    }
    const bool has_deadly_object = std::ranges::any_of(scene.objects, [](const auto& object) {
        return object.second->collide.value_or(Surface{}).response == Response::die;
    });
    for (const auto& [name, system] : scene.systems) {
        const Json& json = scene.document.at("systems").at(name);
        for (std::size_t index = 0; index < system.rules.emitters.size() && !has_deadly_object &&
                                    json.find("kill") == nullptr && !system.rules.motion.scripts.assigns("life");
             ++index) {
            if (const double count = system.rules.emitters[index]->demand(-timeline.warmup, end);
                count > max_particles) {
                json.at("emitters")
                    .items()[index]
                    .location.fail("it would hold {:.0f} particles, and the most is {}", count, max_particles);
            }
        }
    }
}

/// An attribute's name must suit expressions, and differ from every column of a cache file.
void check_attribute_names(const Json& attributes) {
    const Scope built_in = particle_scope({});
    const auto& variables = names_for(attributes).variables;
    const ParticleBuffer table;
    for (const auto& [name, location, value] : attributes.members()) {
        const bool is_optional =
            (name == attribute_name::emission || name == attribute_name::normal) && !value.is(Json::Type::number);
        if (!is_free_name(name)) {
            location.fail(
                "\"{}\" cannot name an attribute: it must be of letters, digits and _, and not be a built-in name",
                name);
        }
        if (variables.contains(name)) {
            location.fail("a variable is also named \"{}\"", name);
        }
        if ((built_in.symbols.contains(name) && !is_optional) || table.find_component(name) ||
            is_internal_attribute(name)) {
            location.fail("\"{}\" is the name of a built-in attribute", name);
        }
        for (const char* suffix : {"_x", "_y", "_z", "_w"}) {
            if (name.ends_with(suffix)) {
                location.fail("a name that ends in \"{}\" would be read from a cache as part of a vector", suffix);
            }
        }
    }
}

}  // namespace

void ShapeSettings::declare(Parameters& parameters) {
    parameters.add(
        "mesh", mesh,
        {"A model, SVG or PNG to voxelize, or a sequence with `#` whose files all have the same triangles."});
    meshes.declare_timing(parameters);
    text.declare(parameters);
    parameters.add("object", object,
                   {"One of the scene's `objects` to voxelize, full grown and without its transform."});
    parameters.add("follows_object", follows_object,
                   {"Makes the shape take the pose and the `transform` of its `object` at each moment."});
    parameters.add("file", file, {"A VDB file that holds the shape's voxels."});
    voxelize.declare(parameters);
    parameters.add_group(playback, Stage::simulate);
    parameters.add(
        "recipe", recipe,
        About{"Layers to bake onto the shape's voxels. On an animated model, regions refer to the first pose."}.affects(
            Stage::bake));
    parameters.add(
        "recipe_rate", recipe_rate,
        About{"How often a recipe with keys is baked again.", "1/s", between(0.01, 1e4)}.affects(Stage::simulate));
    parameters.add("transform", transform,
                   About{"The shape's position, rotation and scale, which may be animated."}.affects(Stage::simulate));
}

void ShapeSettings::check(const Json& json) {
    if (int{mesh.has_value()} + int{object.has_value()} + int{file.has_value()} + int{text.text.has_value()} != 1) {
        json.location.fail(R"(a shape needs just one of a "mesh", a "text", an "object" and a "file")");
    }
    if (follows_object && (!object || json.find("transform") != nullptr || json.find("fit") != nullptr)) {
        json.at("follows_object")
            .location.fail(R"(this needs an "object", which takes the place of a "transform" and a "fit")");
    }
    text.check(json);
    voxelize.check(json);
    if (mesh) {
        meshes.name = *mesh;
        open_mesh_sequence(json, playback, meshes);
    }
    VoxelizeSettings any;
    Parameters mesh_only;
    any.declare(mesh_only);
    meshes.declare_timing(mesh_only);
    for (const Parameters::Field& field : mesh_only.fields()) {
        if (const Json* given = json.find(field.name); given != nullptr && file && field.name != "fit") {
            given->location.fail(R"(this applies to a "mesh"; a "file" is voxels already)");
        }
    }
}

void SystemSettings::prepare(const Json& json) {
    ExpressionNames& names = names_for(json);
    names.of_system = Scripts::types_in(json);
    names.is_in_file_system = json.find("file") != nullptr;
}

void SystemSettings::declare(Parameters& parameters) {
    parameters.add("emitters", rules.emitters, {"The emitters that create the system's particles."});
    rules.motion.declare(parameters);
    // No partition depends on how many there are, so more can be added to a cache.
    parameters.add("partitions", partitions,
                   About{"Simulates the system this many times, with different random births in the same force fields, "
                         "and draws all as one. On a farm, each is a task.",
                         "", between(1, 1000)}
                       .affects(Stage::render));
    parameters.add("file", file,
                   {"Particle files to draw in place of a simulation: PLY, PRT, VDB, Gaussian splats, or a table such "
                    "as CSV. Without a `#` in the name, one file serves all frames."});
    source.declare(parameters);
    parameters.add("look", look, About{"How the system's particles are drawn."}.affects(Stage::render));
}

void SystemSettings::check(const Json& json) {
    if (!rules.emitters.empty() && std::ranges::all_of(rules.emitters, &Emitter::glows)) {
        look->lit = look->lit.value_or(false);
        look->shadow = look->shadow.value_or(0);
    }
    const Parameters of_files = parameters_of(source);
    for (const Json::Member& member : json.members()) {
        const bool is_of_files = of_files.find(member.key) != nullptr;
        if (file && !is_of_files && member.key != "file" && member.key != "look") {
            member.key_location.fail(R"(a system with a "file" is only drawn, and takes no "{}")", member.key);
        }
        if (!file && is_of_files) {
            member.value.location.fail(R"(only a system with a "file" takes "{}")", member.key);
        }
    }
    if (file) {
        source.files.name = *file;
        source.files.open();
    }
    if (const Json* const attributes = json.find("attributes")) {
        check_attribute_names(*attributes);
    }
    for (const char* name :
         {attribute_name::neighbor_count, attribute_name::neighbor_position, attribute_name::neighbor_velocity}) {
        if (rules.motion.reads(name) && !rules.motion.neighbor_radius) {
            json.location.fail(R"(an expression reads "{}", which needs a "neighbor_radius")", name);
        }
    }
    if (const Json* const given = json.find("collision_radius"); given != nullptr && rules.motion.matter) {
        given->location.fail("matter always collides by its particles' radius");
    }
    std::set<std::string> names;
    for (const std::shared_ptr<const Emitter>& emitter : rules.emitters) {
        emitter->check_rules(rules.motion, json);
        if (const Name& name = emitter->name(); !name.text.empty() && !names.insert(name.text).second) {
            name.location.fail("another emitter of this system is named \"{}\"", name.text);
        }
    }
}

void Scene::prepare(const Json& json) {
    if (!json.location.source) {
        return;
    }
    SharedSettings& shared = *json.location.source->shared;
    shared.names.reset();
    shared.dependences.clear();
    // A fault in the timeline is reported when its turn comes.
    Diagnostics().attempt([&] {
        const Timeline given =
            json.find("timeline") != nullptr ? read_settings<Timeline>(json.at("timeline")) : Timeline{};
        shared.first_frame = given.frames.numbers.front();
        shared.fps = given.fps;
    });
    if (const Json* const given = json.find("variables")) {
        define_variables(*given, particle_scope({}));
    }
    if (const Json* const given = json.find("systems"); given != nullptr && given->is(Json::Type::object)) {
        for (const Json::Member& system : given->members()) {
            names_for(json).attributes[system.key] = Scripts::types_in(system.value);
        }
    }
}

void Scene::declare(Parameters& parameters) {
    // These two act only by adding keys to the document, and those keys count as any others do.
    parameters.add(
        "version", version,
        About{"Version of the scene format, which picks the defaults of other keys."}.affects(Stages::none()));
    parameters.add("include", include,
                   About{"Scene files whose keys this scene starts from, or the names of effects and stages. Its own "
                         "keys win, and a later file wins over an earlier one."}
                       .affects(Stages::none()));
    parameters.add(
        "$schema", schema,
        About{"The JSON Schema that an editor checks this file against. Mote ignores it."}.affects(Stages::none()));
    parameters.add("seed", seed, {"Random seed of the scene. The same seed gives the same result."});
    parameters.add("timeline", timeline, {"The frame range, the frame rate and the simulation's step rate."});
    // Each counts for the keys whose expressions use it.
    parameters.add(
        "variables", variables,
        About{"Values that expressions, and `${…}` in any string, can use by name. Each may use those before it."}
            .affects(Stages::none()));
    parameters.add("shapes", shapes, {"Voxel shapes, by name."});
    parameters.add("objects", objects, {"Solid objects, by name. They can be drawn and collided with."});
    parameters.add("systems", systems,
                   {"Particle systems, by name. A system is affected only by the other systems that it names."});
    parameters.add("volumes", volumes, {"Volumes such as smoke, clouds and fire, by name."});
    parameters.add(
        "lights", lights,
        About{"The scene's lights. With none, everything is drawn unlit, in its own colour."}.affects(Stage::render));
    parameters.add("camera", camera, About{"The camera through which the scene is rendered."}.affects(Stage::render));
    parameters.add("output", output,
                   About{"The size, format and post-processing of the rendered images."}.affects(Stage::render));
}

void Scene::check(const Json& json, Diagnostics& diagnostics) {
    document = json;
    location = json.location;
    check_names(*this, diagnostics);
    if (diagnostics.empty()) {
        diagnostics.attempt([&] { check_relations(*this); });
        diagnostics.attempt([&] { check_sizes(*this); });
    }
}

void Scene::warn_of_unused_shapes(Report& report) const {
    const References all = references();
    for (const auto& entry : shapes) {
        if (std::ranges::none_of(all, [&](const Reference& reference) {
                return reference.name.text == entry.first &&
                       (reference.to == Reference::To::shape || reference.to == Reference::To::shape_or_object);
            })) {
            report.warn(fmt::format("{}: nothing uses the shape \"{}\"", location.source->name, entry.first));
        }
    }
}

References Scene::references() const {
    References all;
    for (const auto& [name, system] : systems) {
        std::ranges::copy(system.rules.references(), std::back_inserter(all));
    }
    for (const auto& [name, volume] : volumes) {
        std::ranges::copy(volume->flow() != nullptr ? volume->flow()->references() : References{},
                          std::back_inserter(all));
    }
    return all;
}

std::map<std::string, SystemRules> Scene::simulated_systems() const {
    std::map<std::string, SystemRules> result;
    for (const auto& [name, system] : systems) {
        if (!system.file) {
            result[name] = system.rules;
        }
    }
    return result;
}

}  // namespace mote
