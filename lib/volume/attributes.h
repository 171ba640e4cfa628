// The grids that particles read from their voxel. Recipes set them; where a shape lacks one, its default applies.
#pragma once

#include <array>

#include "config/parameters.h"
#include "volume/voxel_shape.h"

namespace mote {

template <class T>
struct Attribute {
    std::string_view name;
    T fallback{};
    About about;
    /// The attribute whose grid is used if the shape lacks this one. `fallback` applies if it lacks both.
    const Attribute* follows = nullptr;
    /// Values are labels, and are never blended.
    bool discrete = false;
};

namespace attribute {

inline constexpr Attribute<float> density{"density", 1, {"Opacity of the surface.", "", between(0, 1)}};
inline constexpr Attribute<Vec3> normal{"normal", {}, {"Unit normal, pointing out of the surface."}};
inline constexpr Attribute<Vec3> color{
    "color",
    {0.8F, 0.8F, 0.8F},
    about_color("Colour of the voxel's particles. Arriving particles blend to it over `transition`.")
        .otherwise("the model's")};

inline constexpr Attribute<Vec3> emission{
    "emission",
    {},
    about_color("Light emitted by the voxel's particles, added to their colour.").otherwise("the model's")};
inline constexpr Attribute<Vec3> velocity{"velocity", {}, {"Velocity of an animated model's surface.", "m/s"}};
inline constexpr Attribute<float> part{
    "part", -1, {"Index of the material and node that cover the most area in the voxel."}};

inline constexpr Attribute<float> capacity{
    "capacity",
    4,
    {"Number of particles that the voxel is refilled to. 0.25 gives one particle in every fourth voxel.", "",
     between(0, 1e7)}};
inline constexpr Attribute<float> radius{
    "radius",
    0.9F,
    {"Radius of the voxel's particles. Arriving particles blend to it over `transition`.", "voxels", between(0, 1e6)}};
inline constexpr Attribute<float> alpha{
    "alpha", 1,
    About{"Opacity of the voxel's particles. Arriving particles blend to it over `transition`.", "", between(0, 1)}
        .otherwise("`density`"),
    &density};
inline constexpr Attribute<float> transition{"transition",
                                             0.2F,
                                             {"Time that an arriving particle takes to blend to the voxel's colour, "
                                              "opacity, radius and sprite rate. At 0 the change is instant.",
                                              "s", between(0, 1e6)}};
inline constexpr Attribute<float> life{
    "life",
    0.4F,
    {"Time that a particle takes to fade out and die after it leaves the shape from this voxel.", "s",
     between(0, 1e6)}};
inline constexpr Attribute<Vec3> fade_color{
    "fade_color", color.fallback,
    about_color("Colour that a particle fades to after it leaves the shape from this voxel.").otherwise("`color`"),
    &color};
inline constexpr Attribute<float> fade_radius{
    "fade_radius", radius.fallback,
    About{"Radius that a particle grows or shrinks to after it leaves the shape from this voxel.", "voxels",
          radius.about.range}
        .otherwise("`radius`"),
    &radius};
inline constexpr Attribute<float> sprite{
    "sprite",
    0,
    {"Index of the texture set that the voxel's particles are drawn with.", "", between(0, 65535)},
    nullptr,
    true};
inline constexpr Attribute<float> sprite_rate{
    "sprite_rate",
    0,
    {"Playback rate of the particles' texture set. Arriving particles blend to this rate over `transition`.",
     "frames/s", between(-1e6, 1e6)}};
inline constexpr Attribute<float> shimmer{
    "shimmer",
    0.6F,
    {"Initial speed, in a random direction, of the particles born in the voxel.", "voxels/s", between(0, 1e6)}};

// A voxel's force is the sum of these terms, so forces of different types blend by blending each grid.
inline constexpr Attribute<Vec3> force_linear{
    "force_linear", {}, {"Uniform acceleration within the voxel.", "voxels/s²"}};
inline constexpr Attribute<float> force_attraction{
    "force_attraction", 0, {"Strength of the attraction toward the voxel's centre.", "voxels³/s²"}};
inline constexpr Attribute<Vec3> force_spin{
    "force_spin", {}, {"Angular velocity about an axis through the voxel's centre.", "degrees/s"}};
inline constexpr Attribute<float> force_growth{
    "force_growth", 0, {"Exponential growth rate of a particle's distance from the spin axis.", "1/s"}};
inline constexpr Attribute<float> force_drag{
    "force_drag", 0, {"Linear drag on a particle's velocity relative to the shape.", "1/s"}};
inline constexpr Attribute<Vec3> force_drift{"force_drift", {}, {"Velocity along the spin axis.", "voxels/s"}};

/// What a recipe's `set` may hold. Each comes after any that it follows.
inline constexpr std::array settable_scalars{&capacity,    &radius, &alpha,       &transition, &life,
                                             &fade_radius, &sprite, &sprite_rate, &shimmer};
inline constexpr std::array settable_vectors{&color, &fade_color, &emission};
inline constexpr std::array force_scalars{&force_attraction, &force_growth, &force_drag};
inline constexpr std::array force_vectors{&force_linear, &force_spin, &force_drift};

}  // namespace attribute

/// An attribute's value in each voxel of a shape, defaults included. It must not outlive the shape's grids.
template <class T>
class AttributeView {
public:
    AttributeView(const VoxelShape& shape, const Attribute<T>& wanted) : fallback_(wanted.fallback) {
        for (const Attribute<T>* from = &wanted; from != nullptr && values_ == nullptr; from = from->follows) {
            const std::vector<T>* const grid = shape.find<T>(from->name);
            values_ = grid != nullptr ? grid->data() : nullptr;
        }
    }

    /// Whether a grid supplies the values.
    bool is_stored() const { return values_ != nullptr; }
    T operator[](std::size_t voxel) const { return values_ != nullptr ? values_[voxel] : fallback_; }

private:
    const T* values_ = nullptr;
    T fallback_;
};

/// The `normal` grid or, for a shape without one, the normalized negative gradient of its density.
std::vector<Vec3> normals_of(const VoxelShape& shape);

}  // namespace mote
