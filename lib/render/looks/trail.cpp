#include "render/draw_list.h"

namespace mote {
namespace {

class TrailLook final : public Look {
    void declare_own(Parameters& parameters) override {
        parameters.add("length", length_, {"How far back in time each trail reaches.", "s", above(0, 60)});
        shading.declare(parameters);
    }

    float reach_back(float /*frame_duration*/) const override { return length_; }

    void draw(const ParticleLayer& layer, const Frame& frame, DrawList& draw_list) const override {
        draw_list.sprites.push_back({&layer, &draw_list.keep(segments_of(layer, PathStyle::trail, frame.duration))});
        draw_list.add_sprites({&layer});
    }

    float length_ = 0.5F;
};

}  // namespace

TypeEntry<Look> trail_look() {
    return type_entry<Look, TrailLook>(
        "trail", "A sprite followed by a trail along the particle's path. The trail thins and fades towards its end.");
}

}  // namespace mote
