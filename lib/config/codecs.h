// How plain values, containers and settings structs are written in JSON.
#pragma once

#include <map>
#include <optional>

#include "config/catalog.h"
#include "config/parameters.h"

namespace mote {

/// A file that a JSON file names.
struct FileName {
    Path path;  ///< Ready to open.
    SourceLocation location;

    /// Its entry among the files that its document names, or null if it has no source.
    NamedFile* entry() const;
    /// The settings of the scene that names it, or else the defaults.
    std::shared_ptr<SharedSettings> shared() const;
};

/// A name that stands for something else in the document.
struct Name {
    std::string text;
    SourceLocation location;
};

/// The `version` key of a format whose newest version is `Newest`. A file without the key is of version 1.
template <int Newest>
struct FormatVersion {
    int number = 1;
};

/// Declares the codec of a type whose functions are in a source file.
#define MOTE_PLAIN_CODEC(T)                                                   \
    template <>                                                               \
    struct Codec<T> {                                                         \
        using Value = T;                                                      \
        static void read(const Json& json, const About& about, Value& value); \
        static Json write(const Value& value);                                \
        static TypeInfo describe(Catalog& catalog, const About& about);       \
    }

MOTE_PLAIN_CODEC(bool);
MOTE_PLAIN_CODEC(int);
MOTE_PLAIN_CODEC(std::int64_t);
MOTE_PLAIN_CODEC(float);
MOTE_PLAIN_CODEC(double);
MOTE_PLAIN_CODEC(std::string);
MOTE_PLAIN_CODEC(Vec2);
MOTE_PLAIN_CODEC(Vec2i);
MOTE_PLAIN_CODEC(Vec3);
MOTE_PLAIN_CODEC(FileName);
MOTE_PLAIN_CODEC(Name);
/// Any value, kept for its owner to read later.
MOTE_PLAIN_CODEC(Json);

/// Helpers for writing codecs.
namespace codec {

Json any_of(std::vector<Json> schemas);
Json list_of(Json item, std::optional<int> size = {});
/// An object with these members and no others, of which `required` must be there.
Json record(Json properties, std::string_view required);
/// The position of the JSON string among `names`.
std::size_t read_choice(const Json& json, std::span<const std::string_view> names);
TypeInfo describe_choice(std::span<const std::string_view> names);
/// Returns the version. Throws an InputError if it is later than `newest`.
int check_version(const Json& json, int newest);
/// Throws an InputError if the member's key cannot be a name. Names end up in file names, so they may hold no path
/// separator, frame placeholder or leading dot.
void check_name(const Json::Member& member);

/// Whether `value` is a registered type that could not be made at all. Containers leave those out, so that the rest can
/// still be checked.
template <class T>
bool is_null(const T& value) {
    if constexpr (requires { value.use_count(); }) {
        return value == nullptr;
    } else {
        return false;
    }
}

}  // namespace codec

template <int Newest>
struct Codec<FormatVersion<Newest>> {
    using Value = FormatVersion<Newest>;
    static void read(const Json& json, const About& /*about*/, Value& value) {
        value.number = codec::check_version(json, Newest);
    }
    static Json write(const Value& value) { return value.number; }
    static TypeInfo describe(Catalog& catalog, const About& /*about*/) {
        return Codec<int>::describe(catalog, {.range = between(1, Newest)});
    }
};

/// An enumeration needs a function `names_of(E)` that returns an array of its names, in order.
template <class E>
    requires std::is_enum_v<E>
struct Codec<E> {
    static void read(const Json& json, const About& /*about*/, E& value) {
        value = static_cast<E>(codec::read_choice(json, names_of(E{})));
    }
    static Json write(E value) { return names_of(E{})[static_cast<std::size_t>(value)]; }
    static TypeInfo describe(Catalog& /*catalog*/, const About& /*about*/) {
        return codec::describe_choice(names_of(E{}));
    }
};

template <class T>
struct Codec<std::optional<T>> {
    static void read(const Json& json, const About& about, std::optional<T>& value) {
        T given{};
        Codec<T>::read(json, about, given);
        value = std::move(given);
    }
    static Json write(const std::optional<T>& value) { return value ? Codec<T>::write(*value) : Json{}; }
    static TypeInfo describe(Catalog& catalog, const About& about) { return Codec<T>::describe(catalog, about); }
};

template <class T>
struct Codec<std::vector<T>> {
    static void read(const Json& json, const About& about, std::vector<T>& values) {
        values.clear();
        Diagnostics diagnostics;
        for (const Json& item : json.items()) {
            if (!diagnostics.attempt([&] { Codec<T>::read(item, about, values.emplace_back()); }) &&
                codec::is_null(values.back())) {
                values.pop_back();
            }
        }
        diagnostics.raise();
    }
    static Json write(const std::vector<T>& /*values*/) { return {}; }
    static TypeInfo describe(Catalog& catalog, const About& about) {
        const TypeInfo item = Codec<T>::describe(catalog, about);
        return {codec::list_of(item.schema), "list of " + item.label};
    }
};

/// A list, whose brackets may be left off around one item.
template <class T>
struct OneOrMore : std::vector<T> {};

template <class T>
struct Codec<OneOrMore<T>> {
    static void read(const Json& json, const About& about, OneOrMore<T>& values) {
        Codec<std::vector<T>>::read(json.is(Json::Type::array) ? json : Json::array({json}), about, values);
        if (values.empty()) {
            json.expected("at least one");
        }
    }
    static Json write(const OneOrMore<T>& /*values*/) { return {}; }
    static TypeInfo describe(Catalog& catalog, const About& about) {
        const TypeInfo item = Codec<T>::describe(catalog, about);
        return {codec::any_of({item.schema, codec::list_of(item.schema)}), item.label + ", or a list"};
    }
};

/// Values named by the user. They are sorted by name, so their order in the file cannot matter.
template <class T>
struct Codec<std::map<std::string, T>> {
    static void read(const Json& json, const About& about, std::map<std::string, T>& values) {
        Diagnostics diagnostics;
        for (const Json::Member& member : json.members()) {
            diagnostics.attempt([&] { codec::check_name(member); });
            if (!diagnostics.attempt([&] { Codec<T>::read(member.value, about, values[member.key]); }) &&
                codec::is_null(values[member.key])) {
                values.erase(member.key);
            }
        }
        diagnostics.raise();
    }
    static Json write(const std::map<std::string, T>& /*values*/) { return {}; }
    static TypeInfo describe(Catalog& catalog, const About& about) {
        const TypeInfo item = Codec<T>::describe(catalog, about);
        return {Json::object({{"type", "object"}, {"additionalProperties", item.schema}}), "name → " + item.label};
    }
};

template <class T>
concept Settings = requires(T settings, Parameters& parameters) {
    settings.declare(parameters);
    T::heading;
};

template <Settings T>
struct Codec<T> {
    static void read(const Json& json, const About& /*about*/, T& settings) {
        if constexpr (requires { settings.prepare(json); }) {
            settings.prepare(json);
        }
        Parameters parameters;
        settings.declare(parameters);
        if constexpr (requires(Diagnostics diagnostics) { settings.check(json, diagnostics); }) {
            Diagnostics diagnostics;
            diagnostics.attempt([&] { parameters.read(json); });
            settings.check(json, diagnostics);
            diagnostics.raise();
        } else {
            parameters.read(json);
            if constexpr (requires { settings.check(json); }) {
                settings.check(json);
            }
        }
    }
    static Json write(const T& /*settings*/) { return {}; }
    static TypeInfo describe(Catalog& catalog, const About& /*about*/) {
        T defaults;
        Parameters parameters;
        defaults.declare(parameters);
        return catalog.add_object(T::heading, parameters);
    }
};

template <class T>
T read_settings(const Json& json) {
    T settings{};
    Codec<T>::read(json, {}, settings);
    return settings;
}

template <Settings T>
Catalog catalog_of() {
    Catalog catalog;
    Codec<T>::describe(catalog, {});
    return catalog;
}

}  // namespace mote
