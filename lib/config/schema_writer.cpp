// Writes a catalog of declared parameters as a JSON Schema.
#include "config/catalog.h"

namespace mote {
namespace {

Json schema_of_family(const Catalog::Entry& family) {
    Json choices = Json::array();
    for (const Catalog::Entry* type : family.types) {
        choices.push(schema_reference(type->slug()));
    }
    // Without its "type", an object may fit several.
    return Json::object({{"description", family.summary}, {family.is_type_optional ? "anyOf" : "oneOf", choices}});
}

/// A key that several types of a family share is stated once, in `shared`, as `family.key` or `first-type.key`.
Json schema_of_object(const Catalog::Entry& entry, Json& shared) {
    const Catalog::Entry* const family = entry.type.empty() ? nullptr : entry.parent;
    Json properties = Json::object();
    Json required = Json::array();
    if (family != nullptr) {
        properties.set("type", Json::object({{"const", entry.type}}));
        if (!family->is_type_optional) {
            required.push("type");
        }
    }
    for (const Catalog::Key& key : entry.keys) {
        const std::vector<const Catalog::Entry*> owners =
            family != nullptr ? family->types_with(key) : std::vector{&entry};
        if (owners.size() > 1) {
            const std::string name =
                (owners.size() == family->types.size() ? family : owners.front())->slug() + "." + key.name;
            shared.set(name, key.schema);
            properties.set(key.name, schema_reference(name));
        } else {
            properties.set(key.name, key.schema);
        }
        if (key.is_required) {
            required.push(key.name);
        }
    }
    Json schema = Json::object({{"description", entry.summary},
                                {"type", "object"},
                                {"properties", properties},
                                {"additionalProperties", false}});
    if (!required.items().empty()) {
        schema.set("required", required);
    }
    return schema;
}

}  // namespace

Json schema_of(const Catalog& catalog) {
    Json definitions = Json::object();
    Json shared = Json::object_of(catalog.values());
    for (const Catalog::Entry& entry : catalog.entries()) {
        definitions.set(entry.slug(), entry.types.empty() ? schema_of_object(entry, shared) : schema_of_family(entry));
    }
    for (const Json::Member& member : shared.members()) {
        definitions.set(member.key, member.value);
    }
    const Catalog::Entry& document = catalog.entries().front();
    return Json::object({{"$schema", "http://json-schema.org/draft-07/schema#"},
                         {"title", "Mote " + document.name},
                         {"allOf", Json::array({schema_reference(document.slug())})},
                         {"definitions", definitions}});
}

}  // namespace mote
