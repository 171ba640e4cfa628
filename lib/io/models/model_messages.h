// Tells the user what of a model is not shown.
#pragma once

#include "io/models/model_reader.h"

namespace mote {

/// Warns that something of a model is left out; or with `strict`, throws an InputError.
void report_complaint(const Path& model, const std::string& complaint, bool strict, Report& report);

/// Says which of the model's colours do not show, and what is likely to be a mistake among them.
void report_colors(const Model& model, const Path& path, const ModelSettings& settings, Report& report);

/// Names the hidden meshes, and those that look like collision hulls. Throws an InputError if all are hidden.
void report_hidden(const Model& model, const Path& path, Report& report);

}  // namespace mote
