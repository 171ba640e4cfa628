#include "inspect/effect_info.h"

#include "base/text.h"
#include "scene/effects/effect.h"
#include "scene/effects/variables.h"
#include "scene/includes.h"

namespace mote {
namespace {

/// The summary is the comment on the effect's first line.
Json heading_of(const NamedScene& effect) {
    const std::string text = decode_text(effect.text());
    const std::string_view line = trimmed(split(text, '\n').front());
    return Json::object({{"name", effect.name},
                         {"file", effect.file ? Json(effect.file->string()) : Json{}},
                         {"about", line.starts_with("//") ? Json(trimmed(line.substr(2))) : Json{}}});
}

}  // namespace

Json describe_variables(const Json& scene) {
    const Json merged = merge_includes(scene);
    Json list = Json::array();
    const Json* const variables = merged.find("variables");
    for (const Json::Member& member :
         variables != nullptr ? std::span(variables->members()) : std::span<const Json::Member>()) {
        if (is_described(member.value)) {
            Json& entry = list.push(Json::object({{"name", member.key}}));
            for (const char* key : {"value", "min", "max", "about"}) {
                if (const Json* const given = member.value.find(key)) {
                    entry.set(key, *given);
                }
            }
        }
    }
    return list;
}

Json describe_effect(const std::string& name_or_file) {
    const NamedScene effect = find_effect(name_or_file);
    Json result = heading_of(effect);
    result.set("kind", "effect");
    result.set("variables", describe_variables(scene_of_effect(effect, std::nullopt)));
    return result;
}

Json describe_effects() {
    Json list = Json::array();
    for (const auto& [name, effect] : known_effects()) {
        list.push(heading_of(effect));
    }
    return Json::object({{"effects", list}});
}

}  // namespace mote
