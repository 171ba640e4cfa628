#pragma once

#include <deque>
#include <span>

#include "base/function_ref.h"
#include "config/parameters.h"

namespace mote {

/// Gathers all the declarations reachable from one settings struct, and writes them as a schema or a manual.
class Catalog {
public:
    /// Records a struct, unless its heading is known, and returns a reference to it. `type` is set for a kind.
    TypeInfo add_object(Heading heading, const Parameters& parameters, std::string_view type = {});
    /// Records a choice of kinds. `add_kinds` runs only the first time, so families may hold themselves.
    TypeInfo add_family(Heading heading, FunctionRef<std::vector<TypeInfo>()> add_kinds);

    /// JSON Schema, draft 7, for a document that is the first struct added.
    Json schema() const;
    std::string markdown() const;

private:
    struct Entry {
        std::string name;
        Json schema;
        std::string markdown;
    };

    /// Null if the name is known.
    Entry* open(Heading heading);

    std::deque<Entry> entries_;
};

}  // namespace mote
