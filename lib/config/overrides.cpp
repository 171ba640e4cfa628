#include "config/overrides.h"

#include "base/text.h"

namespace mote {
namespace {

Json parse_value(const std::string& text, const SourceLocation& location) {
    try {
        return parse_json(text, location);
    } catch (const InputError&) {
        Json value(text);
        value.location = location;
        return value;
    }
}

struct Segment {
    std::string key;
    bool in_brackets = false;
};

std::vector<Segment> parse_path(std::string_view path, const SourceLocation& location) {
    std::vector<Segment> segments;
    for (const std::string_view part : split(path, '.')) {
        bool in_brackets = false;
        for (std::string_view key : split(part, '[')) {
            const bool closed = key.ends_with(']');
            key.remove_suffix(closed ? 1 : 0);
            if (key.empty() || closed != in_brackets) {
                location.fail("\"{}\" is not a path; write one like systems.sparks.forces[0].type", path);
            }
            segments.push_back({std::string(key), in_brackets});
            in_brackets = true;
        }
    }
    return segments;
}

/// The child that `segment` names, made if it is missing. `location` is advanced from the parent to the child.
Json& descend(Json& parent, const Segment& segment, SourceLocation& location) {
    if (parent.is(Json::Type::null)) {
        parent = segment.in_brackets ? Json::array() : Json::object();
        parent.location = location;
    }
    if (parent.is(Json::Type::array)) {
        const std::size_t size = parent.items().size();
        const std::optional<std::size_t> index = parse_number<std::size_t>(segment.key);
        if (!index || *index > size) {
            location.fail("this list has {} items, counted from 0, and none is \"{}\"", size, segment.key);
        }
        location.path += fmt::format("[{}]", *index);
        return *index == size ? parent.push({}) : parent.item(*index);
    }
    if (!parent.is(Json::Type::object)) {
        location.fail("this is {}, which has no key \"{}\"", to_text(parent), segment.key);
    }
    Json* child = parent.find(segment.key);
    Json& result = child != nullptr ? *child : parent.set(segment.key, {}, location);
    location.path += (location.path.empty() ? "" : ".") + segment.key;
    return result;
}

/// Split at the commas that are outside brackets and quotes.
std::vector<std::string> listed_values(std::string_view text) {
    std::vector<std::string> values(1);
    int depth = 0;
    bool is_quoted = false;
    bool is_escaped = false;
    for (const char letter : text) {
        if (letter == ',' && depth == 0 && !is_quoted) {
            values.emplace_back();
            continue;
        }
        values.back() += letter;
        is_quoted = is_quoted != (letter == '"' && !is_escaped);
        is_escaped = is_quoted && letter == '\\' && !is_escaped;
        depth += is_quoted ? 0 : int{letter == '[' || letter == '{'} - int{letter == ']' || letter == '}'};
    }
    return values;
}

}  // namespace

std::vector<Variant> variants_of(std::span<const std::string> assignments) {
    constexpr std::size_t max_variants = 1000;
    std::vector<Variant> variants(1);
    for (const std::string& assignment : assignments) {
        const std::string start = assignment.substr(0, assignment.find('=') + 1);
        const std::string rest = assignment.substr(start.size());
        const std::vector<std::string> values =
            start.empty() || start.ends_with("frames=") ? std::vector{rest} : listed_values(rest);
        if (variants.size() * values.size() > max_variants) {
            throw InputError("--set {}: the lists make more than {} variants", assignment, max_variants);
        }
        for (const Variant& earlier : std::exchange(variants, {})) {
            for (const std::string& value : values) {
                Variant& variant = variants.emplace_back(earlier);
                variant.assignments.push_back(start + value);
                if (values.size() > 1) {
                    variant.choices.push_back(start + value);
                }
            }
        }
    }
    return variants;
}

void apply_overrides(Json& document, std::span<const std::string> assignments) {
    for (const std::string& assignment : assignments) {
        const auto source = std::make_shared<Source>(document.location.source ? *document.location.source : Source{});
        source->name = "--set " + assignment;
        SourceLocation location{source};
        const std::size_t equals = assignment.find('=');
        if (equals == std::string::npos) {
            location.fail("expected path.to.key=VALUE");
        }
        Json* target = &document;
        for (const Segment& segment : parse_path(std::string_view(assignment).substr(0, equals), location)) {
            target = &descend(*target, segment, location);
        }
        *target = parse_value(assignment.substr(equals + 1), location);
    }
}

}  // namespace mote
