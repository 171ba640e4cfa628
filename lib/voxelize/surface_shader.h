// Area-weighted integration of a material over clipped triangles, which box-filters colours and textures into voxels.
#pragma once

#include "mesh/mesh.h"
#include "voxelize/polygon.h"

namespace mote {

/// Integrals over a piece of surface. All but `area` are weighted by opacity, so what is invisible adds no colour.
struct SurfaceSums {
    double area = 0;
    double opacity = 0;
    Vec3d color;
    Vec3d normal;
    Vec3d emission;
    Vec3d velocity;

    SurfaceSums& operator+=(const SurfaceSums& other);
};

/// Integrates one triangle's material over pieces of it. Vertex colours and normals are linear, so their values at
/// a centroid are exact. Textures are summed over sub-triangles of less than a texel.
class SurfaceShader {
public:
    /// `corners` are the triangle's, in the space where areas are measured.
    SurfaceShader(const Material& material, const Part& part, const Triangle& triangle,
                  const std::array<Vec3d, 3>& corners);

    SurfaceSums integrate(const Polygon& piece) const;
    /// Evaluates the material at one point, weighted as a unit of area.
    SurfaceSums sample(Vec2d barycentric) const;

private:
    /// A value that is linear over the triangle.
    template <class T, class Weight = float>
    struct Linear {
        T first{};
        T to_second{};
        T to_third{};

        Linear() = default;
        Linear(T a, T b, T c) : first(a), to_second(b - a), to_third(c - a) {}
        T change(Vec2d step) const {
            return static_cast<Weight>(step.x) * to_second + static_cast<Weight>(step.y) * to_third;
        }
        T at(Vec2d barycentric) const { return first + change(barycentric); }
    };

    struct BoundMap {
        const TextureMap* map = nullptr;
        Linear<Vec2d, double> uv;

        /// The length, in texels, of a step in barycentric coordinates.
        double texels(Vec2d step) const;
        /// `footprint` is the barycentric step between samples, which selects the mip level.
        Rgba sample(Vec2d barycentric, Vec2d footprint) const;
    };

    void add_triangle(Vec2d corner, Vec2d along, Vec2d across, SurfaceSums& sums) const;
    void add_sample(Vec2d barycentric, Vec2d footprint, double area, SurfaceSums& sums) const;

    const Material& material_;
    double area_;
    Linear<Rgba> color_;
    Linear<Vec3> normal_;
    Linear<Vec3> velocity_;
    std::vector<BoundMap> maps_;  ///< The material's maps that have a texture and coordinates.
};

}  // namespace mote
