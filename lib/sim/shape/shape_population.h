#pragma once

#include "sim/emitter.h"

namespace mote {

/// The shape emitter's parameters, which it declares.
struct ShapeOptions {
    float inherit = 1;
    float shelter = 0;
    float relief = 0;
    float crowding = 4;
};

std::unique_ptr<Population> make_shape_population(const PlacedShape& shape, const ShapeOptions& options, RandomKey key);

}  // namespace mote
