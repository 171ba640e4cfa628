#include "render/draw_list.h"

namespace mote {
namespace {

class NoLook final : public Look {
    void draw(const ParticleLayer& /*layer*/, const Frame& /*frame*/, DrawList& /*draw_list*/) const override {}
    bool is_drawn() const override { return false; }
};

}  // namespace

TypeEntry<Look> none_look() {
    return type_entry<Look, NoLook>("none", "Draws nothing, for a system that only drives other things.");
}

}  // namespace mote
