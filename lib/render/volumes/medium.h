// A volume as points: what each voxel blocks, and the light that it sends to the camera.
#pragma once

#include "render/lighting/lighting.h"
#include "render/pass.h"

namespace mote {

class Medium {
public:
    /// The fog must outlive it.
    Medium(const VolumeInstance& volume, double time);

    const VolumeInstance& volume() const { return volume_; }
    /// They refer to this medium.
    Casters casters() const;
    /// For each voxel, per metre: the light that it adds as colour, and its extinction as alpha. The voxels of an
    /// extrusion have only the light that falls on them, and an alpha of 1.
    std::vector<Rgba> in_scatter(const Frame& frame, const Pass& pass, const Lighting& lighting) const;

    /// For an extrusion: each slice, x fastest, as the colour that it scatters per metre and its extinction; and then
    /// each again, as the light that it gives off.
    std::vector<Rgba> slices(const Pass& pass, double time) const;

private:
    const VolumeInstance& volume_;
    Column3 position_;
    Column<float> extinction_;
    Column<float> radius_;
    double voxel_volume_ = 0;
};

}  // namespace mote
