// Lamps as things with a size: discs in the sky, balls and rectangles.
#pragma once

#include "render/light.h"
#include "render/materials/surface_point.h"

namespace mote {

/// The light of one source at a point, with nothing in its way.
struct Incidence {
    Vec3 toward;     ///< The unit direction to the middle of the source.
    Vec3 color;      ///< Of a white sheet that faces it.
    float size = 0;  ///< The sine of its angular radius.

    /// The mean over the source of the cosine at a normal, which is 0 below the horizon.
    float cosine_at(Vec3 normal) const {
        const float cosine = dot(normal, toward);
        return cosine >= size ? cosine : cosine > -size ? (cosine + size) * (cosine + size) / (4 * size) : 0;
    }
};

Incidence incidence_of(const Lamp& lamp, Vec3 position);
/// A ray from `origin` to a point of the lamp.
Ray ray_to_lamp(const Lamp& lamp, Vec3 origin, Vec2 numbers);

/// How far a lobe of roughness `alpha` is sharp enough to show the outline of a lamp of that `size`. Rays find this
/// share of its light, and the rest is a highlight.
float mirrored_share(float alpha, float size);
/// The lamp's radiance along a ray, times that share. A lamp that is narrower than `blur` radians is widened to it.
Vec3 mirrored_lamp(const Lamp& lamp, const Ray& ray, float alpha, float blur);

/// What a surface sends to the eye of a lamp's light, leaving out what `mirrored_lamp` finds.
Vec3 reflected_lamp(const SurfacePoint& point, const Incidence& light);

}  // namespace mote
