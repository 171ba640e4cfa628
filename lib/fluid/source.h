// Fluid sources: where smoke, heat, fuel and velocity enter a fluid.
#pragma once

#include <functional>

#include "fluid/solver/fluid.h"
#include "forces/zone.h"
#include "particles/step.h"
#include "world/flow.h"
#include "world/reference.h"

namespace mote {

class Collider;
class SimulationContext;

/// Where the cells of a fluid's domain are. Cell (x, y, z) reaches from x to x + 1.
struct CellSpace {
    static constexpr double max_cells = 2e8;

    Affine model_from_cell;
    Affine world_from_model;
    Vec3i domain;
    int axes = 3;
    const Transform* transform = nullptr;  ///< The volume's, which gives `world_from_model` at any time.
    Vec3d foot;                            ///< The volume's origin.

    bool holds(Vec3d cell) const { return smallest(cell) >= 0 && smallest(domain.as<double>() - cell) > 0; }
    Affine world_from_cell() const { return world_from_model * model_from_cell; }
    static Vec3d center_of(Vec3i cell) { return cell.as<double>() + Vec3d::all(0.5); }
    /// The cells of the domain whose centres may lie in `box`, which is given in another space. Throws an
    /// InputError if they are more than `max_cells`.
    Boxi cells_within(const Boxd& box, const Affine& cell_from_other) const;
};

/// Calls `visit(cell, distance)` for each of `cells` whose centre is in a solid, or within `reach` metres of it.
void for_each_near(const Collider& solid, const CellSpace& space, Boxi cells, double reach,
                   FunctionRef<void(Vec3i, double)> visit);

/// A cell of the domain that a source covers. `weight`, from 0 to 1, scales what is injected there.
struct SourceCell {
    Vec3i cell;
    float weight = 1;
    Vec3 velocity;  ///< Of the emitting object, voxel or particle, in world space.
    Vec3 color{1, 1, 1};
    /// The velocity with which a deforming source came here, if that is not `velocity`. It is not kept past a step.
    std::optional<Vec3> approach;

    void serialize(Archive& archive) { archive(cell, weight, velocity, color); }
};

/// What a fluid keeps of one source from step to step.
struct SourceState {
    /// Where particles and fast limbs have passed since the fluid's last step.
    std::vector<SourceCell> passed;
    SourceReach reach = SourceReach::unused;
    /// The cells of a source that never changes, once they have been found. No checkpoint holds them.
    std::optional<std::vector<SourceCell>> steady;

    void serialize(Archive& archive, const CellSpace& space);
};

class FluidSource : public RegisteredType {
public:
    static constexpr Heading family{"source",
                                    "Injects smoke, heat, fuel or velocity into a fluid. Each step raises the cells "
                                    "that the source covers to the values given."};
    static std::vector<TypeEntry<FluidSource>> types();

    void declare(Parameters& parameters) final;
    virtual void list_references(References& /*references*/) const {}
    bool has_dye() const { return color_.has_value() || brings_color(); }
    bool has_fuel() const { return fuel_.has_value(); }
    /// Whether it only moves the air, and leaves nothing in it.
    bool only_stirs() const {
        return !fuel_ && density_.is_constant() && density_.at(0) == 0 && temperature_.is_constant() &&
               temperature_.at(0) == 0;
    }

    /// Records in `state` the cells that particles and deforming sources pass through during a scene step in which the
    /// fluid takes no step. `next` is the fluid's next step.
    void observe(CellSpace space, const Step& next, const SimulationContext& sim_context, SourceState& state) const;

    /// Every cell that the source has covered since the fluid's last step, each listed once. Empty before the source
    /// starts and after it stops.
    std::vector<SourceCell> cells(const CellSpace& space, const Step& step, const SimulationContext& sim_context,
                                  RandomKey key, SourceState& state) const;

    /// Raises density, temperature and fuel in `cells` to the source's values, and applies its colour, velocity and
    /// expansion. The fluid's windows must hold all of `cells`.
    void inject(std::span<const SourceCell> cells, const CellSpace& space, double time, Fluid& fluid) const;

protected:
    /// How a source moves as a whole, through the volume's own space.
    struct RigidMotion {
        Boxd bounds;  ///< In the source's own space.
        std::function<Affine(double time)> model_from_source;
        bool is_fixed = false;
        /// Whether the source teleports between two times, and so does not pass through what lies between.
        std::function<bool(double from, double to)> jumps;
        /// The cells that the source would cover at a time.
        std::function<std::vector<SourceCell>(double time)> cells_at;
        double now = 0;  ///< The time of the pose that `find_cells` uses.
        bool is_on_scene_clock = false;
        bool is_deforming = false;
    };

    virtual std::vector<SourceCell> find_cells(const CellSpace& space, double time,
                                               const SimulationContext& sim_context) const = 0;

    /// The motion of an object or a shape, whose pose is known only at the end of the scene's step.
    RigidMotion motion_in_world(const CellSpace& space, const SimulationContext& sim_context,
                                const Transform& transform, const Boxd& bounds, bool is_deforming) const;

    /// Rasterizes a primitive that is centred on the origin of its own space, which `model_from_form` places.
    /// `distance` is its signed distance function, negative inside.
    static std::vector<SourceCell> cells_of_form(const CellSpace& space, const Affine& model_from_form, Vec3 half_size,
                                                 FunctionRef<double(Vec3d)> distance);
    /// Adds the cells within `radius` of a world position, and at least the one that holds it. A 2D domain ignores the
    /// position's depth. `merge` must follow.
    static void add_ball(const CellSpace& space, const Affine& cell_from_world, Vec3 position, float radius,
                         SourceCell values, std::vector<SourceCell>& cells);
    /// Sorts the list and removes duplicates of a cell, keeping the entry with the highest weight.
    static void merge(std::vector<SourceCell>& cells);

private:
    virtual void declare_own(Parameters& parameters) = 0;
    /// Empty for particles, which bring their own paths.
    virtual std::optional<RigidMotion> motion(const CellSpace& space, double time,
                                              const SimulationContext& sim_context) const = 0;
    virtual bool brings_color() const { return false; }
    /// Whether its cells are worth keeping while it stands still.
    virtual bool is_costly() const { return false; }
    /// Whether the cells that it covers come and go, though it stands still.
    virtual bool may_be_off(const SimulationContext& /*sim_context*/) const { return false; }

    bool acts_in(const Step& step) const;
    /// If the source has moved far enough in the last `seconds` to leave a gap, adds the cells along its path.
    void sweep(const RigidMotion& motion, double seconds, double cell_size, std::vector<SourceCell>& cells) const;
    /// Returns those of a deforming source's `cells` that move far in one step of the fluid, with the cells that they
    /// passed through in the scene's last step.
    std::vector<SourceCell> trace_limbs(std::span<const SourceCell> cells, const CellSpace& space,
                                        const Step& fluid_step, const Step& scene_step) const;

    Keyed<float> density_{1};
    Keyed<float> temperature_{0.5F};
    std::optional<Keyed<float>> fuel_;
    std::optional<Keyed<Vec3>> color_;
    std::optional<Keyed<Vec3>> velocity_;
    float inherit_ = 0;
    Keyed<float> expansion_;
    std::optional<double> start_;
    std::optional<double> stop_;
    float noise_ = 0;
    std::optional<float> noise_size_;
    float noise_rate_ = 3;
    std::shared_ptr<const Zone> where_;
};

/// A box, cylinder or sphere, with a position and rotation in the volume's own space.
class PrimitiveSource : public FluidSource {
protected:
    void declare_placement(Parameters& parameters) {
        parameters.add("position", position_, {"Centre of the source, in the volume's own space.", "m"});
        parameters.add("rotation", rotation_, {"Rotation of the source about x, then y, then z.", "degrees"});
    }
    Affine model_from_form(double time) const {
        return Affine::translation(position_.at(time).as<double>()) *
               Affine::euler_rotation(rotation_.at(time).as<double>());
    }

    /// Half the size of the primitive's bounding box, in its own space.
    virtual Vec3 half_size(double time) const = 0;

private:
    std::optional<RigidMotion> motion(const CellSpace& space, double time,
                                      const SimulationContext& sim_context) const final;

    Keyed<Vec3> position_;
    Keyed<Vec3> rotation_;
};

}  // namespace mote
