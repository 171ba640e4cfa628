#include "shot/shot_frames.h"

namespace mote {

ShotFrames::ShotFrames(const Scene& scene, const std::optional<Path>& cache, Report& report, const Reuse& reuse)
    : scene_(scene),
      cache_(cache),
      report_(report),
      reuse_(reuse),
      builders_{std::make_unique<FrameBuilder>(scene, cache, report, reuse)} {
    MOTE_ASSERT(!scene.output.loop || reuse.checkpoints == nullptr);
}

void ShotFrames::visit(int number, FunctionRef<void(Frame&, WeightedFrame)> take) {
    for (const WeightedFrame part : frames_shown_in(scene_, number)) {
        const std::size_t which =
            scene_.output.loop && part.number >= scene_.timeline.frames.numbers.front() + *scene_.output.loop ? 1 : 0;
        // A simulation cannot go back, so each time round the loop starts another.
        if (std::exchange(last_built_[which], part.number) > part.number || !builders_[which]) {
            builders_[which] =
                std::make_unique<FrameBuilder>(scene_, builders_[0]->shared_world(), cache_, report_, reuse_);
        }
        Frame frame = builders_[which]->build(part.number);
        take(frame, part);
    }
}

}  // namespace mote
