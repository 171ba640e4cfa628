// The maps that go with an atlas's colours, for a game engine to blend and to light its frames with.
#pragma once

#include <map>

#include "render/renderer.h"
#include "scene/output.h"

namespace mote {

/// Premultiplied images, by the name that each file has before its extension.
using AtlasMaps = std::map<std::string, Image>;

/// The names of the maps that the settings ask for.
std::vector<std::string> map_names(const AtlasSettings& atlas);

/// Draws the maps of the frame that the renderer has just drawn. The renderer cannot draw that frame again afterward.
AtlasMaps draw_atlas_maps(const Frame& frame, const OutputSettings& output, const Path& name, Renderer& renderer);

/// Turns whole atlases of drawn maps into the values that their files hold, from 0 to 1 and not premultiplied, and adds
/// their scales to `description`. `stride` is the number of the shot's frames from one cell to the next.
void finish_atlas_maps(Vec2i cell, double stride, AtlasMaps& maps, Json& description);

/// Whether a finished map holds data, and not colours.
bool is_data_map(const std::string& name);

}  // namespace mote
