// Dust behind a vehicle. Each step advances a `DustGrid`, then deposits dust along the path of each of the four wheels,
// at about two points for each cell travelled.
#include "fluid/flows.h"
#include "fluid/solver/dust_grid.h"
#include "world/simulation_context.h"

namespace mote {
namespace {

class DustFlow final : public Flow {
public:
    DustFlow(const DustSettings& settings, const Transform& transform, const Step& step)
        : Flow(step, settings.step_rate),
          settings_(settings),
          transform_(transform),
          model_from_index_(Affine::scaling(Vec3d::all(settings.voxel_size)) * Affine::translation(Vec3d::all(0.5))) {}

private:
    void take_step(const Step& step, const SimulationContext& sim_context) override {
        constexpr double max_stops = 4096;
        const float size = settings_.voxel_size;
        grid_.advance({settings_.spread / (size * size), settings_.fade, settings_.wind.at(step.start()) / size},
                      step.duration());
        const Transform& vehicle = sim_context.world().transform_of(settings_.vehicle.text);
        const Affine index_from_world = (transform_.world_from_model(step.end()) * model_from_index_).inverse();
        const Affine before = index_from_world * vehicle.world_from_model(step.start());
        const Affine after = index_from_world * vehicle.world_from_model(step.end());
        for (int wheel = 0; wheel < 4; ++wheel) {
            const Vec3 from = before.point(settings_.wheels.position_of(wheel));
            const Vec3 to = after.point(settings_.wheels.position_of(wheel));
            const float travel = length(to - from);
            const int stops = largest(max(abs(from), abs(to))) < VoxelSet::farthest_cell
                                  ? static_cast<int>(std::ceil(std::min(2.0 * travel, max_stops)))
                                  : 0;
            for (int stop = 0; stop < stops; ++stop) {
                grid_.add(mix(from, to, (static_cast<float>(stop) + 0.5F) / static_cast<float>(stops)),
                          settings_.amount.at(step.start()) * travel / static_cast<float>(stops) / (size * size));
            }
        }
    }

    void serialize_own(Archive& archive) override { archive(grid_); }

    VoxelShape voxels(float /*behind*/) const override {
        VoxelShape shape = grid_.snapshot();
        shape.model_from_index = model_from_index_;
        shape.add("temperature", 0.F);
        shape.add("flame", 0.F);
        shape.add("velocity", settings_.wind.at(last_step().end()));
        return shape;
    }

    /// The velocity is the wind, and every point counts as inside.
    void sample(const Column3& /*points*/, std::size_t /*first*/, std::size_t /*count*/, Column3& velocity,
                Column<float>& inside) const override {
        velocity.fill(transform_.world_from_model(last_step().end()).vector(settings_.wind.at(last_step().end())));
        inside.fill(1);
    }

    const DustSettings& settings_;
    const Transform& transform_;
    Affine model_from_index_;
    DustGrid grid_;
};

}  // namespace

void DustSettings::declare(Parameters& parameters) {
    parameters.add("vehicle", vehicle, About{"The object or shape whose wheels raise the dust."}.needed());
    wheels.declare(parameters);
    parameters.add(
        "amount", amount,
        {"Dust that each wheel raises for each metre travelled, as density times volume.", "m²", between(0, 1e6)});
    parameters.add(
        "voxel_size", voxel_size,
        {"Side length of a dust voxel. Smaller voxels show more detail and cost more.", "m", between(1e-3, 1e3)});
    parameters.add("spread", spread,
                   {"Diffusion coefficient of the dust. Higher values widen the trail faster.", "m²/s", at_least(0)});
    parameters.add(
        "fade", fade,
        {"Rate at which the dust's density decays. Higher values clear the dust sooner.", "1/s", at_least(0)});
    parameters.add("wind", wind,
                   {"Velocity with which the dust drifts, in the volume's own space.", "m/s", between(-1e5, 1e5)});
    parameters.add(
        "step_rate", step_rate,
        {"Steps that the dust takes each second, independent of the scene's step rate.", "1/s", between(0.01, 1e5)});
}

std::unique_ptr<Flow> start_dust(const DustSettings& settings, const Transform& transform, const Step& step) {
    return std::make_unique<DustFlow>(settings, transform, step);
}

}  // namespace mote
