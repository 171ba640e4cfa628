#include "support/scenes.h"

#include "bake/bake.h"
#include "os/hash.h"
#include "scene/versions.h"
#include "shot/world_builder.h"

namespace mote::test {

VoxelShape baked(VoxelShape shape, const std::string& layers, double time) {
    Report report;
    bake(settings<Recipe>("{\"layers\": [" + layers + "]}"), shape, report, time);
    return shape;
}

OneSystem::OneSystem(const std::string& system, const SimulationSettings& timing) {
    start(system, timing);
}

OneSystem::OneSystem(VoxelShape shape, const std::string& system, const std::string& transform,
                     const SimulationSettings& timing) {
    world_.shapes.emplace("it", PlacedShape(std::move(shape), settings<Transform>(transform)));
    start(system, timing);
}

void OneSystem::start(const std::string& system, const SimulationSettings& timing) {
    const std::map<std::string, SystemRules> systems{{"test", settings<SystemSettings>(system).rules}};
    simulation_ = std::make_unique<Simulation>(world_, systems, timing);
}

Particles OneSystem::at(double time) {
    Particles particles;
    simulation_->advance_to(time);
    simulation_->capture("test", particles);
    return particles;
}

namespace {

Scene scene_of(const std::string& members) {
    Json document = json("{" + members + "}");
    apply_version_defaults(document);
    return read_settings<Scene>(document);
}

}  // namespace

Play::Play(const std::string& members) : scene_(scene_of(members)) {
    Report report;
    world_ = build_world(scene_, report);
    simulation_ = std::make_unique<Simulation>(world_, scene_.simulated_systems(), scene_.simulation_settings());
}

const Flow& Play::flow_at(double time, const std::string& volume) {
    simulation_->advance_to(time);
    return simulation_->flow(volume);
}

Particles Play::at(double time, const std::string& system) {
    Particles particles;
    capture(time, particles, system);
    return particles;
}

void Play::capture(double time, Particles& particles, const std::string& system) {
    simulation_->advance_to(time);
    simulation_->capture(system, particles);
}

std::string obj_file(const Scratch& scratch, const Mesh& mesh) {
    std::string text;
    for (const auto& corners : mesh.corners()) {
        for (const Vec3 corner : corners) {
            text += fmt::format("v {:.9f} {:.9f} {:.9f}\n", corner.x, corner.y, corner.z);
        }
        text += "f -3 -2 -1\n";
    }
    return to_text(scratch.write(digest(text) + ".obj", text).string());
}

std::map<std::uint32_t, std::size_t> index_by_id(const Particles& particles) {
    std::map<std::uint32_t, std::size_t> result;
    for (std::size_t index = 0; index < particles.size(); ++index) {
        result[particles.id[index]] = index;
    }
    return result;
}

const Column<float>& numbers(const Particles& particles, const std::string& name) {
    const auto* const column = particles.find<Column<float>>(name);
    return column != nullptr ? *column : throw InputError("the particles have no attribute {}", name);
}

}  // namespace mote::test
