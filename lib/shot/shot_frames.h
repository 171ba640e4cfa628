#pragma once

#include "shot/frame_builder.h"

namespace mote {

/// The frames that each picture of a shot is made of: one, or two while `output.loop` dissolves between them.
class ShotFrames {
public:
    /// As for a `FrameBuilder`.
    ShotFrames(const Scene& scene, const std::optional<Path>& cache, Report& report, const Reuse& reuse);

    /// Call with rising numbers. Each frame is valid during its call of `take`.
    void visit(int number, FunctionRef<void(Frame&, WeightedFrame)> take);
    const World& world() const { return builders_[0]->world(); }

private:
    const Scene& scene_;
    std::optional<Path> cache_;
    Report& report_;
    Reuse reuse_;
    /// For the frames of the loop's first period, and for those of its second.
    std::array<std::unique_ptr<FrameBuilder>, 2> builders_;
    std::array<std::optional<int>, 2> last_built_;
};

}  // namespace mote
