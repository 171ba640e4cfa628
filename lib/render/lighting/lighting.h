// Direct lighting with shadows. Particles, voxels and the surfaces of solids are all lit here, so each can shadow the
// others.
#pragma once

#include "render/lighting/shadow_map.h"
#include "render/lighting/transmittance.h"

namespace mote {

/// A batch of a few thousand points to light: the inputs first, then the results.
struct Receivers {
    Column3 position;
    Column<float> radius;  ///< Of particles, which must not shadow themselves. Empty for voxels.
    Column3 normal;        ///< Of surfaces, on the camera's side; of any length.

    Column3 light;       ///< Incident light, by which the albedo is multiplied.
    Column3 specular;    ///< Specular reflection from surfaces.
    Column3 unshadowed;  ///< What `light` would be on surfaces if nothing blocked it but what the plate shows.
};

class Lighting {
public:
    /// `rasterizer` may be null if there are no solids. Memory is kept from frame to frame.
    void prepare(const Frame& frame, std::span<const Casters> casters, std::span<const SolidMesh> solids,
                 Rasterizer* rasterizer);

    /// From now on only the lamps of that light shine, or all if it is not set.
    void isolate(std::optional<int> light) { only_ = light; }
    bool has_lamps() const { return !sources_.empty(); }
    /// In-scattering at particles or voxels: sets `points.light` to the sum over lamps of their light times
    /// transmittance and the phase function. May be called from many threads at once.
    void light_cloud(const Scattering& scattering, Receivers& points) const;
    /// Evaluates the BRDF at surface points: sets `light`, `specular` and `unshadowed`. May be called from many threads
    /// at once.
    void light_surface(const Specular& lobe, Receivers& points) const;

    struct Source {
        Lamp lamp;
        TransmittanceGrid transmittance;
        ShadowMap shadows;
        ShadowMap plate_shadows;  ///< Of the holdouts alone; empty unless a shadow catcher needs it.
    };

private:
    std::vector<Source> sources_;
    Camera camera_;
    std::optional<int> only_;
};

}  // namespace mote
