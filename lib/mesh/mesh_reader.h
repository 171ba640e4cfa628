#pragma once

#include "core/files.h"
#include "core/report.h"
#include "mesh/mesh.h"

namespace mote {

/// Whether the extension is that of a model format.
bool is_mesh_file(const Path& path);

/// Reads a model with its node transforms applied.
Mesh read_mesh(const Path& path, Report& report);

}  // namespace mote
