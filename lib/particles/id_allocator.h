#pragma once

#include <cstdint>
#include <vector>

#include "archive/archive.h"

namespace mote {

/// The most particles that one emitter may hold, so that a runaway emitter stops with an error before it takes all
/// memory.
constexpr std::size_t max_particles = 100'000'000;

/// Throws an InputError if one emitter cannot hold so many particles.
void require_within_limit(double particles);

/// Allocates the ids of one emitter's particles. Ids count the births of the whole system, so they depend on its other
/// emitters. A particle's serial selects its random numbers. For a named emitter the serial counts only that emitter's
/// births; otherwise it equals the id.
class IdAllocator {
public:
    /// `next_id` is shared by the system's emitters, and must outlive this.
    IdAllocator(std::uint64_t& next_id, bool is_named) : next_id_(next_id), is_named_(is_named) {}

    /// Returns the first of `count` new ids. Throws an InputError if `living + count` exceeds `max_particles`.
    std::uint64_t allocate(double count, std::size_t living);

    std::uint64_t births() const { return births_; }

    /// The serial of an id that this allocator gave out.
    std::uint64_t serial_of(std::uint64_t id) const;
    bool are_serials_ids() const { return runs_.empty(); }

    /// The system's `next_id` must be restored first.
    void serialize(Archive& archive);

private:
    /// From `first_id` on, serials are `lag` less than ids.
    struct Run {
        std::uint64_t first_id = 0;
        std::uint64_t lag = 0;

        void serialize(Archive& archive) { archive(first_id, lag); }
    };

    std::uint64_t& next_id_;
    bool is_named_;
    std::uint64_t births_ = 0;
    std::vector<Run> runs_;
};

}  // namespace mote
