// Generates the JSON Schemas, the reference manual and the starter scene.
#pragma once

#include <map>
#include <string>

#include "os/files.h"

namespace mote {

/// The files that come from the declared parameters, by their path in the project: schemas and the reference manual.
std::map<std::string, std::string> reference_files();

/// Writes a scene to start from, and its schema. Throws an InputError if the file is there already.
void write_starter(const Path& scene);
/// The same, from an effect.
void write_starter(const Path& scene, const std::string& effect, const Path& model);

}  // namespace mote
