#include "scene/effects/named_scenes.h"

#include "base/text.h"

namespace mote {
namespace {

using Embedded = std::map<Path, std::vector<std::uint8_t>>;

const Embedded& embedded_effects() {
    static const Embedded files{
#include "effects.inc"
    };
    return files;
}

const Embedded& embedded_parts() {
    static const Embedded files{
#include "effect_parts.inc"
    };
    return files;
}

/// Starts the name of the source of a built-in scene.
constexpr std::string_view built_in_mark = "built-in ";

std::vector<Path> effect_folders() {
    const char* const list = std::getenv("MOTE_EFFECTS");
    std::vector<Path> folders;
    for (const std::string_view folder : split(list != nullptr ? list : "", ':')) {
        if (std::error_code ignored; std::filesystem::is_directory(folder, ignored)) {
            folders.emplace_back(folder);
        } else if (!folder.empty()) {
            throw InputError("MOTE_EFFECTS: there is no folder {}", folder);
        }
    }
    return folders;
}

/// Adds the scenes in a folder, unless others have their names.
void add_scenes_in(const Path& folder, std::map<std::string, NamedScene>& scenes) {
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(folder / ".", ignored)) {
        if (const std::string name = entry.path().stem().string(); entry.path().extension() == ".json") {
            scenes.try_emplace(name, NamedScene{name, folder / entry.path().filename()});
        }
    }
}

void add_built_in(const Embedded& files, std::map<std::string, NamedScene>& scenes) {
    for (const auto& [file, bytes] : files) {
        scenes.try_emplace(file.stem().string(), NamedScene{file.stem().string()});
    }
}

bool is_among_includers(const Path& file, const Source* source) {
    std::error_code ignored;
    return source != nullptr && (std::filesystem::equivalent(source->name, file, ignored) ||
                                 is_among_includers(file, source->includer.get()));
}

}  // namespace

std::string NamedScene::text() const {
    if (file) {
        return read_file(*file);
    }
    const Path key = name + ".json";
    const std::vector<std::uint8_t>& bytes =
        (embedded_effects().contains(key) ? embedded_effects() : embedded_parts()).at(key);
    return {bytes.begin(), bytes.end()};
}

Json NamedScene::read(const std::shared_ptr<const Source>& includer, Diagnostics* diagnostics) const {
    if (file) {
        return read_merged_json_file(*file, includer, diagnostics);
    }
    const Source source{
        fmt::format("{}{}.json", built_in_mark, name), {}, includer, includer->files_named, true, includer->shared};
    return parse_json(text(), {std::make_shared<Source>(source), 1, 1}, diagnostics);
}

bool is_scene_name(const std::string& text) {
    return !text.empty() && text.find_first_of("./\\") == std::string::npos;
}

std::map<std::string, NamedScene> known_effects() {
    std::map<std::string, NamedScene> effects;
    std::ranges::for_each(effect_folders(), [&](const Path& folder) { add_scenes_in(folder, effects); });
    add_built_in(embedded_effects(), effects);
    return effects;
}

NamedScene find_effect(const std::string& name_or_file) {
    if (!is_scene_name(name_or_file)) {
        require_file(name_or_file);
        return {Path(name_or_file).stem().string(), name_or_file};
    }
    const std::map<std::string, NamedScene> effects = known_effects();
    if (!effects.contains(name_or_file)) {
        throw InputError("--effect: unknown effect \"{}\"; {}", name_or_file,
                         suggestion(name_or_file, keys_of(effects)));
    }
    return effects.at(name_or_file);
}

NamedScene find_included_scene(const Json& name) {
    const Source* const source = name.location.source.get();
    std::vector<Path> folders = effect_folders();
    if (source != nullptr && !source->name.starts_with(built_in_mark)) {
        folders.insert(folders.begin(), source->folder);
    }
    std::map<std::string, NamedScene> scenes;
    for (const Path& folder : folders) {
        for (const Path& own : {folder, folder / "parts"}) {
            add_scenes_in(own, scenes);
            std::erase_if(scenes, [&](const auto& scene) { return is_among_includers(*scene.second.file, source); });
        }
    }
    add_built_in(embedded_parts(), scenes);
    add_built_in(embedded_effects(), scenes);
    if (!scenes.contains(name.string())) {
        name.location.fail("unknown scene \"{}\"; {}", name.string(), suggestion(name.string(), keys_of(scenes)));
    }
    return scenes.at(name.string());
}

std::vector<NamedScene> built_in_parts() {
    std::vector<NamedScene> parts;
    for (const auto& [file, bytes] : embedded_parts()) {
        parts.push_back({file.stem().string()});
    }
    return parts;
}

}  // namespace mote
