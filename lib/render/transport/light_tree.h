// All that glows, as a hierarchy of lights: flames, sparks and emissive triangles. A walk down the tree picks one of
// them about in proportion to its light at a point (stochastic lightcuts; Yuksel 2019).
#pragma once

#include "render/scattering/medium_grid.h"
#include "render/transport/lamp_shapes.h"

namespace mote {

/// A glowing ball or triangle.
struct GlowSource {
    Vec3 position;
    float radius = 0;
    Vec3 emitted;  ///< Radiance times area.
    /// Multiplies its chance of being picked. It is low for one that is hidden deep in smoke.
    float exposed = 1;
    float clearance = 0;  ///< How far short of it a shadow ray stops.
    bool is_spark = false;
    /// The outward normal of a triangle of a closed mesh, whose back is hidden. Zero for any other.
    Vec3 facing;
    SurfaceSite triangle;  ///< Its `solid` is null for a ball.
};

/// Neighbouring specks are merged, so that there are some thousands for each system or volume.
std::vector<GlowSource> glow_sources(std::span<const Matter> matter, std::span<const MediumGrid> media,
                                     std::span<const SolidMesh> solids);

/// Near a large triangle, rays find its light with less noise than picking it does. This is the share left to them.
inline float nearby_share(float area, float distance) {
    return area / (area + distance * distance + 1e-30F);
}

class LightTree {
public:
    LightTree() = default;
    explicit LightTree(std::vector<GlowSource> sources);

    bool empty() const { return nodes_.empty(); }
    /// About how bright all the glow together makes a white sheet at a point.
    float brightness_at(Vec3 position) const;

    struct Sample {
        Incidence light;  ///< Divided by its chance, so that on average it is the light of all.
        float distance = 0;
        bool is_spark = false;
    };
    /// With a `normal` that is not zero, what lies behind the surface is left out.
    std::optional<Sample> sample(Vec3 position, Vec3 normal, float choice, Vec2 numbers) const;

private:
    /// An inner node's children are at `first` and the one after.
    struct Node {
        Vec3 center;
        float power = 0;
        float variance = 0;  ///< Of its power about its centre.
        float reach = 0;     ///< The radius of a ball that holds it all.
        std::uint32_t first = 0;
        bool is_leaf = false;
        Vec3 facing;  ///< The mean of its sources'.

        float importance(Vec3 position, Vec3 normal, bool is_outside) const;
    };

    void build(std::uint32_t node, std::uint32_t begin, std::uint32_t end);

    std::vector<GlowSource> sources_;
    std::vector<Node> nodes_;
    std::vector<Box> bodies_;  ///< Around each closed mesh. From within one, the backs of triangles show.
};

}  // namespace mote
