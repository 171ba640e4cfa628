#include "config/catalog.h"

#include <algorithm>

#include "base/text.h"

namespace mote {
namespace {

std::string slug(std::string_view name) {
    std::string result = lower_case(name);
    std::ranges::replace(result, ' ', '-');
    return result;
}

TypeInfo reference_to(Heading heading) {
    return {Json::object({{"$ref", "#/definitions/" + slug(heading.name)}}),
            fmt::format("[{}](#{})", heading.name, slug(heading.name))};
}

std::string range_text(const Range& range) {
    const bool has_least = range.least > -largest_value;
    const bool has_most = range.most < largest_value;
    if (has_least && has_most) {
        return fmt::format("{}{} to {}", range.excludes_least ? "over " : "", range.least, range.most);
    }
    if (has_least) {
        return fmt::format("{} {}", range.excludes_least ? ">" : "≥", range.least);
    }
    return has_most ? fmt::format("≤ {}", range.most) : "";
}

std::string default_text(const About& about, const Json& value) {
    if (about.required) {
        return "required";
    }
    return value.is(Json::Type::null) || !about.if_absent.empty() ? std::string(about.if_absent)
                                                                  : "`" + to_text(value) + "`";
}

/// Draft 7 ignores whatever stands beside a reference.
Json annotated(Json schema, const About& about, const Json& default_value) {
    if (schema.find("$ref") != nullptr) {
        schema = Json::object({{"allOf", Json::array({schema})}});
    }
    schema.set("description",
               about.unit.empty() ? std::string(about.doc) : fmt::format("{} Unit: {}.", about.doc, about.unit));
    if (!default_value.is(Json::Type::null) && !about.required && about.if_absent.empty()) {
        schema.set("default", default_value);
    }
    return schema;
}

}  // namespace

Catalog::Entry* Catalog::open(Heading heading) {
    if (std::ranges::find(entries_, heading.name, &Entry::name) != entries_.end()) {
        return nullptr;
    }
    entries_.push_back({std::string(heading.name), Json::object({{"description", heading.summary}})});
    return &entries_.back();
}

TypeInfo Catalog::add_object(Heading heading, const Parameters& parameters, std::string_view type) {
    Entry* entry = open(heading);
    if (entry == nullptr) {
        return reference_to(heading);
    }
    Json properties = Json::object();
    Json required = Json::array();
    if (type.empty()) {
        entry->markdown = fmt::format("\n## {}\n\n{}\n", heading.name, heading.summary);
    } else {
        entry->markdown = fmt::format("\n### {}\n\n`\"type\": \"{}\"`. {}\n", heading.name, type, heading.summary);
        properties.set("type", Json::object({{"const", type}}));
        required.push("type");
    }
    if (!parameters.fields().empty()) {
        entry->markdown += "\n| Key | Value | Default | Unit | Range | Meaning |\n|---|---|---|---|---|---|\n";
    }
    for (const Parameters::Field& field : parameters.fields()) {
        About enforced = field.about;
        enforced.range = parameters.schema_has_ranges() ? enforced.range : Range{};
        const TypeInfo info = field.describe(*this, enforced);
        const Json default_value =
            field.shown_default.is(Json::Type::null) ? field.write(field.value) : field.shown_default;
        properties.set(field.name, annotated(info.schema, field.about, default_value));
        if (field.about.required) {
            required.push(field.name);
        }
        entry->markdown +=
            fmt::format("| `{}` | {} | {} | {} | {} | {} |\n", field.name, info.label,
                        default_text(field.about, default_value), field.about.unit,
                        field.about.form == VectorForm::color ? "" : range_text(field.about.range), field.about.doc);
    }
    entry->schema.set("type", "object");
    entry->schema.set("properties", properties);
    entry->schema.set("additionalProperties", false);
    if (!required.items().empty()) {
        entry->schema.set("required", required);
    }
    return reference_to(heading);
}

TypeInfo Catalog::add_family(Heading heading, FunctionRef<std::vector<TypeInfo>()> add_kinds) {
    if (Entry* entry = open(heading)) {
        Json schemas = Json::array();
        std::vector<std::string> links;
        for (const TypeInfo& kind : add_kinds()) {
            schemas.push(kind.schema);
            links.push_back(kind.label);
        }
        entry->schema.set("oneOf", schemas);
        entry->markdown =
            fmt::format("\n## {}\n\n{} One of: {}.\n", heading.name, heading.summary, joined(links, ", "));
    }
    return reference_to(heading);
}

Json Catalog::schema() const {
    Json definitions = Json::object();
    for (const Entry& entry : entries_) {
        definitions.set(slug(entry.name), entry.schema);
    }
    return Json::object({{"$schema", "http://json-schema.org/draft-07/schema#"},
                         {"title", "Mote " + entries_.front().name},
                         {"allOf", Json::array({reference_to({entries_.front().name}).schema})},
                         {"definitions", definitions}});
}

std::string Catalog::markdown() const {
    std::string result;
    for (const Entry& entry : entries_) {
        result += entry.markdown;
    }
    return result;
}

}  // namespace mote
