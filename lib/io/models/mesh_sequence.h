// A mesh with a file for each frame, such as a liquid's surface or a cloth's.
#pragma once

#include "config/sequence.h"
#include "io/models/model_reader.h"
#include "mesh/playback.h"

namespace mote {

/// Plays the files as one model. Between two files with the same triangles the vertices move in straight lines;
/// otherwise a file holds until the next. The model is that of the file at time 0, or of a later one if that is
/// empty. `report` must outlive the result.
Playback play_mesh_sequence(const Sequence& files, const ModelSettings& settings, Report& report);

/// Reads the keys that a model and a sequence of models share, and opens the sequence.
void open_mesh_sequence(const Json& json, const Playback& playback, Sequence& files);

}  // namespace mote
