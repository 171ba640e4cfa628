// Parameter sweeps: one scene, run with each of several values.
#pragma once

#include <vector>

#include "os/files.h"

namespace mote {

/// The name of a variant's folder. It follows from the choices alone, so that a longer list reuses a shorter one's
/// work.
std::string folder_of_variant(const std::vector<std::string>& choices);

struct SweepResult {
    std::vector<std::string> choices;
    Path image;  ///< Or a movie.
};

/// One HTML page that needs no other file.
std::string sweep_sheet(const std::vector<SweepResult>& results);

}  // namespace mote
