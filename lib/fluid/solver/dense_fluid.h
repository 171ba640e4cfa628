// The fluid solver on one box of cells.
#pragma once

#include "fluid/solver/fluid.h"
#include "fluid/solver/pressure.h"

namespace mote {

class DenseFluid final : public Fluid {
public:
    /// Only one window of the domain is stored and solved. Sides of the window that lie inside the domain are open
    /// borders. The window starts as a few cells, unless the fluid `fills_domain`.
    DenseFluid(Vec3i domain, int axes, const FluidRules& rules, bool fills_domain);

    int index_of(Vec3i cell) const override { return state_.layout.index(cell - origin_); }
    Vec3 velocity_at(Vec3i cell) const override { return state_.velocity_at(state_.layout, cell - origin_); }
    void sample(const Affine& world_from_cell, const Column3& points, std::size_t first, std::size_t count,
                Column3& result, Column<float>& inside) const override;
    void make_room(std::span<const Boxi> wanted, int margin) override;
    void set_solids(std::vector<SolidCell> solids) override;
    void advect(float seconds) override;
    void project(float seconds) override;
    VoxelShape snapshot(float cell_size, Vec3i zero, float behind, bool is_whole) const override;
    void serialize(Archive& archive) override;

private:
    void move_window(const Boxi& window);
    void settle_velocity(int axis, Field& field, GhostRule beyond) const;
    /// Advects one field, on the faces across `axis` or at the centres, by the scheme that the rules choose.
    void advect(float seconds, int axis, const Field& field, Field& result);
    void advect_carried(float seconds);
    /// Advects the velocity for half of a step, projects and reflects it, and leaves the rest of the step in `next_`.
    void advect_with_reflection(float seconds);
    /// Subtracts from the velocity the gradient of `pressure`, which starts as a guess.
    void remove_divergence(const Field* pin, float tolerance, Field& pressure);

    Vec3i domain_;
    FluidRules rules_;
    bool fills_domain_;
    Vec3i origin_;
    Borders borders_;
    std::vector<SolidCell> solids_;
    bool is_domain_stale_ = true;
    PressureSolver solver_;
    Field traced_;
    std::array<Field, 2> bounds_;
    Velocity next_;
    Velocity reflected_;
};

}  // namespace mote
