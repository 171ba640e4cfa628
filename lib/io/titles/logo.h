// A drawing or an image as a model: the figure that its alpha covers, with its colours.
#pragma once

#include "mesh/model.h"
#include "os/files.h"

namespace mote {

class Assets;

/// Whether a model's file is an SVG or a PNG.
bool is_logo(const Path& path);
/// A `Model::is_prism` whose longest side is 1 m. It is centred on x and stands on y = 0.
Model read_logo(const Path& path, Assets& assets);

}  // namespace mote
