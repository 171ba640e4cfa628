#pragma once

#include "shot/frame_source.h"

namespace mote {

/// Makes a simulated volume repeat. Each frame of the loop is a cross-fade of two frames a period apart: it starts as
/// the later one and ends as the earlier, which is then where the later one started.
class VolumeLoop {
public:
    /// The two come from two simulations, or from a `cache` of the volume before it was looped.
    VolumeLoop(const Scene& scene, const World& world, std::string volume, std::optional<Path> cache, Report& report);

    /// Frames may come in any order, but going back starts the simulations again.
    VoxelShape at(int frame);

private:
    Scene scene_;
    World world_;
    std::string volume_;
    std::optional<Path> cache_;
    Report& report_;
    std::array<std::optional<FrameSource>, 2> sources_;
    int last_phase_ = 0;
};

}  // namespace mote
