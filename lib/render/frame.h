// All that the renderer needs to know of one moment, whoever made it.
#pragma once

#include <functional>

#include "mesh/mesh.h"
#include "mesh/object_material.h"
#include "particles/particles.h"
#include "render/camera.h"
#include "render/light.h"
#include "render/look.h"
#include "volume/voxel_shape.h"

namespace mote {

class Extrusion;
class Flipbooks;

struct ParticleLayer {
    const Particles* particles = nullptr;
    std::shared_ptr<const Look> look = Look::make_default();
    std::string name;
    /// For streaks and trails: the same system in the frames before, latest first, as far as they exist.
    std::vector<const Particles*> earlier;
    /// For billboards: the number, among the frame's flipbooks, of its look's first.
    std::size_t first_flipbook = 0;
    /// For meshes: what each particle is drawn as.
    std::shared_ptr<const Mesh> mesh;
    std::int64_t seed = 0;  ///< The scene's, for what the look leaves to chance.
};

/// Where something is, and how it moves.
struct MovingTransform {
    Affine world_from_model;
    Affine rate{{}, {}, {}, {}};  ///< Takes a point of the model to its velocity.

    bool is_still() const { return rate == MovingTransform{}.rate; }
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
    Specular gloss;
    bool casts_shadows = true;
    /// The whole plane y = 0 of its model, which gives only the material.
    bool is_infinite = false;
    bool is_lit = true;
    float emission = 0;  ///< Share of its own colour that it gives off when lit.
};

struct VolumeInstance {
    std::shared_ptr<const VoxelShape> voxels;
    MovingTransform placement;
    VolumeLook look;
    std::string name;
    /// If there is one, rays sample it, and the voxels are a coarse copy that only casts shadows and holds the light.
    std::shared_ptr<const Extrusion> extrusion;
};

struct Frame {
    Vec2i size;
    Camera camera;
    /// All are sorted together. At equal depth, later layers and later particles are drawn on top.
    std::vector<ParticleLayer> layers;
    std::vector<SolidMesh> solids;
    std::vector<VolumeInstance> volumes;
    /// With none, things show their own colour.
    std::vector<Lamp> lamps;
    std::shared_ptr<const Flipbooks> flipbooks;

    double time = 0;
    float duration = 1.F / 24;  ///< From one frame to the next.
    float shutter = 0;          ///< Seconds for which it is open, centred on `time`.
    /// The camera so many seconds from now. Empty if it stands still.
    std::function<Camera(double)> camera_after;
    /// How many times solids and blurred volumes are drawn and averaged; 0 picks a number.
    int samples = 0;

    Camera camera_at(double seconds) const { return camera_after && seconds != 0 ? camera_after(seconds) : camera; }
};

/// A look's random numbers for one particle, which stay the same all through its life.
inline Random random_of(const ParticleLayer& layer, std::size_t index) {
    return {RandomKey{0x6c6f6f6bU ^ static_cast<std::uint64_t>(layer.seed)}, layer.particles->id[index]};
}

}  // namespace mote
