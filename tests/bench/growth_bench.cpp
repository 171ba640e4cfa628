// From settings to a mesh. The argument is the count of seeds.
#include <benchmark/benchmark.h>

#include "procedural/tree.h"

namespace mote {
namespace {

void grow_a_tree(benchmark::State& state) {
    Report report;
    for ([[maybe_unused]] auto pass : state) {
        grow_tree({.seeds = static_cast<int>(state.range(0))}, {}, {}, report);
    }
}

BENCHMARK(grow_a_tree)->Arg(10'000)->Arg(100'000)->Iterations(1)->UseRealTime();

}  // namespace
}  // namespace mote
