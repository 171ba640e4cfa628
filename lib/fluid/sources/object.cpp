// A fluid source that rasterizes a solid object, and a layer around it, from its distance field or its triangles.
#include "fluid/surface_cells.h"
#include "world/simulation_context.h"

namespace mote {
namespace {

class ObjectSource final : public FluidSource {
    void declare_own(Parameters& parameters) override {
        parameters.add("object", object_, About{"Name of the object that emits, from the scene's `objects`."}.needed());
        parameters.add(
            "thickness", thickness_,
            About{"Thickness of the emitting layer around the object's surface.", "m", at_least(0)}.otherwise(
                "2 cells"));
        parameters.add("on_surface", on_surface_,
                       {"A model emits only in the layer around its surface, and not throughout its inside, which is "
                        "far faster while it moves. A model with `burn` always does."});
    }

    void list_references(References& references) const override {
        references.push_back({Reference::To::object, object_});
    }

    std::vector<SourceCell> find_cells(const CellSpace& space, double /*time*/,
                                       const SimulationContext& sim_context) const override {
        const Collider& solid = sim_context.solid(object_.text);
        const Affine world_from_cell = space.world_from_cell();
        const double cell_size = world_from_cell.mean_scale();
        const double reach = thickness_.value_or(2 * cell_size) + cell_size / 2;
        if (const PlacedObject& object = sim_context.world().objects.at(object_.text);
            object.body.burning || (on_surface_ && object.body.playback.model && !object.body.make_mesh)) {
            return cells_near_surface(object, space, reach, sim_context.step().end());
        }
        std::vector<SourceCell> cells;
        if (const Boxd filled = solid.filled_bounds(); !filled.empty()) {
            // This throws for an endless solid in an unbounded fluid, whose search would never end.
            const Vec3d limit = Vec3d::all(largest_value);
            const Vec3d layer = Vec3d::all(solid.local_reach(reach));
            space.cells_within({max(filled.low, -limit) - layer, min(filled.high, limit) + layer},
                               world_from_cell.inverse() * solid.end_from_local());
        }
        for_each_near(solid, space, {{}, space.domain - Vec3i::all(1)}, reach, [&](Vec3i cell, double distance) {
            cells.push_back({cell, static_cast<float>(std::min((reach - distance) / cell_size, 1.0)),
                             solid.velocity_at(world_from_cell.point(CellSpace::center_of(cell)), reach).as<float>()});
        });
        return cells;
    }

    std::optional<RigidMotion> motion(const CellSpace& space, double /*time*/,
                                      const SimulationContext& sim_context) const override {
        const Collider& solid = sim_context.solid(object_.text);
        const Boxd bounds = solid.geometry().bounds();
        const Vec3d layer = Vec3d::all(thickness_.value_or(2 * space.world_from_cell().mean_scale()) / solid.scale());
        return motion_in_world(space, sim_context, solid.transform(), {bounds.low - layer, bounds.high + layer},
                               solid.is_deforming());
    }

    bool is_costly() const override { return true; }
    bool may_be_off(const SimulationContext& sim_context) const override {
        return sim_context.world().objects.at(object_.text).body.burning != nullptr;
    }

    Name object_;
    bool on_surface_ = false;
    std::optional<double> thickness_;
};

}  // namespace

TypeEntry<FluidSource> object_source() {
    return type_entry<FluidSource, ObjectSource>(
        "object", "A source that fills a mesh or other solid object, and a layer around its surface.");
}

}  // namespace mote
