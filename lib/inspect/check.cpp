#include "inspect/check.h"

#include "config/overrides.h"
#include "inspect/trial.h"
#include "os/frames.h"
#include "scene/load_scene.h"

namespace mote {

bool is_recipe(const Json& document) {
    const auto has = [&](const char* key) { return document.find(key) != nullptr; };
    if (!has("layers") && !has("include")) {
        return false;
    }
    // A document with a key that only scenes have is a scene, whatever else it holds.
    const Scene scene;
    const Recipe recipe;
    const Parameters of_scenes = parameters_of(scene);
    const Parameters of_recipes = parameters_of(recipe);
    if (std::ranges::any_of(document.members(), [&](const Json::Member& member) {
            return of_scenes.find(member.key) != nullptr && of_recipes.find(member.key) == nullptr;
        })) {
        return false;
    }
    // Both can include, so a file that does nothing else is whatever it includes. A name that is no file is a preset.
    bool includes_scene = false;
    Diagnostics().attempt([&] {
        for (const Json& name :
             has("layers") ? std::vector<Json>{} : read_settings<OneOrMore<Json>>(document.at("include"))) {
            const Path path = name.location.source->folder / name.string();
            refuse_include_cycle(path, name.location, "file");
            includes_scene = includes_scene || !is_recipe(read_json_file(path, name.location.source));
        }
    });
    return !includes_scene;
}

void check_file(const Path& path, std::span<const std::string> overrides, Report& report) {
    refuse_unknown_format(path);
    Diagnostics diagnostics;
    Json json;
    if (!diagnostics.attempt([&] { json = read_json_file(path, {}, &diagnostics); })) {
        diagnostics.raise();
    }
    const std::shared_ptr<const Source> source = json.location.source;
    std::optional<Recipe> recipe;
    std::optional<Scene> scene;
    if (is_recipe(json)) {
        diagnostics.attempt([&] { apply_overrides(json, overrides); });
        diagnostics.attempt([&] { recipe = read_settings<Recipe>(json); });
    } else {
        diagnostics.attempt([&] { scene = read_settings<Scene>(assemble_scene(json, overrides, &diagnostics)); });
    }
    for (const NamedFile& file : *source->files_named) {
        std::error_code ignored;
        // A path with no extension is a preset or a folder, which its reader has already checked.
        const bool is_there = !file.path.has_extension() || std::filesystem::exists(file.path, ignored) ||
                              !FramePattern(file.path).frames_on_disk().empty();
        if (!is_there && !diagnostics.mentions(file.location + ":")) {
            diagnostics.attempt(
                [&] { throw InputError("{}: {}: there is no such file", file.location, file.path.string()); });
        } else if (file.load) {
            diagnostics.attempt(file.load);
        }
    }
    diagnostics.raise();
    if (scene) {
        warn_from_trial(*scene, report);
    }
}

}  // namespace mote
