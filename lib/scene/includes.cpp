#include "scene/includes.h"

#include "config/codecs.h"
#include "render/framing.h"
#include "scene/effects/named_scenes.h"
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

void lay_variable_over(Json& variables, const Json::Member& variable) {
    if (variable.value.is(Json::Type::null) && variables.find(variable.key) != nullptr) {
        variables.erase(variable.key);
    } else {
        set_variable(variables, variable);
    }
}

/// A camera from a file takes the place of the keys that placed one by hand, which could not go with it.
void make_way_for_camera(Json& camera, const Json& over) {
    if (over.find("file") != nullptr && camera.find("file") == nullptr) {
        std::ranges::for_each(CameraSettings::placing_keys, [&](const char* key) { camera.erase(key); });
        camera.erase("fov");
        camera.erase("focal_length");
    }
}

void lay_over(Json& under, const Json& over, int depth) {
    under.location = over.location;
    for (const Json::Member& member : over.members()) {
        Json* const old = under.find(member.key);
        if (old != nullptr && depth == 0 && member.key == "camera") {
            make_way_for_camera(*old, member.value);
        }
        if (old != nullptr && member.value.is(Json::Type::null)) {
            under.erase(member.key);
        } else if (old != nullptr && depth == 0 && member.key == "variables" && can_merge(*old, member.value, true)) {
            std::ranges::for_each(member.value.members(),
                                  [&](const Json::Member& variable) { lay_variable_over(*old, variable); });
        } else if (old != nullptr && can_merge(*old, member.value, depth == 0)) {
            lay_over(*old, member.value, depth + 1);
        } else {
            under.erase(member.key);
            under.set(member.key, member.value, member.key_location);
        }
    }
}

/// Reads one item of an `include`, and adds any file that it stands for to `files`.
Json read_included(const Json& item, const std::shared_ptr<const Source>& includer, Json& files,
                   Diagnostics* diagnostics) {
    if (is_scene_name(item.string())) {
        const NamedScene named = find_included_scene(item);
        if (named.file) {
            includer->files_named->push_back({*named.file, "include", item.location.text()});
        }
        return named.read(includer, diagnostics);
    }
    const auto file = read_settings<FileName>(files.push(item));
    refuse_include_cycle(file.path, {includer, item.location.line, item.location.column, item.location.path}, "scene");
    file.location.locate_errors([&] { require_file(file.path); });
    return read_merged_json_file(file.path, includer, diagnostics);
}

}  // namespace

Json merge_includes(const Json& scene, Diagnostics* diagnostics, TextVariables texts) {
    if (const Json* version = scene.find("version")) {
        codec::check_version(*version, scene_format_version);
    }
    if (scene.find("include") == nullptr) {
        return scene;
    }
    add_text_variables(scene, texts);
    const Json& include = scene.at("include");
    Json merged = Json::object();
    Json files = Json::array();
    for (Json item : read_settings<OneOrMore<Json>>(include)) {
        // A name may also come from a variable of the files before it.
        TextVariables known = texts;
        add_text_variables(merged, known);
        substitute_texts(item, known);
        lay_over(merged,
                 merge_includes(read_included(item, include.location.source, files, diagnostics), diagnostics, texts),
                 0);
    }
    lay_over(merged, scene, 0);
    if (files.items().empty()) {
        merged.erase("include");
    } else {
        merged.set("include", files).location = include.location;
    }
    return merged;
}

}  // namespace mote
