// One step of a fluid, and of a dust grid.
#include <benchmark/benchmark.h>

#include "fluid/solver/dust_grid.h"
#include "fluid/upres/upres.h"
#include "support/scenes.h"

namespace mote {
namespace {

constexpr double step_rate = 48;
constexpr double start = 2;

/// Times the steps of a plume in a closed box, from when it has risen to fill much of it.
void time_plume(benchmark::State& state, const std::string& keys) {
    test::Play play(fmt::format(R"("timeline": {{"step_rate": {0}}}, "volumes": {{"air": {{"step_rate": {0},
        "size": 2, "resolution": {1}, "buoyancy": 2, "vorticity": 2, "tolerance": 1e-3,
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

/// One whole step, with no substeps, as Mantaflow takes it.
void reflected_step(benchmark::State& state) {
    time_plume(state,
               R"("type": "fluid", "adaptive": false, "sparse": true, "advection": "reflection", "max_substeps": 1)");
}

/// A step at 64³, its upres to 256³, and the fine voxels. A haze leaves no tile of the domain empty.
void upres_step(benchmark::State& state, double haze) {
    test::Play play(fmt::format(
        R"("version": 2, "timeline": {{"step_rate": 24}}, "volumes": {{"air": {{"type": "fluid", "size": 2, "resolution": 64,
        "step_rate": 24, "buoyancy": 2, "borders": {{"left": "closed", "right": "closed", "top": "closed", "back": "closed", "front": "closed"}},
        "sources": [{{"type": "sphere", "position": [0, 0.3, 0], "diameter": 0.4, "temperature": 1, "noise": 0.3}},
                    {{"type": "box", "size": 9, "temperature": 0, "density": {}, "stop": 0.05}}]}}}})",
        haze));
    const UpresSettings settings{4};
    const std::unique_ptr<Upres> upres = make_upres(settings, {{}, Vec3i::all(63)}, 24, {});
    double time = 3;
    upres->advance(play.flow_at(time).snapshot(time), time);
    for ([[maybe_unused]] auto pass : state) {
        time += 1.0 / 24;
        upres->advance(play.flow_at(time).snapshot(time), time);
        state.counters["voxels"] = static_cast<double>(upres->snapshot().voxels.size());
    }
}

/// A step of a diagonal trail that is as many metres long on each axis as the argument says.
void trail_step(benchmark::State& state) {
    test::Play play(fmt::format(
        R"("version": 2, "timeline": {{"step_rate": 48}}, "volumes": {{"air": {{"type": "fluid", "voxel_size": 0.1,
        "sources": [{{"type": "sphere", "diameter": 1, "stop": 0.25, "position": {{"keys": [[0, [0, 1, 0]], [0.25, [{0}, {0}, {0}]]]}}}}]}}}})",
        state.range(0)));
    int step = 16;
    play.flow_at(step / step_rate);
    for ([[maybe_unused]] auto pass : state) {
        play.flow_at(++step / step_rate);
    }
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
BENCHMARK(solid_step)->Arg(128)->Iterations(24)->UseRealTime();
BENCHMARK(reflected_step)->Arg(128)->Iterations(24)->UseRealTime();
BENCHMARK_CAPTURE(upres_step, plume, 0)->Iterations(6)->UseRealTime();
BENCHMARK_CAPTURE(upres_step, full, 0.1)->Iterations(6)->UseRealTime();
BENCHMARK(trail_step)->Arg(10)->Arg(100)->Iterations(12)->UseRealTime();
BENCHMARK(dust_step)->Arg(100)->Arg(1000)->UseRealTime();

}  // namespace
}  // namespace mote
