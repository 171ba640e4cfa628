#include "config/json.h"

#include <algorithm>

#include "base/text.h"

namespace mote {

std::string SourceLocation::outermost_key() const {
    const bool is_nested = source && source->includer && !source->is_merged && !source->files_named->empty();
    return is_nested ? source->files_named->back().key : path;
}

std::string SourceLocation::text() const {
    std::string result = source ? source->name : "<built in>";
    if (line > 0) {
        result += fmt::format(":{}:{}", line, column);
    }
    return path.empty() ? result : result + ": " + path;
}

Json::Json() = default;
Json::Json(const Json&) = default;
Json::Json(Json&&) noexcept = default;
Json& Json::operator=(const Json&) = default;
Json& Json::operator=(Json&&) noexcept = default;
Json::~Json() = default;

Json::Json(bool value) : type_(Type::boolean), number_(value ? 1 : 0) {}
Json::Json(double value) : type_(Type::number), number_(value) {}
Json::Json(float value) : Json(parse_number<double>(fmt::format("{}", value)).value_or(value)) {}
Json::Json(std::string value) : type_(Type::string), string_(std::move(value)) {}
Json::Json(std::string_view value) : Json(std::string(value)) {}
Json::Json(const char* value) : Json(std::string(value)) {}

Json Json::array(std::vector<Json> items) {
    Json result;
    result.type_ = Type::array;
    result.items_ = std::move(items);
    return result;
}

Json Json::object(std::initializer_list<std::pair<std::string_view, Json>> members) {
    Json result;
    result.type_ = Type::object;
    for (const auto& [key, value] : members) {
        result.set(key, value);
    }
    return result;
}

bool Json::boolean() const {
    if (!is(Type::boolean)) {
        expected("true or false");
    }
    return number_ != 0;
}

double Json::number() const {
    if (!is(Type::number)) {
        expected("a number");
    }
    return number_;
}

const std::string& Json::string() const {
    if (!is(Type::string)) {
        expected("a string");
    }
    return string_;
}

const std::vector<Json>& Json::items() const {
    if (!is(Type::array)) {
        expected("a list, [ ... ]");
    }
    return items_;
}

const std::vector<Json::Member>& Json::members() const {
    if (!is(Type::object)) {
        expected("an object, { ... }");
    }
    return members_;
}

const Json* Json::find(std::string_view key) const {
    const auto found = std::ranges::find(members_, key, &Member::key);
    return found == members_.end() ? nullptr : &found->value;
}

Json* Json::find(std::string_view key) {
    return const_cast<Json*>(std::as_const(*this).find(key));
}

const Json& Json::at(std::string_view key) const {
    const Json* value = find(key);
    if (value == nullptr) {
        location.fail("the key \"{}\" is missing", key);
    }
    return *value;
}

Json& Json::push(Json item) {
    return items_.emplace_back(std::move(item));
}

Json& Json::set(std::string_view key, Json value, SourceLocation key_location) {
    if (Json* existing = find(key)) {
        return *existing = std::move(value);
    }
    members_.push_back({std::string(key), std::move(key_location), std::move(value)});
    return members_.back().value;
}

void Json::erase(std::string_view key) {
    std::erase_if(members_, [&](const Member& member) { return member.key == key; });
}

void Json::expected(std::string_view what) const {
    constexpr std::size_t longest_quote = 60;
    const std::string text = to_text(*this);
    const char* const kind = is(Type::object) ? "an object" : is(Type::array) ? "this list" : "this string";
    location.fail("expected {}, not {}", what, text.size() > longest_quote ? kind : text);
}

}  // namespace mote
