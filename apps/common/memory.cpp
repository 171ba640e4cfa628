// The tools' allocation policy: tunes glibc's malloc and replaces `operator new`. A page fault often costs more than
// the work then done in the page, above all in a virtual machine. So freed arrays stay in the heap for the next frame,
// and large ones get transparent huge pages. The library leaves such choices to its host program.
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <new>

#include "base/error.h"

namespace {

constexpr std::size_t min_large = 1U << 20U;
constexpr std::size_t huge_page = 2U << 20U;
/// The heap grows by this much at once.
constexpr std::size_t heap_step = 16U << 20U;
/// A block above this gets a mapping of its own, which goes back to the system with it.
constexpr std::size_t largest_kept = 32U << 20U;

[[gnu::constructor]] void tune_heap() {
    mallopt(M_TOP_PAD, heap_step);
    mallopt(M_MMAP_THRESHOLD, largest_kept);
    mallopt(M_TRIM_THRESHOLD, 8 * largest_kept);
}

/// Returns `block`, after asking for huge pages if it is large. Throws if it is null.
void* advised(void* block, std::size_t size) {
    if (block == nullptr) {
        // The message itself needs a little memory.
        if (size < min_large) {
            throw std::bad_alloc();
        }
        throw mote::OutOfMemory("out of memory, asking for " + std::to_string(size >> 20U) + " MB more");
    }
    // Advice must come before the first touch, so it also covers the heap ahead. Where it fails, pages stay small.
    const auto address = reinterpret_cast<std::uintptr_t>(block);
    if (size >= largest_kept) {
        // A huge page across its start would also fill the unused end of the mapping before it.
        const std::size_t head = huge_page - address % huge_page;
        madvise(static_cast<char*>(block) + head, size - head, MADV_HUGEPAGE);
    } else if (size >= min_large) {
        const std::size_t into_page = address % static_cast<std::size_t>(getpagesize());
        madvise(static_cast<char*>(block) - into_page, into_page + size + heap_step, MADV_HUGEPAGE);
    }
    return block;
}

}  // namespace

void* operator new(std::size_t size) {
    return advised(std::malloc(std::max<std::size_t>(size, 1)), size);
}

void* operator new(std::size_t size, std::align_val_t alignment) {
    return advised(memalign(static_cast<std::size_t>(alignment), size), size);
}

void operator delete(void* block) noexcept {
    std::free(block);
}

void operator delete(void* block, std::size_t /*size*/) noexcept {
    std::free(block);
}

void operator delete(void* block, std::align_val_t /*alignment*/) noexcept {
    std::free(block);
}

void operator delete(void* block, std::size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
    std::free(block);
}
