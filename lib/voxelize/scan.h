#pragma once

#include "io/models/model_reader.h"

namespace mote {

/// As `read_model`, but PLY files first go through Mote's own reader. Unlike Assimp, that reader accepts point clouds
/// under all their property names, and detects a truncated mesh.
std::shared_ptr<const Model> read_model_or_scan(const Path& path, const ModelSettings& settings, Report& report,
                                                Assets::Record* used = nullptr);

}  // namespace mote
