// The light that reaches any point. Particles, voxels and the surfaces of solids all ask here, so all shadow all.
#pragma once

#include "render/lighting/shadow_map.h"
#include "render/lighting/transmittance.h"

namespace mote {

/// A few thousand points to light.
struct Receivers {
    Column3 position;
    Column<float> radius;  ///< Of particles, which must not shadow themselves. Empty for voxels.
    Column3 normal;        ///< Of surfaces, on the camera's side; of any length.

    Column3 light;       ///< The factor on their colour.
    Column3 gloss;       ///< What surfaces mirror.
    Column3 unshadowed;  ///< What `light` would be on surfaces if nothing blocked it.
};

class Lighting {
public:
    /// `rasterizer` may be null if there are no solids. Memory is kept from frame to frame.
    void prepare(const Frame& frame, std::span<const Casters> casters, std::span<const SolidMesh> solids,
                 Rasterizer* rasterizer);

    bool has_lamps() const { return !sources_.empty(); }
    /// These run on many threads at once.
    void light_cloud(const Scattering& scattering, Receivers& points) const;
    void light_surface(const Specular& gloss, Receivers& points) const;

    struct Source {
        Lamp lamp;
        TransmittanceGrid transmittance;
        ShadowMap shadows;
    };

private:
    std::vector<Source> sources_;
    Camera camera_;
};

}  // namespace mote
