#pragma once

#include "render/renderer.h"
#include "scene/output.h"

namespace mote {

/// What every image of the shot holds: its rate, windows, pixel aspect and colour space.
ImageExtras shared_extras(const OutputSettings& settings, double frame_rate);

/// Adds the camera, and the passes or deep samples that `settings` ask for, of the frame that `renderer` has just
/// drawn. `drawn` is its picture, before any post-processing.
void add_frame_extras(const Frame& frame, const Image& drawn, const OutputSettings& settings, Renderer& renderer,
                      ImageExtras& extras, Report& report);

}  // namespace mote
