#include "render/draw_list.h"

namespace mote {
namespace {

class TrailLook final : public Look {
    void declare_own(Parameters& parameters) override {
        parameters.add("length", length_, {"How far back in time each trail reaches.", "s", above(0, 60)});
    }

    float reach_back(float /*frame_duration*/) const override { return length_; }

    void draw(const ParticleLayer& layer, const Frame& frame, Cast& cast) const override {
        cast.sprites.push_back({&layer, &cast.keep(segments_of(layer, PathStyle::trail, frame.duration))});
        cast.add_sprites({&layer});
    }

    float length_ = 0.5F;
};

}  // namespace

KindOf<Look> trail_look() {
    return kind<Look, TrailLook>("trail", "A sprite with its path behind it, which thins and fades.");
}

}  // namespace mote
