// The light of one frame. Particles, voxels and the surfaces of solids are all lit here, so each can shadow the others.
// Simple shading is direct light with shadow maps; physical shading is handed on to `Illumination`.
#pragma once

#include "render/environment/haze.h"
#include "render/lighting/shadow_map.h"
#include "render/lighting/transmittance.h"

namespace mote {

class Illumination;
struct DrawList;
struct VoxelBatch;

/// A batch of a few thousand points to light: the inputs first, then the results.
struct Receivers {
    Column3 position;
    Column<float> radius;  ///< Of particles, which must not shadow themselves. Empty for voxels.
    Column3 normal;        ///< Of surfaces, on the camera's side; of any length. See also `shading_axes`.
    // Physical shading alone reads these.
    Column3 albedo;
    const VoxelBatch* voxels = nullptr;  ///< If the points are voxels.
    std::vector<std::uint32_t> seeds;    ///< For each point's shadow rays. If there are none, its index serves.
    std::uint32_t shadow_rays = 1;

    Column3 light;       ///< Incident light, by which the albedo is multiplied.
    Column3 specular;    ///< Specular reflection from surfaces.
    Column3 unshadowed;  ///< What `light` would be on surfaces if nothing blocked it but what the plate shows.
};

class Lighting {
public:
    /// `rasterizer` may be null if there are no solids. Memory is kept from frame to frame.
    void prepare(const Frame& frame, const DrawList& draw_list, Rasterizer* rasterizer);

    /// From now on only the lamps of that light shine, or all if it is not set.
    void isolate(std::optional<int> light);
    bool is_lit() const { return physical_ || !sources_.empty(); }
    /// Null unless the frame is lit by physical shading.
    const Illumination* physical() const { return physical_.get(); }
    bool has_haze() const;
    /// The air between the camera and a point.
    Haze haze_at(Vec3 position) const;
    /// In-scattering at particles or voxels: sets `points.light` to the sum over lamps of their light times
    /// transmittance and the phase function, and may set `specular`. May be called from many threads at once.
    void light_cloud(const Scattering& scattering, const ParticleShading& shading, Receivers& points) const;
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
    std::shared_ptr<Illumination> physical_;
    Camera camera_;
    std::optional<int> only_;
};

}  // namespace mote
