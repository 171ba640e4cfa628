// The files of 3D Gaussian splatting (Kerbl, Kopanas, Leimkühler and Drettakis 2023).
#pragma once

#include "io/particles/ply_file.h"
#include "math/quaternion.h"
#include "particles/particles.h"

namespace mote {

struct GaussianSplat {
    Vec3d position;
    Rgba color;       ///< Linear, and averaged over all directions of view. Alpha is the opacity at the centre.
    Vec3 deviations;  ///< The standard deviations along its own axes.
    Quaternion rotation;
};

enum class SplatLayout : std::uint8_t { none, plain, compressed };

SplatLayout splat_layout_of(const PlyHeader& header);
/// One for each vertex of a file that has a layout.
std::vector<GaussianSplat> read_splats(const PlyFile& file);
/// The records of a `.splat` file.
std::vector<GaussianSplat> decode_splat_records(std::string_view bytes);

/// Gives a particle for each splat its position less `origin`, its colour and opacity, a radius of like area,
/// and its shape as an orientation and a stretch.
void show_splats(std::span<const GaussianSplat> splats, Vec3d origin, Particles& particles);

}  // namespace mote
