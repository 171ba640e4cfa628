#include "shot/volume_loop.h"

#include "volume/cross_fade.h"

namespace mote {

VolumeLoop::VolumeLoop(const Scene& scene, const World& world, std::string volume, std::optional<Path> cache,
                       Report& report)
    : scene_(reduced(scene, with_dependencies(scene, {.volumes = {volume}}))),
      world_(world),
      volume_(std::move(volume)),
      cache_(std::move(cache)),
      report_(report) {
    std::erase_if(world_.flows, [&](const auto& flow) { return !scene_.volumes.contains(flow.first); });
}

VoxelShape VolumeLoop::at(int frame) {
    const int period = *scene_.volumes.at(volume_)->flow()->loop();
    const int first = scene_.timeline.frames.numbers.front();
    const int phase = (frame - first) % period;
    if (std::exchange(last_phase_, phase) > phase || !sources_[0]) {
        for (std::optional<FrameSource>& source : sources_) {
            source.emplace(scene_, world_, cache_, report_).limit_upres_to({volume_});
        }
    }
    VoxelShape later = sources_[1]->unlooped_state(volume_, first + period + phase);
    return phase == 0 ? later
                      : cross_fade(later, sources_[0]->unlooped_state(volume_, first + phase),
                                   static_cast<float>(phase) / static_cast<float>(period));
}

}  // namespace mote
