// UDIM textures: an image for each unit square of UV space, numbered 1001 + u + 10 v.
#pragma once

#include "io/models/assets.h"
#include "mesh/model.h"

namespace mote {

/// Whether a texture's name has `<UDIM>`, `%(UDIM)d` or `<UVTILE>` in the place of a tile's number.
bool has_tile_token(std::string_view name);

/// Splits each primitive with a tiled texture into one for each tile, whose material has that tile's images. A texture
/// is tiled if its name has a token; or if its name has 1001, a file of another tile that the mesh uses exists, and
/// most triangles keep within one tile each. The model must be valid.
void split_udim_tiles(Model& model, Assets& assets);

}  // namespace mote
