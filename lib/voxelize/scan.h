#pragma once

#include "io/models/model_reader.h"

namespace mote {

/// As `read_model`, but PLY files first go through our own reader. It takes point clouds under all their property
/// names, and notices a mesh that is cut short, which Assimp does not.
std::shared_ptr<const Model> read_model_or_scan(const Path& path, const ModelSettings& settings, Report& report,
                                                Assets::Record* used = nullptr);

}  // namespace mote
