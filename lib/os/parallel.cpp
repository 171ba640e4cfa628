#include "os/parallel.h"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>

#include "base/assert.h"
#include "os/resource_limits.h"

#ifdef MOTE_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>
#endif

namespace mote {

void with_threads(int threads, FunctionRef<void()> work) {
    const int cores = tbb::info::default_concurrency();
    const int count = threads > 0 ? threads : std::min(cores, read_resource_limits().cores.value_or(cores));
    // The control lets an arena have more threads than there are cores, and also binds the libraries we call.
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, static_cast<std::size_t>(count));
    tbb::task_arena arena(count);
    arena.execute(work);
}

void run_isolated(FunctionRef<void()> work) {
    tbb::this_task_arena::isolate(work);
}

int thread_count() {
    return tbb::this_task_arena::max_concurrency();
}

void parallel_for(std::size_t count, FunctionRef<void(std::size_t)> body) {
    if (count == 1) {
        body(0);
        return;
    }
#ifdef MOTE_THREAD_SANITIZER
    // The system's oneTBB is not instrumented, so the sanitizer is told of the loop's fork and join. Its tasks stay
    // unordered among themselves.
    char fork = 0;
    char join = 0;
    __tsan_release(&fork);
    tbb::parallel_for(std::size_t{0}, count, [&](std::size_t index) {
        __tsan_acquire(&fork);
        body(index);
        __tsan_release(&join);
    });
    __tsan_acquire(&join);
#else
    tbb::parallel_for(std::size_t{0}, count, body);
#endif
}

void parallel_chunks(std::size_t items, std::size_t chunk_size, FunctionRef<void(Chunk)> body) {
    MOTE_ASSERT(chunk_size > 0);
    parallel_for(chunk_count(items, chunk_size), [&](std::size_t index) {
        body({index, index * chunk_size, std::min(items, (index + 1) * chunk_size)});
    });
}

}  // namespace mote
