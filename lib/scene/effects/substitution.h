// `${…}` in a scene's strings: a variable or an expression in a place that takes only a constant.
#pragma once

#include "base/function_ref.h"
#include "config/json.h"

namespace mote {

/// Gives the value of the text between `${` and `}`, which starts at that location.
using ValueOfText = FunctionRef<Json(const std::string& text, const SourceLocation&)>;

/// Replaces each `${…}` within the value. A string that is nothing else becomes what that gives, and a key whose value
/// becomes null is left out. `$${` stands for `${` itself.
void substitute(Json& value, ValueOfText value_of);

/// A JSON Schema that also takes a `${…}` wherever the given one takes a number, a list, a colour, true or false.
Json with_substitutions(Json schema);

}  // namespace mote
