// What the readers share in filling in a material's `SurfaceTerms`. They do so only if `Assets::reads_surfaces`.
//
// A reader gives lengths in the file's unit. It puts any map that may hold either heights or normals in `bump`, with
// the file's multiplier as the value. `finish_surfaces` settles both, once the images are decoded.
#pragma once

#include <span>

#include "io/models/assets.h"
#include "mesh/model.h"

namespace mote {

/// The roughness at which GGX has a highlight as wide as Blinn-Phong's of this exponent.
float roughness_from_exponent(float exponent);
/// The absorption coefficient that leaves white light with `color` after `distance`. It is 0 unless that is positive.
Vec3 absorption_from(Vec3 color, float distance);
/// `value`, or else the map's grey if it has a texture. In every format but glTF a map takes the place of its number.
MappedNumber number_or_map(float value, TextureMap map);

/// For a format that states a transparent material as opacity: makes it transmit in place of that, through a surface of
/// the colour `tint`.
void make_transmissive(Material& material, MappedNumber transmission, Vec3 tint, Assets& assets);
/// Complains that a part of a material, such as "sheen", is not drawn.
void complain_of_term(const Material& material, std::string_view term, Assets& assets);

/// Whether an image holds normals in tangent space, and not heights, by the colours of a grid of its texels.
bool is_normal_map(const Texture& texture);

/// Tells heights from normals, turns lengths into metres, and brings every number within its range.
void finish_surfaces(Model& model, Assets& assets);
/// Keeps the look of materials whose mesh is made `factor` times as large.
void scale_surfaces(std::span<Material> materials, double factor);

}  // namespace mote
