#pragma once

#include "scene/object_meshes.h"
#include "shot/look_expressions.h"
#include "shot/shot_camera.h"
#include "shot/wall_fitting.h"

namespace mote {

/// Gathers all that the renderer needs for each frame of a scene.
class FrameBuilder {
public:
    /// Reads what the frames share, and frames the camera. With a `cache` folder nothing is simulated.
    /// The scene must outlive it.
    FrameBuilder(const Scene& scene, const std::optional<Path>& cache, Report& report, const Reuse& reuse = {});
    /// For a caller that has the scene's world already.
    FrameBuilder(const Scene& scene, std::shared_ptr<const World> world, const std::optional<Path>& cache,
                 Report& report, const Reuse& reuse = {});

    /// Call with rising frame numbers. What the frame refers to is valid until the next call.
    Frame build(int number);
    const World& world() const { return *world_; }
    const std::shared_ptr<const World>& shared_world() const { return world_; }

private:
    void remember_before(int number);
    /// Copies a system's particles, and applies its look's expressions.
    const Particles& copy_as_drawn(const std::string& system, int number, Particles& copy);
    const VolumeVoxels& voxels_of(const std::string& volume, int number);

    const Scene& scene_;
    Report& report_;
    std::shared_ptr<const World> world_;
    FrameSource source_;
    LookExpressions look_expressions_{scene_, *world_};
    WallFitting wall_fitting_{scene_, *world_};
    std::map<std::string, Particles> copies_;
    std::map<std::string, std::pair<int, VolumeVoxels>> voxels_;
    ShotCamera camera_;
    std::vector<DrawnObject> drawn_objects_;
    std::vector<ParticleLayer> layers_;
    std::shared_ptr<Flipbooks> flipbooks_;
    std::map<std::string, std::map<int, Particles>> past_;
};

}  // namespace mote
