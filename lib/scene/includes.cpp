#include "scene/includes.h"

#include "config/codecs.h"
#include "scene/versions.h"

namespace mote {
namespace {

/// Whether an object is one value, such as an animation curve, and not a group of settings.
bool is_one_value(const Json& object) {
    // `spread` does not mark a value, since a flame has a setting of that name. A value with a spread has a `mean`.
    const auto has_list = [&](const char* key) {
        return object.find(key) != nullptr && object.at(key).is(Json::Type::array);
    };
    // `kill` has an `expr` among its settings.
    const bool is_expression = object.find("expr") != nullptr && !object.location.path.ends_with(".kill");
    return object.find("keys") != nullptr || object.find("mean") != nullptr || is_expression || has_list("over_life") ||
           has_list("frames");
}

/// `holds_names` is for a section such as `systems`, whose keys are the user's names and may be any word.
bool can_merge(const Json& under, const Json& over, bool holds_names) {
    if (!under.is(Json::Type::object) || !over.is(Json::Type::object)) {
        return false;
    }
    const Json* const old_type = under.find("type");
    const Json* const new_type = over.find("type");
    const bool changes_type = old_type != nullptr && new_type != nullptr && to_text(*old_type) != to_text(*new_type);
    return holds_names || !(changes_type || is_one_value(under) || is_one_value(over));
}

void lay_over(Json& under, const Json& over, int depth) {
    under.location = over.location;
    for (const Json::Member& member : over.members()) {
        Json* const old = under.find(member.key);
        if (old != nullptr && member.value.is(Json::Type::null)) {
            under.erase(member.key);
        } else if (old != nullptr && can_merge(*old, member.value, depth == 0)) {
            lay_over(*old, member.value, depth + 1);
        } else {
            under.erase(member.key);
            under.set(member.key, member.value, member.key_location);
        }
    }
}

}  // namespace

Json merge_includes(const Json& scene, Diagnostics* diagnostics) {
    if (const Json* version = scene.find("version")) {
        codec::check_version(*version, scene_format_version);
    }
    const Json* const include = scene.find("include");
    if (include == nullptr) {
        return scene;
    }
    Json merged = Json::object();
    for (const FileName& file : read_settings<OneOrMore<FileName>>(*include)) {
        refuse_include_cycle(file.path, file.location, "scene");
        file.location.locate_errors([&] { require_file(file.path); });
        lay_over(merged,
                 merge_includes(read_merged_json_file(file.path, file.location.source, diagnostics), diagnostics), 0);
    }
    lay_over(merged, scene, 0);
    return merged;
}

}  // namespace mote
