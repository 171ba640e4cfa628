#include "sim/shape/shape_filling.h"

#include "sim/filling.h"
#include "sim/shape/appearance.h"

namespace mote {
namespace {

class ShapeFilling final : public BirthSource {
public:
    ShapeFilling(const ShapeState& shape, std::optional<float> spacing, std::optional<double> start,
                 const EmitterContext& context)
        : shape_(shape), context_(context), wanted_(spacing), clock_({.burst = 1, .start = start}, context.key, 1) {}

    std::vector<BirthRun> plan(const Step& step, bool is_beginning) override {
        sites_ = {};
        if ((is_beginning ? clock_.at_beginning(step) : clock_.during(step, 0)).empty()) {
            return {};
        }
        // The shape's pose is known only at the end of the step.
        find_sites(step);
        return {{static_cast<double>(sites_.size()), step.end()}};
    }

    void launch(Births& births) const override {
        births.has_radius = true;
        for (std::size_t slot = 0; slot < births.count; ++slot) {
            const Site& site = sites_[births.first_birth + slot];
            const std::int32_t frame = shape_.frame_of(site.voxel);
            const Appearance look = looks_->at_birth(site.voxel);
            births.position.set(slot, shape_.now().world_from_index[frame].point(site.position));
            births.velocity.set(slot, shape_.now().velocity_from_index[frame].point(site.position));
            births.color.set(slot, look.color);
            births.radius[slot] = spacing_ / 2;
        }
    }

    Quaternion frame_of(const Births& births, std::size_t slot) const override {
        return Quaternion::from_affine(
            shape_.now().world_from_index[shape_.frame_of(sites_[births.first_birth + slot].voxel)]);
    }

    void serialize(Archive& archive) override { archive(clock_); }
    bool fills_a_body() const override { return true; }

    void add_columns(ParticleBuffer& buffer) override {
        if (buffer.held != nullptr) {
            rest_positions_ = &buffer.add_internal<Column3>("rest_position");
            rest_frames_ = &buffer.add_internal<Column<std::int32_t>>("rest_frame");
        }
    }

    void finish_births(const Births& births, ParticleBuffer& /*buffer*/, std::size_t first) const override {
        for (std::size_t slot = 0; rest_frames_ != nullptr && slot < births.count; ++slot) {
            const Site& site = sites_[births.first_birth + slot];
            rest_positions_->set(first + slot, site.position);
            (*rest_frames_)[first + slot] = shape_.frame_of(site.voxel);
        }
    }

    Vec3 held_position(const ParticleBuffer& /*buffer*/, std::size_t row) const override {
        Archive::require(shape_.has_frame((*rest_frames_)[row]));
        return shape_.now().world_from_index[(*rest_frames_)[row]].point((*rest_positions_)[row]);
    }

private:
    struct Site {
        Vec3 position;  ///< In index space.
        std::int32_t voxel = 0;
    };

    std::int32_t voxel_at(Vec3 position) const {
        const std::int32_t voxel = shape_.shape().voxels.find(floor(position + Vec3::all(0.5F)).as<int>());
        return voxel != VoxelSet::none && shape_.is_erased(voxel) ? VoxelSet::none : voxel;
    }

    /// Whether a point of a voxel is within the model, and not in the part of the voxel that sticks out of it. A sheet
    /// with no inside keeps a layer of points.
    bool is_within_model(Vec3 position, std::int32_t voxel, float spacing) const {
        constexpr float beyond_surface_voxels = 1.8F;
        const auto [normal, point] = shape_.surface_planes()[voxel];
        const float height = dot(position - point, normal);
        const Vec3 side = (height < 0 ? -beyond_surface_voxels : beyond_surface_voxels) * normal;
        const Vec3 foot = position - height * normal;
        return normal == Vec3{} || voxel_at(foot + side) != VoxelSet::none ||
               (std::abs(height) <= 0.6F * spacing && voxel_at(foot - side) == VoxelSet::none);
    }

    void find_sites(const Step& step) {
        const VoxelSet& voxels = shape_.shape().voxels;
        const Affine map = shape_.placed().world_from_index(step.end());
        const Vec3 sides = Vec3d{length(map.x), length(map.y), length(map.z)}.as<float>();
        if (voxels.size() == 0 || !(smallest(sides) > 0)) {
            return;
        }
        looks_.emplace(shape_.shape(), 0);
        spacing_ = spacing_for(wanted_.value_or(static_cast<float>(map.mean_scale())),
                               static_cast<double>(voxels.size()) * std::abs(map.determinant()), context_);
        const Vec3 steps = Vec3::all(spacing_) / sides;
        // The lattice starts half a step from the low corner, so that a model which stands on a floor rests on it.
        const Vec3 low = voxels.bounds().low.as<float>() - Vec3::all(0.5F);
        const Vec3 size = voxels.bounds().size().as<float>() + Vec3::all(1);
        Vec3 filled = steps * floor(size / steps + Vec3::all(0.5F));
        for (int axis = 0; axis < 3; ++axis) {
            filled[axis] = size[axis] < steps[axis] ? size[axis] : filled[axis];
        }
        for_each_site({low, low + filled}, steps, [&](Vec3 position) {
            if (const std::int32_t voxel = voxel_at(position);
                voxel != VoxelSet::none && is_within_model(position, voxel, largest(steps))) {
                sites_.push_back({position + steps * disorder_of(context_, sites_.size()), voxel});
            }
        });
        if (sites_.empty() && !context_.budget) {
            throw InputError(R"(a "spacing" of {} m is too wide to put any particle in the shape)", spacing_);
        }
    }

    const ShapeState& shape_;
    EmitterContext context_;
    std::optional<float> wanted_;
    BirthClock clock_;
    Column3* rest_positions_ = nullptr;
    Column<std::int32_t>* rest_frames_ = nullptr;

    // These last for the step of the births.
    float spacing_ = 0;
    std::vector<Site> sites_;
    std::optional<VoxelLooks> looks_;
};

}  // namespace

std::unique_ptr<EmitterState> make_shape_filling(const ShapeState& shape, std::optional<float> spacing,
                                                 std::optional<double> start, const InitialAttributes& initial,
                                                 const EmitterContext& context) {
    return make_free_particles(std::make_unique<ShapeFilling>(shape, spacing, start, context), initial, 0,
                               unthinned(context));
}

}  // namespace mote
