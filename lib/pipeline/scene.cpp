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

void Codec<Background>::read(const Json& json, const About& about, Background& value) {
    value = {};
    if (json.is(Json::Type::string) && !json.string().starts_with('#')) {
        if (json.string() != "transparent") {
            json.expected(R"("transparent", "#rrggbb" or [r, g, b])");
        }
        value.color = {};
    } else {
        Codec<Vec3>::read(json, about, value.color.color);
    }
}

Json Codec<Background>::write(const Background& value) {
    return value.color.color;
}

TypeInfo Codec<Background>::describe(Catalog& catalog, const About& about) {
    const TypeInfo color = Codec<Vec3>::describe(catalog, about);
    return {codec::any_of({color.schema, Json::object({{"const", "transparent"}})}), color.label + " or `transparent`"};
}

void OutputSettings::declare(Parameters& parameters) {
    parameters.add("size", size, {"Width and height.", "pixels", between(1, longest_image_side)});
    parameters.add("image", image, {"Name of each frame within the output folder; `.png` or `.exr`."});
    parameters.add("background", background, about_color("What lies behind everything."));
    parameters.add("precision", precision, {"The type of an EXR's samples."});
}

void OutputSettings::check(const Json& /*json*/) const {
    const Path path = Path(image.text).lexically_normal();
    image.place.blame([&] { require_image_format(path); });
    if (path.is_absolute() || *path.begin() == "..") {
        image.place.fail("\"{}\" lies outside the output folder", image.text);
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
    parameters.add("camera", camera, {"The point of view."});
    parameters.add("output", output, {"Size, names and background of the images."});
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
