// Particles as the vertices of a PLY (Stanford polygon format) file.
#pragma once

#include "io/particles/particle_files.h"
#include "io/particles/ply_header.h"

namespace mote {

/// Binary little-endian PLY: a property for each of the table's components, in their order.
std::string encode_ply(const Particles& particles);
void stream_ply(const Particles& particles, ByteSink sink);

/// Reads the vertices of any PLY file, ASCII or binary. Whole-number colours are taken as sRGB. Without a colour
/// particles are white and opaque; without a radius they are sized to cover a surface that fills their bounds.
/// Gaussian splats give their colour, opacity and size. `origin` is taken off the positions before they are rounded to
/// floats. `name` is for messages.
Particles decode_ply(std::string_view bytes, const std::string& name, Vec3d origin = {},
                     ParticleChannels* channels = nullptr);
ParticleChannels channels_of(const PlyHeader& header);

}  // namespace mote
