// Fluids as flows of a scene: one 2D or 3D grid, or several 2D slices that are extruded about an axis (Rasmussen and
// others 2003).
#include <deque>
#include <mutex>

#include "base/assert.h"
#include "fluid/flows.h"
#include "fluid/fluid_domain.h"

namespace mote {
namespace {

/// Stacks 2D shapes along z, one in each layer. All must have the attributes of the first.
VoxelShape stacked(std::span<const VoxelShape* const> layers) {
    MOTE_ASSERT(!layers.empty());
    std::vector<Vec3i> cells;
    for (int layer = 0; layer < std::ssize(layers); ++layer) {
        std::ranges::transform(layers[layer]->voxels.cells(), std::back_inserter(cells),
                               [&](Vec3i cell) { return cell + Vec3i{0, 0, layer}; });
    }
    VoxelShape stack{layers.front()->model_from_index, VoxelSet::of_cells(cells)};
    std::vector<std::int32_t> voxels(cells.size());
    std::ranges::transform(cells, voxels.begin(), [&](Vec3i cell) { return stack.voxels.find(cell); });
    const auto copy = [&]<class T>(const Grids<T>& grids) {
        for (const auto& grid : grids) {
            std::vector<T>& values = stack.add(grid.first, T{});
            auto voxel = voxels.begin();
            for (const VoxelShape* layer : layers) {
                for (const T& value : *layer->find<T>(grid.first)) {
                    values[*voxel++] = value;
                }
            }
        }
    };
    copy(layers.front()->scalars);
    copy(layers.front()->vectors);
    return stack;
}

class GridFlow final : public Flow {
public:
    GridFlow(const FluidSettings& settings, const Transform& transform, const Step& step, RandomKey key)
        : Flow(step, settings.step_rate), settings_(settings), domain_(settings, transform, key) {}

private:
    void take_step(const Step& step, const SimulationContext& sim_context) override {
        domain_.take_step(step, sim_context);
    }
    void observe(const Step& next, const SimulationContext& sim_context) override {
        domain_.observe(next, sim_context);
    }
    void feel_particles(const std::string& name, const SimulationContext& sim_context) override {
        domain_.feel_particles(name, sim_context);
    }
    std::vector<SourceReach> source_reaches() const override { return domain_.source_reaches(); }
    void serialize_own(Archive& archive) override { archive(domain_); }

    VoxelShape voxels(float behind) const override {
        constexpr float max_layers = 16;
        VoxelShape shape = domain_.snapshot(behind, false);
        Vec3d first_center = CellSpace::center_of(settings_.zero());
        if (settings_.axes == 2) {
            const std::vector<const VoxelShape*> layers(
                static_cast<std::size_t>(std::clamp(settings_.size.z / settings_.cell_size() + 0.5F, 1.F, max_layers)),
                &shape);
            first_center.z = 1 - static_cast<double>(layers.size()) / 2;
            shape = stacked(layers);
        }
        shape.model_from_index = domain_.space().model_from_cell * Affine::translation(first_center);
        return shape;
    }

    void sample(const Column3& points, std::size_t first, std::size_t count, Column3& velocity,
                Column<float>& inside) const override {
        domain_.fluid().sample(domain_.space().world_from_cell(), points, first, count, velocity, inside);
    }

    Probe probe(Vec3 position) const override { return domain_.probe(position, last_step().duration()); }
    std::optional<FlowSection> section() const override { return domain_.section(last_step().duration()); }

    const FluidSettings& settings_;
    FluidDomain domain_;
};

class SlicedFlow final : public Flow {
public:
    SlicedFlow(const FluidSettings& settings, const SliceSettings& slices, const Transform& transform, const Step& step,
               RandomKey key)
        : Flow(step, settings.step_rate), settings_(settings), slices_(slices), key_(key) {
        for (int slice = 0; slice < slices.count; ++slice) {
            domains_
                .emplace_back(settings, transform, key.child(fmt::format("slice {}", slice)),
                              180.0 * slice / slices.count)
                .perturb(slices.variety);
        }
    }

private:
    /// The extrusion is built only if particles sample it, and at most once in each step.
    struct Lazy {
        std::once_flag once;
        std::optional<Extrusion> extrusion;
    };

    void take_step(const Step& step, const SimulationContext& sim_context) override {
        parallel_for(domains_.size(), [&](std::size_t slice) { domains_[slice].take_step(step, sim_context); });
        lazy_ = std::make_unique<Lazy>();
    }

    void observe(const Step& next, const SimulationContext& sim_context) override {
        parallel_for(domains_.size(), [&](std::size_t slice) { domains_[slice].observe(next, sim_context); });
    }

    std::vector<SourceReach> source_reaches() const override {
        std::vector<SourceReach> reaches(settings_.sources.size());
        for (const FluidDomain& domain : domains_) {
            std::ranges::transform(reaches, domain.source_reaches(), reaches.begin(), std::ranges::max);
        }
        return reaches;
    }

    void serialize_own(Archive& archive) override {
        for (FluidDomain& domain : domains_) {
            archive(domain);
        }
    }

    VoxelShape voxels(float behind) const override {
        std::vector<VoxelShape> slices(domains_.size());
        std::vector<const VoxelShape*> layers(domains_.size());
        parallel_for(domains_.size(), [&](std::size_t slice) {
            layers[slice] = &(slices[slice] = domains_[slice].snapshot(behind, true));
        });
        return stacked(layers);
    }

    void sample(const Column3& points, std::size_t first, std::size_t count, Column3& velocity,
                Column<float>& inside) const override {
        std::call_once(lazy_->once, [&] {
            run_isolated([&] { lazy_->extrusion.emplace(voxels(0), slices_.disturbance, key_, last_step().end()); });
        });
        lazy_->extrusion->sample_velocity(domains_.front().space().world_from_model, points, first, count, velocity,
                                          inside);
    }

    std::optional<FlowSection> section() const override { return domains_.front().section(last_step().duration()); }

    const FluidSettings& settings_;
    const SliceSettings& slices_;
    RandomKey key_;
    std::deque<FluidDomain> domains_;
    std::unique_ptr<Lazy> lazy_ = std::make_unique<Lazy>();
};

}  // namespace

std::unique_ptr<Flow> start_grid(const FluidSettings& settings, const Transform& transform, const Step& step,
                                 RandomKey key) {
    return std::make_unique<GridFlow>(settings, transform, step, key);
}

std::unique_ptr<Flow> start_slices(const FluidSettings& settings, const SliceSettings& slices,
                                   const Transform& transform, const Step& step, RandomKey key) {
    return std::make_unique<SlicedFlow>(settings, slices, transform, step, key);
}

}  // namespace mote
