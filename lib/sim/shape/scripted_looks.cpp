#include "sim/shape/scripted_looks.h"

#include "math/math.h"

namespace mote {

ScriptedLooks::ScriptedLooks(const MotionRules& rules, ParticleBuffer& buffer) : buffer_(buffer) {
    const auto uses = [&](const char* name) { return rules.reads(name) || rules.changes(name); };
    uses_radius_ = uses("radius");
    is_used_ = uses("color") || uses("alpha") || uses_radius_;
    if (rules.changes("color") || rules.changes("alpha") || rules.changes("radius")) {
        changes_ = &buffer.add_internal<std::vector<LookChange>>("look_change");
    }
}

void ScriptedLooks::around(Chunk rows, LookOf look_of, FunctionRef<void()> work) const {
    std::vector<Appearance> own(is_used_ ? rows.size() : 0);
    for (std::size_t slot = 0, row = rows.begin; slot < own.size(); ++slot, ++row) {
        const Appearance look = changed(own[slot] = look_of(row), row);
        buffer_.color.set(row, look.color);
        buffer_.alpha[row] = look.alpha;
        buffer_.radius[row] = uses_radius_ ? look.radius : buffer_.radius[row];
    }
    work();
    for (std::size_t slot = 0, row = rows.begin; changes_ != nullptr && slot < own.size(); ++slot, ++row) {
        LookChange& change = (*changes_)[row];
        change.added_color = buffer_.color[row] - own[slot].color;
        if (own[slot].alpha > 1e-6F) {
            change.alpha_factor = buffer_.alpha[row] / own[slot].alpha;
        }
        if (uses_radius_ && own[slot].radius > 1e-12F) {
            change.radius_factor = buffer_.radius[row] / own[slot].radius;
        }
    }
}

Appearance ScriptedLooks::changed(Appearance look, std::size_t row) const {
    if (changes_ != nullptr) {
        const LookChange& change = (*changes_)[row];
        look.color += change.added_color;
        look.alpha = saturate(look.alpha * change.alpha_factor);
        look.radius *= change.radius_factor;
    }
    return look;
}

void ScriptedLooks::set_change(std::size_t row, LookChange change) const {
    if (changes_ != nullptr) {
        (*changes_)[row] = change;
    }
}

}  // namespace mote
