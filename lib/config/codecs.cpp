#include "config/codecs.h"

#include <algorithm>

#include "base/text.h"
#include "math/color.h"

namespace mote {
namespace {

double read_in_range(const Json& json, const Range& range) {
    const double value = json.number();
    if (value < range.minimum || (value == range.minimum && range.excludes_minimum)) {
        json.location.fail("{} is too small; it must be {} {}", value,
                           range.excludes_minimum ? "more than" : "at least", range.minimum);
    }
    if (value > range.maximum) {
        json.location.fail("{} is too large; it must be at most {}", value, range.maximum);
    }
    return value;
}

template <class Whole>
Whole read_whole(const Json& json, Range range) {
    range.minimum = std::max(range.minimum, static_cast<double>(std::numeric_limits<Whole>::min()));
    range.maximum = std::min(range.maximum, static_cast<double>(std::numeric_limits<Whole>::max()));
    const double value = read_in_range(json, range);
    if (value != std::floor(value)) {
        json.expected("a whole number");
    }
    return static_cast<Whole>(value);
}

Json number_schema(const char* type, const Range& range) {
    Json schema = Json::object({{"type", type}});
    if (range.minimum > -largest_value) {
        schema.set(range.excludes_minimum ? "exclusiveMinimum" : "minimum", range.minimum);
    }
    if (range.maximum < largest_value) {
        schema.set("maximum", range.maximum);
    }
    return schema;
}

TypeInfo string_type(std::string label) {
    return {Json::object({{"type", "string"}}), std::move(label)};
}

constexpr const char* color_forms = R"(a colour, "#rrggbb" or [r, g, b])";

Vec3 read_hex_color(const Json& json) {
    const std::string& text = json.string();
    if (text.size() != 7 || text[0] != '#' ||
        text.find_first_not_of("0123456789abcdefABCDEF", 1) != std::string::npos) {
        json.expected(color_forms);
    }
    const auto channel = [&](std::size_t at) {
        return static_cast<float>(std::stoi(text.substr(at, 2), nullptr, 16)) / 255;
    };
    return linear_from_srgb(Vec3{channel(1), channel(3), channel(5)});
}

}  // namespace

void Codec<bool>::read(const Json& json, const About& /*about*/, bool& value) {
    value = json.boolean();
}

Json Codec<bool>::write(const bool& value) {
    return value;
}

TypeInfo Codec<bool>::describe(Catalog& /*catalog*/, const About& /*about*/) {
    return {Json::object({{"type", "boolean"}}), "true or false"};
}

void Codec<int>::read(const Json& json, const About& about, int& value) {
    value = read_whole<int>(json, about.range);
}

Json Codec<int>::write(const int& value) {
    return value;
}

TypeInfo Codec<int>::describe(Catalog& /*catalog*/, const About& about) {
    return {number_schema("integer", about.range), "whole number"};
}

void Codec<std::int64_t>::read(const Json& json, const About& about, std::int64_t& value) {
    value = read_whole<std::int64_t>(json, about.range);
}

Json Codec<std::int64_t>::write(const std::int64_t& value) {
    return value;
}

TypeInfo Codec<std::int64_t>::describe(Catalog& catalog, const About& about) {
    return Codec<int>::describe(catalog, about);
}

void Codec<float>::read(const Json& json, const About& about, float& value) {
    value = static_cast<float>(read_in_range(json, about.range));
    if (about.range.excludes_minimum && value <= about.range.minimum) {
        json.location.fail("{} is too small; it rounds to {}", json.number(), about.range.minimum);
    }
}

Json Codec<float>::write(const float& value) {
    return value;
}

TypeInfo Codec<float>::describe(Catalog& /*catalog*/, const About& about) {
    return {number_schema("number", about.range), "number"};
}

void Codec<double>::read(const Json& json, const About& about, double& value) {
    value = read_in_range(json, about.range);
}

Json Codec<double>::write(const double& value) {
    return value;
}

TypeInfo Codec<double>::describe(Catalog& catalog, const About& about) {
    return Codec<float>::describe(catalog, about);
}

void Codec<std::string>::read(const Json& json, const About& /*about*/, std::string& value) {
    value = json.string();
}

Json Codec<std::string>::write(const std::string& value) {
    return value.empty() ? Json{} : value;
}

TypeInfo Codec<std::string>::describe(Catalog& /*catalog*/, const About& /*about*/) {
    return string_type("string");
}

void Codec<Vec2i>::read(const Json& json, const About& about, Vec2i& value) {
    if (!json.is(Json::Type::array) || json.items().size() != 2) {
        json.expected("a list of two whole numbers");
    }
    value = {read_whole<int>(json.items()[0], about.range), read_whole<int>(json.items()[1], about.range)};
}

Json Codec<Vec2i>::write(const Vec2i& value) {
    return Json::array({value.x, value.y});
}

TypeInfo Codec<Vec2i>::describe(Catalog& /*catalog*/, const About& about) {
    return {codec::list_of(number_schema("integer", about.range), 2), "two whole numbers"};
}

void Codec<Vec2>::read(const Json& json, const About& about, Vec2& value) {
    if (!json.is(Json::Type::array) || json.items().size() != 2) {
        json.expected("a list of two numbers");
    }
    Codec<float>::read(json.items()[0], about, value.x);
    Codec<float>::read(json.items()[1], about, value.y);
}

Json Codec<Vec2>::write(const Vec2& value) {
    return Json::array({value.x, value.y});
}

TypeInfo Codec<Vec2>::describe(Catalog& /*catalog*/, const About& about) {
    return {codec::list_of(number_schema("number", about.range), 2), "two numbers"};
}

void Codec<Vec3>::read(const Json& json, const About& about, Vec3& value) {
    if (about.form == VectorForm::color && json.is(Json::Type::string)) {
        value = read_hex_color(json);
        return;
    }
    const bool one_for_all = about.form == VectorForm::uniform && json.is(Json::Type::number);
    if (!one_for_all && (!json.is(Json::Type::array) || json.items().size() != 3)) {
        json.expected(about.form == VectorForm::color     ? color_forms
                      : about.form == VectorForm::uniform ? "a number, or a list of three"
                                                          : "a list of three numbers");
    }
    for (int axis = 0; axis < 3; ++axis) {
        Codec<float>::read(one_for_all ? json : json.items()[axis], about, value[axis]);
    }
    if (about.form == VectorForm::direction && length(value) == 0) {
        json.expected("a direction, which cannot be zero");
    }
}

Json Codec<Vec3>::write(const Vec3& value) {
    return value;
}

TypeInfo Codec<Vec3>::describe(Catalog& /*catalog*/, const About& about) {
    const Json number = number_schema("number", about.range);
    const Json triple = codec::list_of(number, 3);
    if (about.form == VectorForm::color) {
        return {codec::any_of({triple, Json::object({{"type", "string"}, {"pattern", "^#[0-9a-fA-F]{6}$"}})}),
                "colour"};
    }
    if (about.form == VectorForm::uniform) {
        return {codec::any_of({triple, number}), "number or vector"};
    }
    return {triple, about.form == VectorForm::direction ? "direction" : "vector"};
}

void Codec<FileName>::read(const Json& json, const About& /*about*/, FileName& value) {
    if (json.string().empty() || json.string().find('\0') != std::string::npos) {
        json.expected("a file name");
    }
    // In a Windows path such as models\tree.glb, JSON has taken a backslash and a letter for a control character.
    std::string text;
    for (const char letter : json.string()) {
        const std::size_t escape = std::string_view("\b\f\n\r\t").find(letter);
        text += escape != std::string_view::npos ? std::string{'/', "bfnrt"[escape]}
                                                 : std::string(1, letter == '\\' ? '/' : letter);
    }
    value = {json.location.source ? json.location.source->folder / text : Path(text), json.location};
    if (json.location.source) {
        json.location.source->files_named->push_back({value.path, json.location.outermost_key(), json.location.text()});
    }
}

NamedFile* FileName::entry() const {
    if (!location.source) {
        return nullptr;
    }
    std::vector<NamedFile>& all = *location.source->files_named;
    const auto found = std::ranges::find(all.rbegin(), all.rend(), location.text(), &NamedFile::location);
    return found != all.rend() ? &*found : nullptr;
}

std::shared_ptr<SharedSettings> FileName::shared() const {
    return location.source ? location.source->shared : std::make_shared<SharedSettings>();
}

Json Codec<FileName>::write(const FileName& /*value*/) {
    return {};
}

TypeInfo Codec<FileName>::describe(Catalog& /*catalog*/, const About& /*about*/) {
    return string_type("path");
}

void Codec<Name>::read(const Json& json, const About& /*about*/, Name& value) {
    value = {json.string(), json.location};
}

Json Codec<Name>::write(const Name& value) {
    return Codec<std::string>::write(value.text);
}

TypeInfo Codec<Name>::describe(Catalog& /*catalog*/, const About& /*about*/) {
    return string_type("name");
}

void Codec<Json>::read(const Json& json, const About& /*about*/, Json& value) {
    value = json;
}

Json Codec<Json>::write(const Json& /*value*/) {
    return {};
}

TypeInfo Codec<Json>::describe(Catalog& /*catalog*/, const About& /*about*/) {
    return {Json::object(), "as described"};
}

namespace codec {

Json any_of(std::vector<Json> schemas) {
    return Json::object({{"anyOf", Json::array(std::move(schemas))}});
}

Json list_of(Json item, std::optional<int> size) {
    Json schema = Json::object({{"type", "array"}, {"items", std::move(item)}});
    if (size) {
        schema.set("minItems", *size);
        schema.set("maxItems", *size);
    }
    return schema;
}

Json record(Json properties, std::string_view required) {
    return Json::object({{"type", "object"},
                         {"properties", std::move(properties)},
                         {"required", Json::array({required})},
                         {"additionalProperties", false}});
}

std::size_t read_choice(const Json& json, std::span<const std::string_view> names) {
    const auto found = std::ranges::find(names, json.string());
    if (found == names.end()) {
        const std::vector<std::string> known(names.begin(), names.end());
        json.location.fail("unknown value \"{}\"; {}", json.string(), suggestion(json.string(), known));
    }
    return static_cast<std::size_t>(found - names.begin());
}

TypeInfo describe_choice(std::span<const std::string_view> names) {
    const std::vector<std::string> known(names.begin(), names.end());
    return {Json::object({{"enum", Json::array_of(names)}}), "`" + joined(known, "`, `") + "`"};
}

int check_version(const Json& json, int newest) {
    const int version = read_whole<int>(json, at_least(1));
    if (version > newest) {
        json.location.fail("this file is of version {}, and this Mote reads up to version {}; it needs a newer Mote",
                           version, newest);
    }
    return version;
}

void check_name(const Json::Member& member) {
    const auto is_control = [](unsigned char letter) { return letter < ' '; };
    const std::string& name = member.key;
    if (name.empty() || name[0] == '.' || name.find_first_of("/\\#%") != std::string::npos ||
        std::ranges::any_of(name, is_control)) {
        member.key_location.fail(
            "{} cannot be a name: a name is not empty, does not start with a dot, and has no "
            "/, \\, #, % or control character",
            to_text(name));
    }
}

}  // namespace codec
}  // namespace mote
