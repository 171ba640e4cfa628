// The files in a batch's folders that it made nothing of.
#pragma once

#include "config/json.h"
#include "jobs/batch/plan.h"

namespace mote {

/// The manifest's `passed_over`: the `input` of each of `others` and `why` it was not converted. Files that the assets
/// of `entries` use, such as textures, and those that `is_output` picks are not among them. `input_kind` is as in
/// "model".
std::vector<Json> list_passed_over(std::span<const BatchItem> others, std::span<const Json> entries,
                                   std::string_view input_kind, FunctionRef<bool(const Path&)> is_output);

}  // namespace mote
