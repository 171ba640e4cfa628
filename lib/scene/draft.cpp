#include "scene/draft.h"

namespace mote {
namespace {

/// Sets a key as though the file had it.
void put(Json& object, const std::string& key, const Json& value) {
    object.set(key, value, object.location).location = object.location;
}

}  // namespace

Json coarsened(const Volume& volume, Json json, double factor, int fewest, int most) {
    const Parameters declared = parameters_of(volume);
    const auto value_of = [&](const char* key) {
        const Parameters::Field* const field = declared.find(key);
        return field != nullptr ? field->write(field->value) : Json();
    };
    if (value_of("upres").is(Json::Type::number)) {
        put(json, "upres", 1);
    }
    const Json cells = value_of("resolution");
    if (const Json* const size = json.find("voxel_size"); size != nullptr && cells.is(Json::Type::number)) {
        put(json, "voxel_size", factor * size->number());
    } else if (cells.is(Json::Type::number) && cells.number() > fewest) {
        put(json, "resolution", std::clamp<double>(std::ceil(cells.number() / factor), fewest, most));
    }
    return json;
}

Scene draft_of(const Scene& scene) {
    Json document = scene.document;
    if (document.find("output") == nullptr) {
        put(document, "output", Json::object());
    }
    Json& output = *document.find("output");
    put(output, "shading", "simple");
    put(output, "samples", std::min(scene.output.samples.value_or(3), 3));
    for (const auto& [name, volume] : scene.volumes) {
        constexpr int fewest_cells = 32;
        Json& json = *document.find("volumes")->find(name);
        json = coarsened(*volume, json, 2, fewest_cells);
    }
    auto draft = read_settings<Scene>(document);
    draft.is_draft = true;
    draft.output.size = {(scene.output.size.x + 1) / 2, (scene.output.size.y + 1) / 2};
    draft.output.overscan = {scene.output.overscan.x / 2, scene.output.overscan.y / 2};
    return draft;
}

}  // namespace mote
