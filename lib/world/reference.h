#pragma once

#include "config/codecs.h"

namespace mote {

/// A name, given to an emitter or a force, of something else in the scene.
struct Reference {
    enum class To : std::uint8_t {
        shape,
        object,
        shape_or_object,
        volume,
        parent_system,   ///< Whose events it needs within the same step.
        carrier_system,  ///< Whose particles it needs as they were at the step's start.
    };

    To to;
    Name name;
};

using References = std::vector<Reference>;

}  // namespace mote
