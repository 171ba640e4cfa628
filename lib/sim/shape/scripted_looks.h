// A shape's particles take their colour, alpha and radius from voxels, and not from their table. This lets expressions
// read those, and keeps what scripts do to them as a change to the voxels' look. So a particle still blends and fades.
#pragma once

#include "sim/dynamics.h"
#include "sim/shape/appearance.h"

namespace mote {

struct LookChange {
    Vec3 added_color;
    float alpha_factor = 1;
    float radius_factor = 1;

    void serialize(Archive& archive) { archive(added_color, alpha_factor, radius_factor); }
};

class ScriptedLooks {
public:
    /// A particle's look as its voxels give it, with its radius in metres.
    using LookOf = FunctionRef<Appearance(std::size_t row)>;

    /// The table must outlive this.
    ScriptedLooks(const MotionRules& rules, ParticleBuffer& buffer);

    /// Runs `work`, whose expressions find the rows' looks in the table.
    void around(Chunk rows, LookOf look_of, FunctionRef<void()> work) const;

    Appearance changed(Appearance look, std::size_t row) const;
    LookChange change_of(std::size_t row) const { return changes_ != nullptr ? (*changes_)[row] : LookChange{}; }
    void set_change(std::size_t row, LookChange change) const;

private:
    ParticleBuffer& buffer_;
    bool is_used_ = false;
    bool uses_radius_ = false;
    std::vector<LookChange>* changes_ = nullptr;
};

}  // namespace mote
