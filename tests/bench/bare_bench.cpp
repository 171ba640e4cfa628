// The least that a step could cost: each position gains its velocity.
#include <benchmark/benchmark.h>

#include "os/parallel.h"

#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void drift(const Column3& velocity, Chunk chunk, Column3& position) {
    for (const auto axis : {&Column3::x, &Column3::y, &Column3::z}) {
        const float* const from = (velocity.*axis).data();
        float* const to = (position.*axis).data();
        for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
            store(load(to + index) + all(0.01F) * load(from + index), to + index);
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(drift);

namespace {

void bare_pass(benchmark::State& state) {
    constexpr std::size_t count = 1'046'000;
    Column3 position(count);
    const Column3 velocity(count, {1, 2, 3});
    for ([[maybe_unused]] auto pass : state) {
        parallel_chunks(count, 1U << 15U, [&](Chunk chunk) { HWY_DYNAMIC_DISPATCH(drift)(velocity, chunk, position); });
    }
}

BENCHMARK(bare_pass)->UseRealTime();

}  // namespace
}  // namespace mote
#endif
