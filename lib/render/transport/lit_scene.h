// A frame as rays see it: its solids, its media, and all its sources of light.
#pragma once

#include "image/image.h"
#include "render/environment/environment.h"
#include "render/lighting/transmittance.h"
#include "render/transport/light_tree.h"
#include "render/transport/sparks.h"

namespace mote {

struct DirectLamp {
    Lamp lamp;
    /// Of particles and volumes: one for each colour channel if any has an `extinction_color`, or else one for all.
    std::vector<TransmittanceGrid> shadows;

    bool casts_shadows() const { return lamp.shadow_cells > 0; }
    /// The optical depth from the lamp to each position. `radii` may be empty; see `optical_depths`.
    std::vector<Float4> optical_depths(const Column3& positions, const Column<float>& radii, float cells) const;
};

struct LitScene {
    const Frame* frame = nullptr;
    RayScene solids;
    std::vector<MediumGrid> media;
    /// The mean fraction of the light stopped by media that goes on nearly straight.
    float forward_fraction = 0;
    std::vector<const DirectLamp*> lamps;
    Environment environment;
    LightTree glow;
    Sparks sparks;
    Image backdrop;  ///< Has no pixels unless something shows it.

    /// How much light passes the solids along a shadow ray. Glass tints it, but does not bend it.
    Vec3 clear_of_solids(Ray ray, RayMask mask = RayMask::casters) const;
    Vec3 clear_of_media(const Ray& ray, float jitter) const;
    /// Both.
    Vec3 transmittance(const Ray& ray, float jitter) const {
        const Vec3 clear = clear_of_solids(ray);
        return clear == Vec3{} || media.empty() ? clear : clear * clear_of_media(ray, jitter);
    }
};

}  // namespace mote
