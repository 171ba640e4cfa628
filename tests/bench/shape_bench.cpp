#include <benchmark/benchmark.h>

#include "render/framing.h"
#include "render/renderer.h"
#include "support/meshes.h"
#include "support/scenes.h"
#include "voxelize/voxelize.h"

namespace mote {
namespace {

/// The sample ghost, starting with `particles`. Those that move or fade soon add to them.
VoxelShape ghost(int resolution, double particles, const std::string& force) {
    Report report;
    VoxelShape shape = Voxelizer(test::project_file("samples/models/ghost.glb"), {resolution}, {}, report).at(0);
    const double capacity = particles / static_cast<double>(shape.voxels.size());
    return test::baked(std::move(shape), fmt::format(R"({{"set": {{"capacity": {}}}}}, {})", capacity, force));
}

/// The scene of the particle-shape paper, 50³ voxels and 40,000 particles: a frame at 24 a second is five steps, the
/// capture, the sort, and drawing at 720p.
void paper_scene_frame(benchmark::State& state) {
    constexpr Vec2i size{1280, 720};
    test::OneSystem stage(ghost(50, 24'000, R"({"force": {"type": "helix", "speed": 1}})"), test::plain_filling);
    Particles particles = stage.at(2);
    const Box bounds = particles.bounds();
    CameraSettings camera;
    camera.frame(std::vector<FramingSample>{{0, {bounds.low, bounds.high}}}, 16.F / 9);
    Renderer renderer({});
    Image image;
    int frame = 0;
    for ([[maybe_unused]] auto pass : state) {
        particles = stage.at(2 + ++frame / 24.0);
        renderer.draw({size, camera.at(0, {size}), {{&particles}}}, image);
    }
    state.counters["particles"] = static_cast<double>(particles.size());
}

void shape_step(benchmark::State& state) {
    World world;
    world.shapes.try_emplace("it", ghost(256, 720'000, "{}"), Transform{});
    const auto emitter = test::settings<std::shared_ptr<const Emitter>>(R"({"type": "shape", "shape": "it"})");
    Simulation simulation(world, {{"body", {{emitter}}}}, {});
    int step = 360;
    simulation.advance_to(step / 120.0);
    for ([[maybe_unused]] auto pass : state) {
        simulation.advance_to(++step / 120.0);
    }
    Particles particles;
    simulation.capture("body", particles);
    state.counters["particles"] = static_cast<double>(particles.size());
}

/// A million particles ride three slices of 128² with 50 templates in each. A frame is one step, drawn at 720p.
void sliced_frame(benchmark::State& state) {
    test::Play play(R"("timeline": {"step_rate": 24},
        "volumes": {"air": {"type": "extruded", "size": 2, "resolution": 128, "step_rate": 24, "buoyancy": 1,
            "sources": [{"type": "sphere", "position": [0, 0.3, 0], "temperature": 1}],
            "templates": [{"image": "source", "count": 50, "size": 0.15, "life": 0.5, "strength": {"mean": 0, "spread": 1},
                           "position": {"mean": [0, 1, 0], "spread": 0.8}}]}},
        "systems": {"it": {"forces": [{"type": "flow", "volume": "air"}], "emitters": [{"type": "sphere", "from": "volume", "diameter": 1.4,
            "position": [0, 0.8, 0], "burst": 1000000, "speed": 0, "life": 99, "radius": 0.003, "alpha": 0.2}]}})");
    Renderer renderer({});
    Image image;
    Particles particles;
    int frame = 12;
    const auto draw = [&] {
        play.capture(++frame / 24.0, particles);
        renderer.draw({{1280, 720}, {{0, 1, 4}, {0, 1, 0}}, {{&particles}}}, image);
    };
    draw();
    for ([[maybe_unused]] auto pass : state) {
        draw();
    }
}

BENCHMARK(sliced_frame)->Iterations(24)->UseRealTime();
BENCHMARK(paper_scene_frame)->UseRealTime();
BENCHMARK(shape_step)->UseRealTime();

}  // namespace
}  // namespace mote
