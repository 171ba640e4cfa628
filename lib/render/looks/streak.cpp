#include "render/draw_list.h"

namespace mote {
namespace {

class StreakLook final : public Look {
    void declare_own(Parameters& parameters) override {
        parameters.add("length", length_,
                       About{"How far back in time each streak reaches.", "s", above(0, 60)}.otherwise("one frame"));
        shading.declare(parameters);
    }

    float reach_back(float frame_duration) const override { return length_.value_or(frame_duration); }

    void draw(const ParticleLayer& layer, const Frame& frame, DrawList& draw_list) const override {
        draw_list.add_sprites({.source = &layer,
                               .segments = &draw_list.keep(segments_of(layer, PathStyle::streak, frame.duration)),
                               .is_streak = true});
    }

    std::optional<float> length_;
};

}  // namespace

TypeEntry<Look> streak_look() {
    return type_entry<Look, StreakLook>(
        "streak", "A straight line from each particle back to its position `length` seconds earlier.");
}

}  // namespace mote
