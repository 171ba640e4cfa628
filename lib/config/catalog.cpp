#include "config/catalog.h"

#include "base/assert.h"
#include "base/text.h"

namespace mote {
namespace {

std::string slug_of(std::string_view name) {
    std::string result = lower_case(name);
    std::ranges::replace(result, ' ', '-');
    return result;
}

std::string range_text(const Range& range) {
    const bool has_minimum = range.minimum > -largest_value;
    const bool has_maximum = range.maximum < largest_value;
    if (has_minimum && has_maximum) {
        return fmt::format("{}{} to {}", range.excludes_minimum ? "over " : "", range.minimum, range.maximum);
    }
    if (has_minimum) {
        return fmt::format("{} {}", range.excludes_minimum ? ">" : "≥", range.minimum);
    }
    return has_maximum ? fmt::format("≤ {}", range.maximum) : "";
}

std::string default_text(const About& about, const Json& value) {
    if (about.required) {
        return "required";
    }
    return value.is(Json::Type::null) || !about.if_absent.empty() ? std::string(about.if_absent)
                                                                  : "`" + to_text(value) + "`";
}

/// Adds a description and a default to a schema. A `$ref` is wrapped in `allOf`, since draft 7 ignores its siblings.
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

Json schema_reference(const std::string& name) {
    return Json::object({{"$ref", "#/definitions/" + name}});
}

std::string Catalog::Entry::slug() const {
    return slug_of(name);
}

std::vector<const Catalog::Entry*> Catalog::Entry::types_with(const Key& key) const {
    std::vector<const Entry*> found;
    std::ranges::copy_if(types, std::back_inserter(found), [&](const Entry* member) {
        return std::ranges::find(member->keys, key.row, &Key::row) != member->keys.end();
    });
    return found;
}

TypeInfo Catalog::add_entry(Heading heading, FunctionRef<void(Entry&)> fill) {
    if (std::ranges::find(entries_, heading.name, &Entry::name) == entries_.end()) {
        Entry& entry = entries_.emplace_back(Entry{std::string(heading.name), std::string(heading.summary), "", open_});
        Entry* const outer = std::exchange(open_, &entry);
        fill(entry);
        open_ = outer;
    }
    return {schema_reference(slug_of(heading.name)), fmt::format("[{}](#{})", heading.name, slug_of(heading.name))};
}

TypeInfo Catalog::add_object(Heading heading, const Parameters& parameters, std::string_view type) {
    Entry* const family = type.empty() ? nullptr : open_;
    MOTE_ASSERT(type.empty() || family != nullptr);
    return add_entry(heading, [&](Entry& entry) {
        entry.type = type;
        if (family != nullptr) {
            family->types.push_back(&entry);
        }
        for (const Parameters::Field& field : parameters.fields()) {
            About enforced = field.about;
            enforced.range = parameters.schema_has_ranges() ? enforced.range : Range{};
            const TypeInfo info = field.describe(*this, enforced);
            const Json default_value =
                field.shown_default.is(Json::Type::null) ? field.write(field.value) : field.shown_default;
            entry.keys.push_back(
                {field.name, annotated(info.schema, field.about, default_value),
                 fmt::format("| `{}` | {} | {} | {} | {} | {} |\n", field.name, info.label,
                             default_text(field.about, default_value), field.about.unit,
                             field.about.form == VectorForm::color ? "" : range_text(field.about.range),
                             field.about.doc),
                 field.about.required});
        }
    });
}

TypeInfo Catalog::add_family(Heading heading, bool is_type_optional, FunctionRef<void()> add_types) {
    return add_entry(heading, [&](Entry& entry) {
        entry.is_type_optional = is_type_optional;
        add_types();
    });
}

TypeInfo Catalog::add_value(TypeInfo value) {
    std::string stem = value.label;
    std::erase(stem, ',');
    // Values of one form differ in their ranges, and are told apart by a number.
    for (int number = 1;; ++number) {
        const auto [known, is_new] = values_.try_emplace(fmt::format("{}.{}", slug_of(stem), number), value.schema);
        if (is_new || to_text(known->second) == to_text(value.schema)) {
            return {schema_reference(known->first), std::move(value.label)};
        }
    }
}

}  // namespace mote
