#pragma once

#include <deque>
#include <map>
#include <span>

#include "base/function_ref.h"
#include "config/parameters.h"

namespace mote {

/// Gathers all the declarations that can be reached from one settings struct. `schema_of` and `manual_of` write it.
class Catalog {
public:
    /// One parameter.
    struct Key {
        std::string name;
        Json schema;
        std::string row;  ///< Its row in the manual's Markdown table.
        bool is_required = false;
    };

    /// A settings struct, a registered type, or a family of types.
    struct Entry {
        std::string name;
        std::string summary;
        std::string type;               ///< The value of "type", for a registered type.
        const Entry* parent = nullptr;  ///< The entry through which it was first reached.
        std::vector<Key> keys;
        std::vector<const Entry*> types;  ///< For a family: its registered types.
        bool is_type_optional = false;    ///< For a family: whether "type" may be left out.

        /// Its name in links and among a schema's definitions.
        std::string slug() const;
        /// For a family: those of its types that have just this key, with the same text, range and default.
        std::vector<const Entry*> types_with(const Key& key) const;
    };

    /// Records a struct, unless its heading is known, and returns a reference to it. `type` is set for a registered
    /// type, which only `add_types` may add.
    TypeInfo add_object(Heading heading, const Parameters& parameters, std::string_view type = {});
    /// Records a choice of types. `add_types` runs only the first time, so families may hold themselves.
    TypeInfo add_family(Heading heading, bool is_type_optional, FunctionRef<void()> add_types);
    /// Records the schema of a value that takes several forms, and returns a reference to it. Many keys have the same.
    TypeInfo add_value(TypeInfo value);

    /// All entries. The first describes the document itself.
    const std::deque<Entry>& entries() const { return entries_; }
    /// The schemas that `add_value` recorded, by the name of their definition.
    const std::map<std::string, Json>& values() const { return values_; }

private:
    /// Runs `fill` on a new entry, unless the name is known.
    TypeInfo add_entry(Heading heading, FunctionRef<void(Entry&)> fill);

    std::deque<Entry> entries_;
    Entry* open_ = nullptr;
    std::map<std::string, Json> values_;
};

/// `{"$ref": "#/definitions/NAME"}`
Json schema_reference(const std::string& name);

/// JSON Schema, draft 7. Definitions with a dot in their name are those that several keys share.
Json schema_of(const Catalog& catalog);

/// One page of the reference manual.
struct ManualPage {
    std::string file;
    /// The entries on this page. It also gets every entry that is first reached through them and that no other page
    /// lists.
    std::vector<std::string> entries;
};

/// The Markdown of each page, by its file. The catalog's first entry must be on one of them.
std::map<std::string, std::string> manual_of(const Catalog& catalog, std::span<const ManualPage> pages);

}  // namespace mote
