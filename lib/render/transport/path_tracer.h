// Path tracing (Kajiya 1986), with the lamps and the glow sampled at each vertex. After a rough bounce, surfaces count
// as rough, so that no sharp caustic can make a speck of noise.
#pragma once

#include "render/rays/sampling.h"
#include "render/transport/lit_scene.h"

namespace mote {

/// The state of a path between two surfaces.
struct LightPath {
    Vec3 throughput{1, 1, 1};
    float width = 0;   ///< Of its beam at the ray's origin, in metres.
    float spread = 0;  ///< How fast the beam widens, in radians.
    /// The α of the last lobe that also sampled the lights, or 0. The sharper it is, the more the ray itself must find
    /// of them.
    float lobe = 1;
    float min_alpha = 0;
    Vec3 absorption;  ///< Of the body that it is within.
    int bounces = 0;
    bool is_specular = false;     ///< Whether it has met only smooth surfaces since the camera's own.
    bool is_see_through = false;  ///< Whether it has been only refracted since the camera.
    bool is_from_catcher = false;

    /// The start of a path that leaves a matte surface.
    static LightPath diffuse(float width) { return {.width = width, .spread = 0.3F, .min_alpha = 0.35F}; }
};

/// The light that a path finds, in parts that need different filters.
struct PathLight {
    Vec3 environment;    ///< Seen straight along the first ray.
    Vec3 emitted;        ///< All else that a specular path sees before a rough surface.
    Vec3 reflected;      ///< From the first rough surface on.
    Vec3 albedo;         ///< Of that surface, times the throughput to it.
    Vec3 normal;         ///< Of that surface, times the throughput's luminance.
    float nearness = 0;  ///< 1 over the first ray's length.
    float open = 0;      ///< The transmittance along that ray, if it escapes.
    float clear = 0;     ///< How much of a transparent background it sees.

    Vec3 total() const { return environment + emitted + reflected; }
};

void trace_path(const LitScene& scene, Ray ray, LightPath path, SampleNumbers numbers, PathLight& found);

/// Sends a path on from a surface's specular lobes. Where they are smooth, it both reflects and refracts.
/// Returns the weight of its reflection, which is 1 on average.
float trace_specular(const LitScene& scene, const SurfacePoint& point, LightPath path, SampleNumbers numbers,
                     PathLight& found);

/// One sample of the glow's light at a surface.
struct GlowLight {
    Vec3 toward;
    Vec3 color;     ///< With its shadow.
    Vec3 specular;  ///< What the specular lobes send to the eye, leaving out what their rays find.
};
GlowLight sample_glow(const LitScene& scene, const SurfacePoint& point, SampleNumbers numbers);

}  // namespace mote
