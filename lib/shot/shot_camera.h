#pragma once

#include "io/cameras/camera_writer.h"
#include "shot/frame_source.h"

namespace mote {

/// A scene's camera once it has framed its subject, and with what it follows.
class ShotCamera {
public:
    /// Only a camera that `needs_framing` reads the world, or calls `voxels_at` for a volume and a frame. The scene
    /// must outlive this.
    ShotCamera(const Scene& scene, const World& world,
               FunctionRef<const VoxelShape&(const std::string&, int)> voxels_at, Report& report);

    /// The camera as a function of the seconds after a frame. It reads `source` only to follow a system.
    std::function<Camera(double)> around(int frame, FrameSource& source) const;

private:
    void aim(const World& world, FunctionRef<const VoxelShape&(const std::string&, int)> voxels_at);

    const Scene& scene_;
    CameraSettings camera_;
};

/// The scene's camera at these frames, to write for another program.
CameraKeys camera_keys_of(const Scene& scene, std::span<const int> frames, Report& report);

}  // namespace mote
