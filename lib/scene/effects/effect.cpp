#include "scene/effects/effect.h"

#include "scene/includes.h"

namespace mote {
namespace {

std::string relative_to_folder_of(const Path& scene, const Path& file) {
    namespace fs = std::filesystem;
    return (fs::relative(fs::absolute(file).parent_path(), fs::absolute(scene).parent_path()) / file.filename())
        .lexically_normal()
        .string();
}

/// A scene that only includes the effect.
Json including(const NamedScene& effect, const SourceLocation& origin) {
    return parse_json(to_text(Json::object({{"include", effect.file ? effect.file->string() : effect.name}})), origin);
}

SourceLocation flag_of(const NamedScene& effect) {
    return {std::make_shared<Source>(Source{"--effect " + effect.name, {}})};
}

}  // namespace

void require_effect(const NamedScene& effect) {
    const Json merged = merge_includes(including(effect, flag_of(effect)));
    if (merged.find("variables") == nullptr || merged.at("variables").find("model") == nullptr) {
        throw InputError(R"({}: this scene is no effect, since it has no variable "model"; include "subject" in it)",
                         effect.file.value_or(effect.name).string());
    }
}

Json scene_of_effect(const NamedScene& effect, const std::optional<Path>& model) {
    require_effect(effect);
    const SourceLocation origin = flag_of(effect);
    Json scene = including(effect, origin);
    if (model) {
        const SourceLocation location{origin.source, 0, 0, "variables"};
        Json& variables = scene.set("variables", parse_json("{}", location), origin);
        // A path need not be UTF-8, as the text of JSON must.
        variables.set("model", model->string(), location).location = {origin.source, 0, 0, "variables.model"};
    }
    return scene;
}

void write_effect_scene(const NamedScene& effect, const Path& model, const Path& scene) {
    require_effect(effect);
    require_file(model);
    const std::string setting = fmt::format(R"("model": {})", to_text(relative_to_folder_of(scene, model)));
    const std::string head = "{\n  \"$schema\": \".mote/scene.schema.json\",\n";
    if (effect.file) {
        // A copy would lose the files that the effect names by their paths.
        write_file(scene, fmt::format("// The effect {}. Keys that are added here override its own.\n{}  \"include\": "
                                      "{},\n  \"variables\": {{ {} }}\n}}\n",
                                      effect.name, head, to_text(relative_to_folder_of(scene, *effect.file)), setting));
        return;
    }
    for (const NamedScene& part : built_in_parts()) {
        // One that is there already may have been edited, and other scenes may use it.
        if (const Path file = scene.parent_path() / "parts" / (part.name + ".json"); !std::filesystem::exists(file)) {
            write_file(file, part.text());
        }
    }
    constexpr std::string_view variables = "\"variables\": {\n";
    std::string text = effect.text();
    text.insert(text.find(variables) + variables.size(), "    " + setting + ",\n");
    write_file(scene, text.replace(text.find("\n{\n") + 1, 2, head));
}

}  // namespace mote
