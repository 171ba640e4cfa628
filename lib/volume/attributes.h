// The grids that particles take from their voxel. Recipes set them; where a shape lacks one, its default holds.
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
    /// Where the shape lacks this grid, the values of that one stand in, and only then the fallback.
    const Attribute* follows = nullptr;
    /// Values are labels, and are never blended.
    bool discrete = false;
};

namespace attribute {

inline constexpr Attribute<float> density{"density", 1, {"Opacity of the surface.", "", between(0, 1)}};
inline constexpr Attribute<Vec3> normal{"normal", {}, {"Unit vector out of the surface."}};
inline constexpr Attribute<Vec3> color{
    "color", {0.8F, 0.8F, 0.8F}, about_color("Colour that the voxel's particles turn to.").otherwise("the model's")};

inline constexpr Attribute<Vec3> emission{
    "emission", {}, about_color("Light that they give off, added to their colour.").otherwise("the model's")};
inline constexpr Attribute<Vec3> velocity{"velocity", {}, {"Motion of an animated model's surface.", "m/s"}};
inline constexpr Attribute<float> part{"part", -1, {"Number of the material and node with the most area."}};

inline constexpr Attribute<float> capacity{
    "capacity", 4, {"Particles that the voxel keeps filled; 0.25 is one in every fourth voxel.", "", between(0, 1e7)}};
inline constexpr Attribute<float> radius{
    "radius", 0.9F, {"Radius that its particles turn to.", "voxels", between(0, 1e6)}};
inline constexpr Attribute<float> alpha{
    "alpha", 1, About{"Opacity that its particles turn to.", "", between(0, 1)}.otherwise("`density`"), &density};
inline constexpr Attribute<float> transition{
    "transition", 0.2F, {"Time that an arriving particle takes to get there; 0 is at once.", "s", between(0, 1e6)}};
inline constexpr Attribute<float> life{
    "life", 0.4F, {"Time in which a particle that left the shape from here fades to nothing.", "s", between(0, 1e6)}};
inline constexpr Attribute<Vec3> fade_color{
    "fade_color", color.fallback, about_color("Colour that it reaches as it vanishes.").otherwise("`color`"), &color};
inline constexpr Attribute<float> fade_radius{
    "fade_radius", radius.fallback,
    About{"Radius that it reaches as it vanishes.", "voxels", radius.about.range}.otherwise("`radius`"), &radius};
inline constexpr Attribute<float> sprite{
    "sprite", 0, {"Number of its particles' texture set.", "", between(0, 65535)}, nullptr, true};
inline constexpr Attribute<float> sprite_rate{
    "sprite_rate", 0, {"Rate at which its particles come to play that set.", "frames/s", between(-1e6, 1e6)}};
inline constexpr Attribute<float> shimmer{
    "shimmer", 0.6F, {"Speed, in a random direction, of the particles born here.", "voxels/s", between(0, 1e6)}};

// A voxel's force is the sum of these terms, so forces of different kinds blend by blending each grid.
inline constexpr Attribute<Vec3> force_linear{"force_linear", {}, {"Acceleration.", "voxels/s²"}};
inline constexpr Attribute<float> force_attraction{
    "force_attraction", 0, {"Pull to the voxel's centre.", "voxels³/s²"}};
inline constexpr Attribute<Vec3> force_spin{
    "force_spin", {}, {"Axis through the centre, times the turn.", "degrees/s"}};
inline constexpr Attribute<float> force_growth{"force_growth", 0, {"Rate at which the turn widens.", "1/s"}};
inline constexpr Attribute<float> force_drag{"force_drag", 0, {"Loss of velocity relative to the shape.", "1/s"}};
inline constexpr Attribute<Vec3> force_drift{"force_drift", {}, {"Velocity along the axis of the turn.", "voxels/s"}};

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

/// The `normal` grid; or for a shape without one, the way that its density falls.
std::vector<Vec3> normals_of(const VoxelShape& shape);

}  // namespace mote
