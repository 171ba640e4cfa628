#pragma once

#include "config/expression.h"

namespace mote {

/// A name, given to an emitter or a force, of something else in the scene.
struct Reference {
    enum class To : std::uint8_t {
        shape,
        object,
        shape_or_object,
        volume,  ///< A simulated one.
        any_volume,
        parent_system,   ///< Whose events it needs within the same step.
        carrier_system,  ///< Whose particles it needs as they were at the step's start.
    };

    To to;
    Name name;
    std::optional<Query> query;  ///< If an expression asks about it.
    bool reads_table = false;    ///< Whether it needs a parent system's attributes too.
    bool reads_colors = false;   ///< Whether it needs the colours that an object's `look` gives it.
    bool reads_liquid = false;   ///< Whether it needs a parent system's `LiquidField` in place of its events.
    bool reads_paths = true;     ///< Whether it needs the path of each of a system's particles, and not just events.
};

using References = std::vector<Reference>;

/// The objects and volumes that expressions ask about. Any of the expressions may be empty.
inline References references_of(std::span<const Expression> expressions) {
    References all;
    for (const Expression& expression : expressions) {
        for (const Query& query : expression ? std::span(expression.program().queries) : std::span<const Query>()) {
            if (!query.curve) {
                all.push_back({query.is_of_volume() ? Reference::To::any_volume : Reference::To::object,
                               expression.subject_of(query), query, false, query.kind == Query::Kind::surface_color});
            }
        }
    }
    return all;
}

}  // namespace mote
