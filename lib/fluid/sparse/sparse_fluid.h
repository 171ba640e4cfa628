// The 3D fluid solver on tiles that follow the smoke, so that work and memory do not depend on the domain's size.
// Beyond the tiles lies still air. It has no viscosity, its closed borders are free-slip, and its advection is always
// quadratic.
#pragma once

#include "fluid/solver/fluid.h"
#include "fluid/sparse/tile_terms.h"

namespace mote {

class SparseFluid final : public Fluid {
public:
    /// Every tile of the domain is solved if the fluid `fills_domain`.
    SparseFluid(Vec3i domain, const FluidRules& rules, bool fills_domain);

    int index_of(Vec3i cell) const override;
    Vec3 velocity_at(Vec3i cell) const override;
    void sample(const Affine& world_from_cell, const Column3& points, std::size_t first, std::size_t count,
                Column3& result, Column<float>& inside) const override;
    void make_room(std::span<const Boxi> wanted, int margin) override;
    void set_solids(std::vector<SolidCell> solids) override;
    void advect(float seconds) override;
    void project(float seconds) override;
    VoxelShape snapshot(float cell_size, Vec3i zero, float behind, bool is_whole) const override;
    void serialize(Archive& archive) override;

private:
    TileSpace space() const { return {map_, solver_}; }
    std::vector<Field*> lasting_fields();
    void set_tiles(std::span<const Vec3i> positions);
    void prepare_solver();
    /// Takes the first half of advection-reflection, and returns the pass that takes the second.
    TileAdvection reflect_half_way(float seconds);
    void set_solid_faces(Velocity& velocity) const;
    void solve_pressure(const Velocity& velocity, const Field* pin, float tolerance, Field& pressure);

    Boxi domain_;
    FluidRules rules_;
    bool fills_domain_;
    TileMap map_;
    std::vector<SolidCell> solids_;
    bool is_domain_stale_ = true;
    TilePressureSolver solver_;
    Velocity reflected_;
    std::vector<Field> next_;  ///< For each carried field.
};

}  // namespace mote
