// Scenes that are found by a name and not by a path: effects, and the stages and other parts that they include.
#pragma once

#include <map>

#include "config/json.h"

namespace mote {

/// A scene's text, from a file or from Mote itself.
struct NamedScene {
    std::string name;
    std::optional<Path> file;  ///< None if it is built in.

    std::string text() const;
    /// Its keys are to be merged into those of `includer`. `diagnostics` is as for `read_json_file`.
    Json read(const std::shared_ptr<const Source>& includer, Diagnostics* diagnostics = nullptr) const;
};

/// Whether a text is a name: it has no folder and no extension.
bool is_scene_name(const std::string& text);

/// The effects in the folders of `MOTE_EFFECTS`, and the built-in ones that those do not hide.
std::map<std::string, NamedScene> known_effects();

/// An effect, by its name or its file. Throws an InputError if there is none.
NamedScene find_effect(const std::string& name_or_file);

/// What a name in an `include` stands for: `NAME.json` or `parts/NAME.json` beside the file that holds the name, or in
/// a folder of `MOTE_EFFECTS`; or else Mote's own. A file never finds itself, or one that includes it.
NamedScene find_included_scene(const Json& name);

/// The built-in stages and other parts.
std::vector<NamedScene> built_in_parts();

}  // namespace mote
