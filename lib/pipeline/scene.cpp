#include "pipeline/scene.h"

#include <set>

#include "core/text.h"

namespace mote {
namespace {

void check_reference(const Reference& reference, std::vector<std::string> shapes,
                     const std::vector<std::string>& objects, const std::vector<std::string>& systems) {
    const bool takes_either = reference.to == Reference::To::shape_or_object;
    if (takes_either) {
        shapes.insert(shapes.end(), objects.begin(), objects.end());
    }
    const auto [kind, known] = takes_either                            ? std::pair("shape or object", shapes)
                               : reference.to == Reference::To::shape  ? std::pair("shape", shapes)
                               : reference.to == Reference::To::object ? std::pair("object", objects)
                                                                       : std::pair("simulated system", systems);
    if (std::ranges::find(known, reference.name.text) == known.end()) {
        reference.name.place.fail("unknown {} \"{}\"; {}", kind, reference.name.text,
                                  suggestion(reference.name.text, known));
    }
}

}  // namespace

void ShapeSettings::declare(Parameters& parameters) {
    parameters.add("mesh", mesh, {"A model to voxelize."});
    parameters.add("file", file, {"A VDB file."});
    voxelize.declare(parameters);
    playback.declare(parameters);
    parameters.add("recipe", recipe,
                   {"Layers to bake onto it. On an animated model its regions are those of the first pose."});
    parameters.add("recipe_rate", recipe_rate,
                   {"How often a recipe with keys is baked again.", "1/s", between(0.01, 1e4)});
    parameters.add("transform", transform, {"Where it is, and how it moves."});
}

void ShapeSettings::check(const Json& json) const {
    if (mesh.has_value() == file.has_value()) {
        json.place.fail(R"(a shape needs a "mesh" or a "file", and not both)");
    }
    voxelize.check(json);
    VoxelizeSettings any;
    Parameters mesh_only;
    any.declare(mesh_only);
    for (const Parameters::Field& field : mesh_only.fields()) {
        if (const Json* given = json.find(field.name); given != nullptr && file) {
            given->place.fail(R"(this applies to a "mesh"; a "file" is voxels already)");
        }
    }
}

void SystemSettings::declare(Parameters& parameters) {
    parameters.add("emitters", rules.emitters, {"Where its particles come from."});
    rules.motion.declare(parameters);
    parameters.add("file", file,
                   {"In place of emitters: PLY, PRT or VDB files, only drawn. Without a `#`, one serves all frames."});
    parameters.add("look", look, {"How they are drawn."});
}

void SystemSettings::check(const Json& json) const {
    for (const Json::Member& member : json.members()) {
        if (file && member.key != "file" && member.key != "look") {
            member.key_place.fail(R"(a system with a "file" is only drawn, and takes no "{}")", member.key);
        }
    }
    std::set<std::string> names;
    for (const std::shared_ptr<const Emitter>& emitter : rules.emitters) {
        if (const Name& name = emitter->name(); !name.text.empty() && !names.insert(name.text).second) {
            name.place.fail("another emitter of this system is named \"{}\"", name.text);
        }
    }
}

void Scene::declare(Parameters& parameters) {
    parameters.add("version", version, {"Version of the scene format."});
    parameters.add("$schema", schema, {"For editors; Mote ignores it."});
    parameters.add("seed", seed, {"Picks all the random numbers."});
    parameters.add("timeline", timeline, {"Frames and steps."});
    parameters.add("shapes", shapes, {"Voxel shapes."});
    parameters.add("objects", objects, {"Solids."});
    parameters.add("systems", systems, {"Particle systems. One affects another only where that one names it."});
    parameters.add("volumes", volumes, {"Smoke, clouds and fire."});
    parameters.add("lights", lights, {"With none, things show their own colour."});
    parameters.add("camera", camera, {"The point of view."});
    parameters.add("output", output, {"The images, and what is done to them."});
}

void Scene::check(const Json& json) {
    place = json.place;
    for (const auto& [name, object] : objects) {
        if (shapes.contains(name)) {
            json.at("objects").at(name).place.fail("a shape is also named \"{}\"", name);
        }
    }
    const std::map<std::string, SystemRules> simulated = simulated_systems();
    for (const auto& [name, rules] : simulated) {
        for (const Reference& reference : rules.references()) {
            check_reference(reference, keys_of(shapes), keys_of(objects), keys_of(simulated));
        }
        for (const Name& listed : rules.motion.collide.value_or(std::vector<Name>{})) {
            if (!objects.at(listed.text)->collide) {
                listed.place.fail(R"(the object "{}" has no "collide")", listed.text);
            }
        }
    }
    generations_of(simulated);
    if (const std::optional<Name>& name = camera.follow) {
        std::vector<std::string> known = keys_of(shapes);
        std::ranges::copy(keys_of(objects), std::back_inserter(known));
        std::ranges::copy(keys_of(systems), std::back_inserter(known));
        if (std::ranges::find(known, name->text) == known.end()) {
            name->place.fail("unknown shape, object or system \"{}\"; {}", name->text, suggestion(name->text, known));
        }
    }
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
