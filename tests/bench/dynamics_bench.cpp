// One step of free particles.
#include <benchmark/benchmark.h>

#include "shot/world_builder.h"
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

void spring_step(benchmark::State& state, const std::string& force) {
    time_steps(state,
               R"("systems": {"it": {"emitters": [{"type": "box", "size": 4, "burst": 1000000, "life": 999}],
        "forces": [)" +
                   force + "]}}",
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

/// 100,000 births a step, of particles that live for one.
void births_step(benchmark::State& state, const std::string& keys) {
    time_steps(state,
               R"("systems": {"it": {"emitters": [{"type": "sphere", "from": "volume", "rate": 12e6, "life": 0.001,
                   "cone": 30, "speed": {"mean": 3, "spread": 1})" +
                   keys + "}]}}",
               0.1);
}

/// 200,000 particles that slide and hop on a solid, so that nearly all meet it in each step.
void resting_step(benchmark::State& state, const std::string& solid) {
    time_steps(state, R"("objects": {"floor": {"collide": {}, )" + solid + R"(}},
        "systems": {"it": {"emitters": [{"type": "disc", "position": [0, 0.01, 0], "burst": 200000, "speed": 0, "life": 999}],
                           "forces": [{"type": "gravity"}]}})",
               0.3);
}

/// 500,000 particles around a moving ball, whose wake reaches a quarter of them, and in a larger moving shape.
void stirring_step(benchmark::State& state, const std::string& force) {
    const std::string moving = R"("transform": {"position": {"keys": [[0, [0, 0, 0]], [100, [1, 0, 0]]]}})";
    time_steps(state,
               R"("objects": {"ball": {"type": "sphere", "radius": 0.25, )" + moving + R"(}},
        "shapes": {"ghost": {"resolution": 48, "fill": "solid", "mesh": )" +
                   to_text(test::project_file("samples/models/ball.glb").string()) + ", " + moving + R"(}},
        "systems": {"it": {"emitters": [{"type": "box", "size": 1.3, "burst": 500000, "speed": 0, "life": 999}],
                           "forces": [)" +
                   force + "]}}",
               0.1);
}

BENCHMARK_CAPTURE(spring_step, built_in, R"({"type": "spring", "position": [0, 1, 0], "length": 0.5, "damping": 0.1})")
    ->UseRealTime();
BENCHMARK_CAPTURE(spring_step, expression, R"json({"type": "expression",
    "acceleration": "d = [0, 1, 0] - position; (10 * (length(d) - 0.5) * normalize(d) - 0.1 * velocity) / mass"})json")
    ->UseRealTime();
BENCHMARK(forces_step)->UseRealTime();
BENCHMARK(collisions_step)->Iterations(240)->UseRealTime();
BENCHMARK_CAPTURE(births_step, still, "")->UseRealTime();
BENCHMARK_CAPTURE(births_step, turning, R"(, "inherit": 1, "rotation": {"keys": [[0, [0, 0, 0]], [99, [0, 9000, 0]]]})")
    ->UseRealTime();
BENCHMARK_CAPTURE(resting_step, plane, R"("type": "plane")")->UseRealTime();
BENCHMARK_CAPTURE(resting_step, sphere, R"("type": "sphere", "radius": 50, "transform": {"position": [0, -50, 0]})")
    ->UseRealTime();
BENCHMARK_CAPTURE(resting_step, turning_box, R"("type": "box", "size": 4,
    "transform": {"position": [0, -2, 0], "rotation": {"keys": [[0, [0, 0, 0]], [99, [0, 900, 0]]]}})")
    ->UseRealTime();
BENCHMARK_CAPTURE(stirring_step, wake, R"({"type": "wake", "object": "ball"})")->UseRealTime();
BENCHMARK_CAPTURE(stirring_step, shape, R"({"type": "shape", "shape": "ghost", "strength": 0.001})")->UseRealTime();

}  // namespace
}  // namespace mote
