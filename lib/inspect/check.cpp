#include "inspect/check.h"

#include "config/overrides.h"
#include "inspect/trial.h"
#include "os/frames.h"
#include "scene/scene.h"

namespace mote {

bool is_recipe(const Json& document) {
    const auto has = [&](const char* key) { return document.find(key) != nullptr; };
    if (!has("layers") && !has("include")) {
        return false;
    }
    // One with a key that only scenes have is a scene, whatever else it holds.
    Scene scene;
    Parameters parameters;
    scene.declare(parameters);
    return std::ranges::none_of(parameters.fields(), [&](const auto& field) {
        return field.name != "version" && field.name != "$schema" && has(field.name.c_str());
    });
}

void check_file(const Path& path, std::span<const std::string> overrides, Report& report) {
    Faults faults;
    Json json;
    if (!faults.attempt([&] { json = read_json_file(path, {}, &faults); })) {
        faults.raise();
    }
    const std::shared_ptr<const Source> source = json.place.source;
    faults.attempt([&] { apply_overrides(json, overrides); });
    std::optional<Scene> scene;
    faults.attempt(
        [&] { is_recipe(json) ? void(read_settings<Recipe>(json)) : void(scene = read_settings<Scene>(json)); });
    for (const NamedFile& file : *source->files_named) {
        std::error_code ignored;
        // What has no extension is a preset or a folder, and its reader has seen to it.
        const bool is_there = !file.path.has_extension() || std::filesystem::exists(file.path, ignored) ||
                              !FramePattern(file.path).frames_on_disk().empty();
        if (!is_there && !faults.mentions(file.place + ":")) {
            faults.attempt([&] { throw InputError("{}: {}: there is no such file", file.place, file.path.string()); });
        }
    }
    faults.raise();
    if (scene) {
        warn_from_trial(*scene, report);
    }
}

}  // namespace mote
