#include "config/transform.h"
#include "sim/force.h"
#include "volume/grid_sampler.h"

namespace mote {
namespace {

class FieldForce final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("file", file_, About{"A VDB file."}.needed());
        parameters.add("grid", grid_, About{"Which of its vector grids."}.otherwise("`velocity`, or the first"));
        parameters.add("strength", strength_, {"Factor on the vectors."});
        parameters.add(
            "rate", rate_,
            About{"Makes the vectors a wind that particles take up at this rate.", "1/s", at_least(0)}.otherwise(
                "they are accelerations"));
        parameters.add("transform", transform_, {"Where the field is."});
    }

    void check(const Json& /*json*/) override {
        field_ = file_.place.blame([&] { return GridSampler(file_.path, grid_, GridSampler::Kind::vectors); });
    }

    void add_to(const ForceInput& input, Pull& pull) const override {
        const Affine world_from_field = transform_.world_from_model(input.time);
        const Affine field_from_world = world_from_field.inverse();
        const float scale = strength_.at(input.time) / static_cast<float>(world_from_field.mean_scale());
        const float rate = rate_ ? rate_->at(input.time) : 0;
        for (std::size_t slot = 0; slot < input.count; ++slot) {
            const Vec3d place = field_from_world.point((*input.position)[input.first + slot].as<double>());
            if (max(field_->bounds().low, min(place, field_->bounds().high)) == place) {
                const Vec3 value = scale * world_from_field.vector(field_->vector_at(place));
                add_to_one(slot, rate_ ? Vec3{} : value, rate, value, pull);
            }
        }
    }

    FileName file_;
    std::optional<std::string> grid_;
    Keyed<float> strength_{1};
    std::optional<Keyed<float>> rate_;
    Transform transform_;
    std::optional<GridSampler> field_;
};

}  // namespace

KindOf<Force> vdb_force() {
    return kind<Force, FieldForce>("vdb", "A vector grid, within its bounds.");
}

}  // namespace mote
