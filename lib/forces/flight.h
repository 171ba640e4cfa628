// What a goal and a morph share: the order in which particles set off, and how they swirl on the way.
#pragma once

#include "config/expression.h"
#include "simd/column.h"

namespace mote {

/// An expression of a place in a shape's bounds, from 0 for the first to go to 1 for the last.
struct FlightOrder : Expression {};

MOTE_PLAIN_CODEC(FlightOrder);

struct FlightStyle {
    FlightOrder order;
    float swirl = 0;
    float swirl_size = 0.5F;

    void declare(Parameters& parameters, std::string_view default_order);

    /// For each place, from 0 to 1. `order` must be set.
    std::vector<float> turns_of(const Column3& places, const std::uint32_t* ids, RandomKey key) const;
    /// How far a swirl moves each particle for a whole flight's worth of progress. Empty if there is none.
    Column3 swirls_at(const Column3& positions, std::size_t first, std::size_t count, RandomKey key) const;
};

}  // namespace mote
