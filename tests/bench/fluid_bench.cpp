// One step of a fluid, and of a dust grid.
#include <benchmark/benchmark.h>

#include "fluid/solver/dust_grid.h"
#include "support/scenes.h"

namespace mote {
namespace {

constexpr double step_rate = 48;
constexpr double start = 2;

/// Times the steps of a plume in a closed box, from when it has risen to fill much of it.
void time_plume(benchmark::State& state, const std::string& keys) {
    test::Play play(fmt::format(R"("timeline": {{"step_rate": {0}}}, "volumes": {{"air": {{"step_rate": {0},
        "size": 2, "resolution": {1}, "buoyancy": 2, "vorticity": 2, "tolerance": 1e-3, "advection": "maccormack",
        "borders": {{"left": "closed", "right": "closed", "top": "closed", "back": "closed", "front": "closed"}},
        "sources": [{{"type": "sphere", "position": [0, 0.3, 0], "diameter": 0.4, "temperature": 1, "noise": 0.3}}],
        {2}}}}})",
                                step_rate, state.range(0), keys));
    play.flow_at(start);
    int step = 0;
    for ([[maybe_unused]] auto pass : state) {
        play.flow_at(start + ++step / step_rate);
    }
}

void flat_step(benchmark::State& state) {
    time_plume(state, R"("type": "fluid_2d")");
}

/// Twenty of pressure and twenty of velocity, each a tenth of the domain wide and placed anew after `life`. To find
/// what they cost, the same stirred flow is also timed just after they stop.
void templated_step(benchmark::State& state, double life, double stop) {
    const std::string scattered = fmt::format(R"("count": 20, "size": 0.2, "life": {}, "strength": 2, "stop": {},
        "position": {{"mean": [0, 1, 0], "spread": 0.9}})",
                                              life, stop);
    time_plume(state, fmt::format(R"("type": "fluid_2d",
        "templates": [{{"image": "source", {0}}}, {{"image": "vortex", {0}}}])",
                                  scattered));
}

void solid_step(benchmark::State& state) {
    time_plume(state, R"("type": "fluid", "adaptive": false)");
}

/// Puffs along a road, as many as the argument says.
void dust_step(benchmark::State& state) {
    DustGrid grid;
    for (int puff = 0; puff < state.range(0); ++puff) {
        grid.add(Vec3i{puff % 100 * 20 - 1000, 2, puff / 100 * 20 - 1000}.as<float>(), 100);
    }
    grid.advance({.diffusion = 1}, 1);
    for ([[maybe_unused]] auto pass : state) {
        grid.advance({.diffusion = 1e-4F}, 0.04F);
    }
    state.counters["voxels"] = static_cast<double>(grid.snapshot().voxels.size());
}

BENCHMARK(flat_step)->Arg(128)->Arg(256)->Arg(512)->Iterations(96)->UseRealTime();
BENCHMARK_CAPTURE(templated_step, brief, 0.25, 99)->Arg(256)->Iterations(48)->UseRealTime();
BENCHMARK_CAPTURE(templated_step, brief_stopped, 0.25, start)->Arg(256)->Iterations(48)->UseRealTime();
BENCHMARK_CAPTURE(templated_step, lasting, 2, 99)->Arg(256)->Iterations(48)->UseRealTime();
BENCHMARK_CAPTURE(templated_step, lasting_stopped, 2, start)->Arg(256)->Iterations(48)->UseRealTime();
BENCHMARK(solid_step)->Arg(64)->Arg(128)->Iterations(24)->UseRealTime();
BENCHMARK(dust_step)->Arg(100)->Arg(1000)->UseRealTime();

}  // namespace
}  // namespace mote
