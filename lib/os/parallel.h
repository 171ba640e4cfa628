// Deterministic parallel loops, on oneTBB. Chunk bounds never depend on the number of threads. If each chunk writes its
// own result and the results are joined in order, the output cannot depend on it either.
#pragma once

#include <cstddef>
#include <vector>

#include "base/function_ref.h"

namespace mote {

/// Items `begin` up to `end`: chunk number `index` of a loop.
struct Chunk {
    std::size_t index = 0;
    std::size_t begin = 0;
    std::size_t end = 0;

    std::size_t size() const { return end - begin; }
};

constexpr std::size_t chunk_count(std::size_t items, std::size_t chunk_size) {
    return (items + chunk_size - 1) / chunk_size;
}

/// Runs `work`, and every parallel loop within it, on `threads` threads; 0 is one for each core that it may use.
void with_threads(int threads, FunctionRef<void()> work);

/// Runs `work` so that, while it waits for its own parallel loops, the thread takes up no other. That is needed within
/// a lock, or where thread-local working space is in use.
void run_isolated(FunctionRef<void()> work);

/// The number of threads that a parallel loop would use here.
int thread_count();

/// Calls `body` for each of `count` large tasks, in any order.
void parallel_for(std::size_t count, FunctionRef<void(std::size_t)> body);

/// Calls `body` for each run of `chunk_size` items, in any order.
void parallel_chunks(std::size_t items, std::size_t chunk_size, FunctionRef<void(Chunk)> body);

/// Calls `body` for each of many small items, in any order.
template <class Body>
void parallel_items(std::size_t items, const Body& body) {
    constexpr std::size_t items_per_chunk = 2048;
    parallel_chunks(items, items_per_chunk, [&](Chunk chunk) {
        for (std::size_t item = chunk.begin; item < chunk.end; ++item) {
            body(item);
        }
    });
}

/// Joins the results of a loop's chunks, in order.
template <class T>
std::vector<T> concatenated(const std::vector<std::vector<T>>& pieces) {
    std::vector<T> all;
    for (const std::vector<T>& piece : pieces) {
        all.insert(all.end(), piece.begin(), piece.end());
    }
    return all;
}

}  // namespace mote
