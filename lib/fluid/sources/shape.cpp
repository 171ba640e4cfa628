// A fluid source that splats each of a shape's voxels into the grid as a small sphere.
#include "fluid/source.h"
#include "math/math.h"
#include "volume/attributes.h"
#include "world/simulation_context.h"

namespace mote {
namespace {

class ShapeSource final : public FluidSource {
    void declare_own(Parameters& parameters) override {
        parameters.add("shape", shape_, About{"Name of the shape that emits, from the scene's `shapes`."}.needed());
        parameters.add("own_color", own_color_, {"Tints the smoke with the colours of the shape's voxels."});
    }

    void list_references(References& references) const override {
        references.push_back({Reference::To::shape, shape_});
    }
    bool brings_color() const override { return own_color_; }

    std::vector<SourceCell> find_cells(const CellSpace& space, double /*time*/,
                                       const SimulationContext& sim_context) const override {
        const ShapeState& shape = sim_context.shape(shape_.text);
        const AttributeView<float> alphas(shape.shape(), attribute::alpha);
        const AttributeView<Vec3> colors(shape.shape(), attribute::color);
        const Affine cell_from_world = space.world_from_cell().inverse();
        std::vector<SourceCell> cells;
        for (std::size_t voxel = 0; voxel < shape.cells().size(); ++voxel) {
            if (!shape.is_erased(voxel)) {
                const Vec3 position = shape.cells()[voxel].as<float>();
                const Affine& world_from_index = shape.now().world_from_index[shape.frame_of(voxel)];
                const Vec3 velocity = shape.now().velocity_from_index[shape.frame_of(voxel)].point(position);
                const Vec3 before = shape.before().velocity_from_index[shape.frame_of(voxel)].point(position);
                // A clip may jump where it loops, so the slower of the last step's velocity and the next's is used.
                const SourceCell values{{},
                                        saturate(alphas[voxel]),
                                        velocity,
                                        own_color_ ? colors[voxel] : Vec3::all(1),
                                        dot(before, before) < dot(velocity, velocity) ? before : velocity};
                add_ball(space, cell_from_world, world_from_index.point(position),
                         static_cast<float>(0.7 * length(world_from_index.x)), values, cells);
            }
        }
        merge(cells);
        return cells;
    }

    std::optional<RigidMotion> motion(const CellSpace& space, double /*time*/,
                                      const SimulationContext& sim_context) const override {
        const PlacedShape& placed = sim_context.world().shapes.at(shape_.text);
        const Boxi& cells = placed.shape->voxels.bounds();
        const Boxd bounds = placed.shape->model_from_index.bounds(
            {cells.low.as<double>() - Vec3d::all(0.5), cells.high.as<double>() + Vec3d::all(0.5)});
        return motion_in_world(space, sim_context, placed.transform, cells.empty() ? Boxd{} : bounds,
                               placed.playback.is_animated() || placed.rebake.has_value());
    }

    Name shape_;
    bool own_color_ = false;
};

}  // namespace

TypeEntry<FluidSource> shape_source() {
    return type_entry<FluidSource, ShapeSource>(
        "shape", "A source that follows a shape's voxels as they move. Each voxel emits in proportion to its `alpha`.");
}

}  // namespace mote
