#include "support/scenes.h"

#include "bake/bake.h"
#include "pipeline/scene.h"

namespace mote::test {

VoxelShape baked(VoxelShape shape, const std::string& layers, double time) {
    Report report;
    bake(settings<Recipe>("{\"layers\": [" + layers + "]}"), shape, report, time);
    return shape;
}

Stage::Stage(const std::string& system, const SimulationSettings& timing) {
    start(system, timing);
}

Stage::Stage(VoxelShape shape, const std::string& system, const std::string& transform,
             const SimulationSettings& timing) {
    world_.shapes.try_emplace("it", std::move(shape), settings<Transform>(transform));
    start(system, timing);
}

void Stage::start(const std::string& system, const SimulationSettings& timing) {
    const std::map<std::string, SystemRules> systems{{"test", settings<SystemSettings>(system).rules}};
    simulation_ = std::make_unique<Simulation>(world_, systems, timing);
}

Particles Stage::at(double time) {
    Particles particles;
    simulation_->advance_to(time);
    simulation_->capture("test", particles);
    return particles;
}

std::map<std::uint32_t, std::size_t> index_by_id(const Particles& particles) {
    std::map<std::uint32_t, std::size_t> result;
    for (std::size_t index = 0; index < particles.size(); ++index) {
        result[particles.id[index]] = index;
    }
    return result;
}

}  // namespace mote::test
