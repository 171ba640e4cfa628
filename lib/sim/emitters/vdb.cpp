// Volume emitter: importance sampling of a VDB grid. A voxel is chosen in proportion to its density, and then a uniform
// point within it.
#include "io/vdb/vdb.h"
#include "config/deferred.h"
#include "io/vdb/grid_sampler.h"
#include "math/discrete_distribution.h"
#include "sim/free_emitter.h"

namespace mote {
namespace {

class DensitySampler final : public PositionSampler {
public:
    explicit DensitySampler(const VoxelShape& shape) : shape_(shape), cells_(shape.voxels.cells()) {
        const AttributeView<float> density(shape, attribute::density);
        for (std::size_t voxel = 0; voxel < cells_.size(); ++voxel) {
            choice_.add(density[voxel]);
        }
    }

    void sample(Births& births) const override {
        draw_uniforms(5, births);
        const auto& [coarse, fine, x, y, z] = births.uniforms;
        for (std::size_t slot = 0; slot < births.count; ++slot) {
            const std::size_t voxel = choice_.pick(coarse[slot], fine[slot]);
            const Vec3 offset = Vec3{x[slot], y[slot], z[slot]} - Vec3::all(0.5F);
            births.position.set(slot, shape_.model_from_index.point(cells_[voxel].as<float>() + offset));
            births.direction.set(slot, normals_[voxel]);
            births.velocity.set(slot, velocities_[voxel]);
            if (colors_.is_stored()) {
                births.color.set(slot, colors_[voxel]);
            }
        }
    }

private:
    const VoxelShape& shape_;
    std::vector<Vec3i> cells_;
    DiscreteDistribution choice_;
    AttributeView<Vec3> colors_{shape_, attribute::color};
    AttributeView<Vec3> normals_{shape_, attribute::normal};
    AttributeView<Vec3> velocities_{shape_, attribute::velocity};
};

class VolumeEmitter final : public FreeEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("file", file_, About{"The VDB file that holds the volume to emit from."}.needed());
    }

    void check(const Json& json) override {
        FreeEmitter::check(json);
        file_.location.locate_errors([&] { require_vdb(file_.path); });
        shape_ = {file_, [path = file_.path] {
                      VoxelShape shape = read_shape(path);
                      if (shape.voxels.size() == 0) {
                          throw InputError("{} has no active voxel", path.string());
                      }
                      return shape;
                  }};
    }

    std::unique_ptr<PositionSampler> make_sampler(const World& /*world*/) const override {
        return std::make_unique<DensitySampler>(*shape_);
    }
    Box local_bounds(const World& /*world*/, double /*time*/) const override {
        return {shape_->bounds().low.as<float>(), shape_->bounds().high.as<float>()};
    }

    FileName file_;
    Deferred<VoxelShape> shape_;
};

}  // namespace

TypeEntry<Emitter> vdb_emitter() {
    return type_entry<Emitter, VolumeEmitter>(
        "vdb",
        "Emits from a VDB volume in proportion to its `density`, with its `color` and `normal` grids if it has them.");
}

}  // namespace mote
