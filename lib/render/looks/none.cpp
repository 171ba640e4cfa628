#include "render/draw_list.h"

namespace mote {
namespace {

class NoLook final : public Look {
    void draw(const ParticleLayer& /*layer*/, const Frame& /*frame*/, Cast& /*cast*/) const override {}
    bool is_drawn() const override { return false; }
};

}  // namespace

KindOf<Look> none_look() {
    return kind<Look, NoLook>("none", "Draws nothing, for a system that only drives other things.");
}

}  // namespace mote
