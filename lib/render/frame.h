// The renderer's input: a complete description of one frame, independent of the code that produced it.
#pragma once

#include <functional>

#include "mesh/mesh.h"
#include "mesh/object_material.h"
#include "particles/particles.h"
#include "render/camera.h"
#include "render/light.h"
#include "render/look.h"
#include "render/materials/ground.h"
#include "volume/voxel_shape.h"

namespace mote {

class Extrusion;
class Flipbooks;

/// One particle system, and the look that draws it.
struct ParticleLayer {
    const Particles* particles = nullptr;
    std::shared_ptr<const Look> look = Look::make_default();
    std::string name;
    /// For streaks and trails: the same system in the frames before, latest first, as far as they exist.
    std::vector<const Particles*> earlier;
    /// For billboards: the index of the look's first flipbook among the frame's flipbooks.
    std::size_t first_flipbook = 0;
    /// For meshes: what each particle is drawn as.
    std::shared_ptr<const Mesh> mesh;
    std::int64_t seed = 0;  ///< The scene's seed, for the look's random choices.
    /// For a surface: lays its vertices onto the colliders that are within `reach`, and `depth` into them. May be
    /// empty.
    std::function<void(Part&, float reach, float depth)> fit_to_walls;
};

/// A transform and its time derivative, for motion blur and motion vectors.
struct MovingTransform {
    Affine world_from_model;
    Affine rate{{}, {}, {}, {}};  ///< Takes a point of the model to its velocity.

    bool is_still() const { return rate == MovingTransform{}.rate; }
    /// The transform extrapolated linearly by `seconds`.
    Affine after(double seconds) const {
        return {world_from_model.x + seconds * rate.x, world_from_model.y + seconds * rate.y,
                world_from_model.z + seconds * rate.z, world_from_model.origin + seconds * rate.origin};
    }
};

struct Instance {
    MovingTransform placement;
    Rgba tint = opaque_white;
};

struct SolidMesh {
    std::shared_ptr<const Mesh> mesh;
    std::vector<Instance> instances{Instance{}};
    std::string name;
    Visibility visibility = Visibility::solid;
    Specular specular_lobe;
    bool casts_shadows = true;
    /// If true, the solid is the whole plane y = 0 of model space, and `mesh` supplies only the material.
    bool is_infinite = false;
    bool is_lit = true;
    float emission = 0;      ///< Fraction of its own colour that the solid emits when lit.
    float illumination = 1;  ///< Multiplies the light that its emission casts on other things.
    Ground ground;
};

struct VolumeInstance {
    std::shared_ptr<const VoxelShape> voxels;
    MovingTransform placement;
    VolumeLook look;
    std::string name;
    /// If set, rays sample the extrusion, and `voxels` is a coarse copy that only casts shadows and stores the incident
    /// light.
    std::shared_ptr<const Extrusion> extrusion;
};

enum class Shading : std::uint8_t { simple, physical };

constexpr std::array<std::string_view, 2> names_of(Shading /*unused*/) {
    return {"simple", "physical"};
}

struct Frame {
    Vec2i size;
    Camera camera;
    /// The sprites of all layers are depth-sorted together. At equal depth, later layers and later particles are drawn
    /// on top.
    std::vector<ParticleLayer> layers;
    std::vector<SolidMesh> solids;
    std::vector<VolumeInstance> volumes;
    std::vector<Lamp> lamps;
    std::shared_ptr<const Flipbooks> flipbooks;

    double time = 0;
    float duration = 1.F / 24;  ///< Seconds from one frame to the next.
    float shutter = 0;          ///< Seconds for which the shutter is open, centred on `time`.
    /// Returns the camera a given number of seconds after `time`. Empty if the camera is static.
    std::function<Camera(double)> camera_after;
    /// How many times solids and blurred volumes are drawn and averaged; 0 picks a number.
    int samples = 0;
    /// Whether the plate has the shadows of mattes and shadow catchers, which a catcher then does not repeat.
    bool holdouts_in_plate = false;
    /// The name of each light, by `Lamp::light`.
    std::vector<std::string> light_names;
    Shading shading = Shading::simple;
    /// Multiplies the number of rays and of cells that physical shading uses.
    float light_quality = 1;
    /// What exposure will multiply the picture by, which tells how much noise would show.
    float gain = 1;
    /// Whether something in the scene can give light of its own, in this frame or another.
    bool may_glow = false;
    bool is_draft = false;  ///< A draft does not multiply particles.
    /// Makes what will be put behind the picture, as bright as it would be before exposure. Glass and coloured smoke
    /// show it. Empty if the background is transparent.
    std::function<Image()> make_backdrop;

    /// If not, everything is drawn in its own colour.
    bool is_lit() const { return !lamps.empty() || (shading == Shading::physical && may_glow); }
    Camera camera_at(double seconds) const { return camera_after && seconds != 0 ? camera_after(seconds) : camera; }
};

/// A look's random numbers for one particle, which stay the same all through its life.
inline Random random_of(const ParticleLayer& layer, std::size_t index) {
    return {RandomKey{0x6c6f6f6bU ^ static_cast<std::uint64_t>(layer.seed)}, layer.particles->id[index]};
}

}  // namespace mote
