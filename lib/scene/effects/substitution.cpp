#include "scene/effects/substitution.h"

namespace mote {
namespace {

Json substituted_string(const Json& json, ValueOfText value_of) {
    const std::string& text = json.string();
    std::string result;
    std::size_t done = 0;
    for (std::size_t open = 0; (open = text.find("${", done)) != std::string::npos;) {
        if (open > done && text[open - 1] == '$') {
            result += text.substr(done, open - done) + '{';
            done = open + 2;
            continue;
        }
        const std::size_t close = text.find('}', open);
        if (close == std::string::npos) {
            json.location.fail(R"("${{" has no "}}"; for those two characters themselves, write "$${{")");
        }
        SourceLocation location = json.location;
        location.column += location.line > 0 ? static_cast<int>(open) + 2 : 0;
        Json value = value_of(text.substr(open + 2, close - open - 2), location);
        if (open == 0 && close + 1 == text.size()) {
            return value;
        }
        result += text.substr(done, open - done) + (value.is(Json::Type::string) ? value.string() : to_text(value));
        done = close + 1;
    }
    Json value = result + text.substr(done);
    value.location = json.location;
    return value;
}

}  // namespace

void substitute(Json& value, ValueOfText value_of) {
    Diagnostics diagnostics;
    if (value.is(Json::Type::string)) {
        value = substituted_string(value, value_of);
    } else if (value.is(Json::Type::array)) {
        for (std::size_t index = 0; index < value.items().size(); ++index) {
            diagnostics.attempt([&] { substitute(value.item(index), value_of); });
        }
    } else if (value.is(Json::Type::object)) {
        std::vector<std::string> unset;
        for (const Json::Member& member : value.members()) {
            const bool was_null = member.value.is(Json::Type::null);
            diagnostics.attempt([&] { substitute(*value.find(member.key), value_of); });
            if (!was_null && member.value.is(Json::Type::null)) {
                unset.push_back(member.key);
            }
        }
        std::ranges::for_each(unset, [&](const std::string& key) { value.erase(key); });
    }
    diagnostics.raise();
}

Json with_substitutions(Json schema) {
    // A `pattern` applies only to strings, and the keywords of the other types apply only to those.
    constexpr const char* pattern = R"(^\$\{)";
    for (std::size_t index = 0; schema.is(Json::Type::array) && index < schema.items().size(); ++index) {
        schema.item(index) = with_substitutions(std::move(schema.item(index)));
    }
    if (!schema.is(Json::Type::object)) {
        return schema;
    }
    for (const Json::Member& member : schema.members()) {
        if (member.key != "default") {
            *schema.find(member.key) = with_substitutions(member.value);
        }
    }
    if (const Json* const given = schema.find("type"); given != nullptr && given->is(Json::Type::string)) {
        const std::string type = given->string();
        if (type == "number" || type == "integer" || type == "array" || type == "boolean") {
            schema.set("type", Json::array({type, "string"}));
            schema.set("pattern", pattern);
        } else if (const Json* const own = schema.find("pattern")) {
            schema.set("pattern", own->string() + "|" + pattern);
        }
    }
    return schema;
}

}  // namespace mote
