#pragma once

#include "image/image.h"
#include "os/files.h"

namespace mote {

class Assets;

/// Draws an SVG file 2,048 pixels long, by librsvg. Throws a MachineError if that is not installed.
Image draw_svg(const Path& path, Assets& assets);

}  // namespace mote
