// A volume as a participating medium: each voxel's extinction coefficient, and the light that it sends to the camera,
//     source = extinction · albedo · incident light + emission
// per metre of ray. The first term is the in-scattering; the incident light includes transmittance and the phase
// function.
#pragma once

#include "render/lighting/lighting.h"
#include "render/pass.h"
#include "render/volumes/rounding.h"
#include "render/volumes/voxel_paint.h"

namespace mote {

class Medium {
public:
    /// `volume` must outlive the medium.
    Medium(const VolumeInstance& volume, double time);

    const VolumeInstance& volume() const { return volume_; }
    /// Per metre.
    float extinction(std::size_t voxel) const { return extinction_[voxel]; }
    /// The voxels as shadow casters. The result points into this medium.
    Casters casters() const;
    /// The shortest side of a voxel, over the mean of its sides.
    float thinness() const;
    /// For each voxel, per metre: in-scattering plus emission as colour, and extinction as alpha. The voxels of an
    /// extrusion hold only the incident light, with an alpha of 1.
    std::vector<Rgba> in_scatter(const Frame& frame, const Pass& pass, const Lighting& lighting,
                                 bool with_glow = true) const;
    /// The glow alone, mapped to colours after its grid has been subdivided, so that a flame's edge is sharper than a
    /// voxel. Empty if there is no glow, or if its voxels are too small or too many to subdivide.
    std::optional<LitVoxels> sharp_glow(const Frame& frame, const Lighting& lighting) const;

    /// For an extrusion: every slice, x fastest, with the scattering coefficient (extinction times albedo) as colour
    /// and extinction as alpha; then every slice again, with its emission. Both are smeared along
    /// `blur_seconds` of their velocity.
    std::vector<Rgba> slices(const Pass& pass, double time, float blur_seconds) const;

private:
    const VolumeInstance& volume_;
    Column3 position_;
    Column<float> extinction_;
    Column<float> radius_;
    double voxel_volume_ = 0;
};

}  // namespace mote
