// Settles a scene's variables before the scene is read: takes the values of those that are described, measures
// models, and fills in each `${…}`.
#pragma once

#include <map>
#include <span>

#include "config/json.h"

namespace mote {

/// Whether a variable is written with its description, as `{"about": …, "value": …}`.
bool is_described(const Json& variable);

/// A variable's value, with or without a description. Null if it is described and has none.
const Json* value_of_variable(const Json& variable);

/// Sets a variable in a scene's `variables`. It keeps its place among them, and any description.
void set_variable(Json& variables, const Json::Member& variable);

/// The variables that are texts.
using TextVariables = std::map<std::string, Json>;

/// Adds a scene's text variables, unless others have their names.
void add_text_variables(const Json& scene, TextVariables& texts);

/// Fills in the `${…}` of a value that is needed before expressions can be, such as an `include`.
void substitute_texts(Json& value, const TextVariables& texts);

/// The text variables that these arguments of `--set` give to the scene at `origin`.
TextVariables texts_set_by(std::span<const std::string> overrides, const SourceLocation& origin);

/// As `apply_overrides`, but a described variable keeps its description. In a scene that has such variables, a new one
/// that no other argument uses is refused, as a misspelling.
void override_scene(Json& scene, std::span<const std::string> overrides);

/// Leaves the scene with plain variables and no `${…}`. A scene with no `variables` stays as it is.
void settle_variables(Json& scene);

}  // namespace mote
