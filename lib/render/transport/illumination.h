// The light of a frame under physical shading.
#pragma once

#include <map>

#include "render/lighting/lighting.h"
#include "render/transport/light_field.h"

namespace mote {

class Illumination {
public:
    /// The frame and the list must stay valid until the next call. Memory and BVHs are kept from frame to frame.
    void prepare(const Frame& frame, const DrawList& draw_list);
    /// Solves for the diffuse light, with only that light shining if one is given. The glow always shines.
    void shine(std::optional<int> only);

    const LitScene& scene() const { return scene_; }
    /// As `Lighting::light_cloud`.
    void light_cloud(const Scattering& scattering, const ParticleShading& shading, Receivers& points) const;

private:
    /// The first two moments of a phase function.
    using Phase = std::pair<float, float>;

    /// What is kept for each phase function in use.
    struct Scatterer {
        Aureole aureole;
        /// For each field, the diffuse light that its cells scatter toward the camera.
        std::vector<std::vector<Float4>> toward_camera;
    };

    static Phase phase_of(const Scattering& scattering, const ParticleShading& shading);
    /// The number of the field that holds a point, or else of the nearest.
    std::size_t field_near(Vec3 position) const;

    LitScene scene_;
    std::vector<DirectLamp> lamps_;
    std::vector<GlowSource> glow_sources_;
    std::vector<LightField> fields_;
    std::map<Phase, Scatterer> scatterers_;
    /// The argument of the last `shine` in this frame.
    std::optional<std::optional<int>> shining_;
};

}  // namespace mote
