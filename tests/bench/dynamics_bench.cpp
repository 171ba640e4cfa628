// One step of free particles.
#include <benchmark/benchmark.h>

#include "pipeline/world_builder.h"
#include "support/meshes.h"
#include "support/scenes.h"

namespace mote {
namespace {

/// Times the steps from `start` on, in a scene whose particles all live throughout.
void time_steps(benchmark::State& state, const std::string& members, double start) {
    const auto scene = test::settings<Scene>("{" + members + "}");
    Report report;
    const World world = build_world(scene, report);
    Simulation simulation(world, scene.simulated_systems(), {});
    simulation.advance_to(start);
    int step = 0;
    for ([[maybe_unused]] auto pass : state) {
        simulation.advance_to(start + ++step / 120.0);
    }
}

void forces_step(benchmark::State& state) {
    time_steps(state, R"("systems": {"it": {"emitters": [{"type": "box", "size": 4, "burst": 1000000, "life": 999}],
        "forces": [{"type": "gravity"}, {"type": "drag"}, {"type": "vortex"}, {"type": "turbulence"}]}})",
               0.1);
}

/// Two seconds of rain on a ball of 82,000 triangles, from just before the first drops land.
void collisions_step(benchmark::State& state) {
    const test::Scratch scratch;
    time_steps(
        state,
        R"("objects": {"ball": {"type": "mesh", "collide": {}, "file": )" +
            test::obj_file(scratch, test::mesh_of({test::sphere({}, 1, 144)})) +
            R"(}}, "systems": {"it": {"emitters": [{"type": "box", "size": [1.5, 2, 1.5], "position": [0, 2.1, 0], "burst": 200000, "speed": 0, "life": 999}],
        "forces": [{"type": "gravity"}]}})",
        0.1);
}

BENCHMARK(forces_step)->UseRealTime();
BENCHMARK(collisions_step)->Iterations(240)->UseRealTime();

}  // namespace
}  // namespace mote
