// Changes to a JSON document from the command line (`--set`), and sweeps over lists of values.
#pragma once

#include <span>
#include <string>

#include "config/json.h"

namespace mote {

/// Applies each `path.to.key=VALUE` in turn, as though the document had been written so. VALUE is JSON, or else a
/// string. A list item is `forces[0]` or `forces.0`, and the index just past the end adds one.
void apply_overrides(Json& document, std::span<const std::string> assignments);

/// One choice from each list in the arguments of `--set`.
struct Variant {
    std::vector<std::string> assignments;  ///< All of them, with no lists left.
    std::vector<std::string> choices;      ///< Only those that came from lists.
};

/// Every combination of the listed values. A list is values joined by commas, as in `seed=1,2,3`. The value of `frames`
/// is never split, since a frame list has commas of its own.
std::vector<Variant> variants_of(std::span<const std::string> assignments);

}  // namespace mote
