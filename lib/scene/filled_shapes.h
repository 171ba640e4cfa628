#pragma once

#include "config/json.h"

namespace mote {

/// Gives a `fill` of `auto` to each shape that an emitter fills once, unless the shape has its own: a body of sand or
/// liquid is no shell. As an ordinary key of the document, it then counts in cache keys.
void fill_shapes_of_bodies(Json& scene);

}  // namespace mote
