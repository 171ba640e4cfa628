#include "pipeline/scene.h"

#include <set>

#include "core/text.h"

namespace mote {
namespace {

void require_known(const Name& name, std::string_view kind, const std::vector<std::string>& known) {
    if (std::ranges::find(known, name.text) == known.end()) {
        name.place.fail("unknown {} \"{}\"; {}", kind, name.text, suggestion(name.text, known));
    }
}

void check_reference(const Reference& reference, const Scene& scene) {
    std::vector<std::string> known;
    switch (reference.to) {
        case Reference::To::shape:
            require_known(reference.name, "shape", keys_of(scene.shapes));
            break;
        case Reference::To::object:
            require_known(reference.name, "object", keys_of(scene.objects));
            break;
        case Reference::To::shape_or_object:
            known = keys_of(scene.shapes);
            std::ranges::copy(keys_of(scene.objects), std::back_inserter(known));
            require_known(reference.name, "shape or object", known);
            break;
        case Reference::To::volume:
            known = keys_of(scene.volumes);
            std::erase_if(known, [&](const std::string& name) { return scene.volumes.at(name)->flow() == nullptr; });
            require_known(reference.name, "simulated volume", known);
            break;
        default:
            require_known(reference.name, "simulated system", keys_of(scene.simulated_systems()));
    }
}

}  // namespace

void ShapeSettings::declare(Parameters& parameters) {
    parameters.add("mesh", mesh, {"A model to voxelize."});
    parameters.add("object", object,
                   {"One of the scene's `objects` to voxelize, full grown and without its transform."});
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
    if (int{mesh.has_value()} + int{object.has_value()} + int{file.has_value()} != 1) {
        json.place.fail(R"(a shape needs just one of a "mesh", an "object" and a "file")");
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

void SystemSettings::check(const Json& json) {
    if (!rules.emitters.empty() && std::ranges::all_of(rules.emitters, &Emitter::glows)) {
        look.lit = look.lit.value_or(false);
        look.shadow = look.shadow.value_or(0);
    }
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
    document = json;
    place = json.place;
    for (const auto& [name, object] : objects) {
        if (shapes.contains(name)) {
            json.at("objects").at(name).place.fail("a shape is also named \"{}\"", name);
        }
        for (const Name& needed : object->needs()) {
            require_known(needed, "object", keys_of(objects));
            if (!objects.at(needed.text)->needs().empty()) {
                needed.place.fail("\"{}\" itself depends on an object, and so cannot be used here", needed.text);
            }
        }
    }
    for (const auto& [name, shape] : shapes) {
        if (shape.object) {
            require_known(*shape.object, "object", keys_of(objects));
        }
    }
    const std::map<std::string, SystemRules> simulated = simulated_systems();
    for (const Reference& reference : references()) {
        check_reference(reference, *this);
    }
    for (const auto& [name, volume] : volumes) {
        if (const Name* system = volume->system()) {
            require_known(*system, "system", keys_of(systems));
        }
        if (volume->is_made() && simulated.contains(name)) {
            json.at("volumes").at(name).place.fail("a system is also named \"{}\", and their files would collide",
                                                   name);
        }
    }
    for (const auto& [name, rules] : simulated) {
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
        require_known(*name, "shape, object or system", known);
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
