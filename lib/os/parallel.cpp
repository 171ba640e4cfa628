#include "os/parallel.h"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <exception>
#include <thread>
#include <vector>

#include "base/assert.h"
#include "os/resource_limits.h"

namespace mote {

#ifdef MOTE_THREAD_SANITIZER
namespace {

/// The system's oneTBB is not instrumented, so ThreadSanitizer cannot see how it orders tasks. It does see threads that
/// start and are joined. Neighbouring tasks go to different threads, where a race between them will show.
void run_on_plain_threads(std::size_t count, FunctionRef<void(std::size_t)> body) {
    std::vector<std::exception_ptr> errors(std::min<std::size_t>(count, thread_count()));
    const auto run_share = [&](std::size_t first) {
        try {
            for (std::size_t index = first; index < count; index += errors.size()) {
                body(index);
            }
        } catch (...) {
            errors[first] = std::current_exception();
        }
    };
    {
        std::vector<std::jthread> threads;
        for (std::size_t first = 1; first < errors.size(); ++first) {
            threads.emplace_back(run_share, first);
        }
        run_share(0);
    }
    for (const std::exception_ptr& error : errors) {
        if (error) {
            std::rethrow_exception(error);
        }
    }
}

}  // namespace
#endif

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
    run_on_plain_threads(count, body);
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
