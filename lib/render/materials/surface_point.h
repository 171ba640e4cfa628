// A solid's geometry and material at one point, ready to be lit.
#pragma once

#include "render/materials/bsdf.h"
#include "render/rays/ray_scene.h"

namespace mote {

/// What a ray sees of a surface.
struct SurfaceView {
    Vec3 eye;             ///< The unit direction back along the ray.
    float width = 0;      ///< Of the ray's beam, in metres. Textures are filtered over it.
    float min_alpha = 0;  ///< Roughens the surface, so that it casts no sharp caustics.
    /// Without this, textures are filtered coarsely and normal maps are left out.
    bool is_detailed = true;
    bool is_camera = false;  ///< Then the surface is roughened by how much it curves within the beam.
};

struct SurfacePoint {
    const SolidMesh* solid = nullptr;
    Vec3 position;
    /// Where rays toward the eye's side start: lifted onto the smooth surface that the triangle stands for, which keeps
    /// its neighbours from shadowing it (Hanika 2021).
    Vec3 lifted;
    Vec3 flat_normal;    ///< All normals are on the eye's side.
    Vec3 smooth_normal;  ///< Without the normal map's bumps.
    Vec3 normal;         ///< With them. That of `bsdf` is bent further, where it would reflect into the surface.
    Bsdf bsdf;
    Vec3 emission;
    Vec3 absorption_beyond;  ///< Per metre, on the far side of the surface.
    float own_alpha = 1;     ///< The roughness before its curving is added.
    float curvature = 0;     ///< How fast the normal turns, in radians a metre; above 0 where the surface bulges.
    float occlusion = 1;
    float area = 0;    ///< Of the triangle.
    float margin = 0;  ///< How far from the surface a ray must start, not to hit it again.

    Ray ray_toward(Vec3 direction) const {
        return {dot(direction, smooth_normal) > 0 ? lifted : position + margin * flat_normal, direction};
    }
    Ray ray_through(Vec3 direction) const { return {position - margin * flat_normal, direction}; }
};

SurfacePoint surface_at(const SurfaceSite& site, const SurfaceView& view);

/// The fraction of the light that the site's alpha stops.
float opacity_at(const SurfaceSite& site);
/// What the site emits, averaged over a beam of that width.
Vec3 emission_at(const SurfaceSite& site, float width);
/// Whether any point of a part emits.
bool emits(const SolidMesh& solid, const Material& material);

}  // namespace mote
