// Declared parameters. A settings struct lists its members once, in `declare`; their initial values are the
// defaults. Reading, validation, the JSON Schema and the reference manual all follow from that list.
//
//     struct Drag {
//         static constexpr Heading heading{"drag", "Slows particles."};
//         float rate = 1;
//         void declare(Parameters& p) { p.add("rate", rate, {"Rate of slowing.", "1/s", at_least(0)}); }
//     };
//
// A struct may also have `void check(const Json& json)`, which runs after reading, for rules between members, and
// `void prepare(const Json& json)`, which runs before. A `check(json, Diagnostics&)` runs even if reading failed.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "base/assert.h"
#include "config/json.h"
#include "config/stage.h"

namespace mote {

/// The largest magnitude of any number in a scene or recipe. Its square still fits a float.
constexpr double largest_value = 1e12;

struct Range {
    double minimum = -largest_value;
    double maximum = largest_value;
    bool excludes_minimum = false;
};

constexpr Range at_least(double minimum) {
    return {.minimum = minimum};
}

constexpr Range between(double minimum, double maximum) {
    return {minimum, maximum};
}

constexpr Range above(double minimum, double maximum = largest_value) {
    return {minimum, maximum, true};
}

/// The ways to write a vector.
enum class VectorForm : std::uint8_t {
    plain,      ///< `[x, y, z]`
    direction,  ///< The same, but not zero.
    uniform,    ///< The same, or one number for all three.
    color,      ///< `"#rrggbb"` in sRGB, or `[r, g, b]` in linear light.
};

/// A parameter's description, unit and constraints.
struct About {
    std::string_view doc;  ///< Shown alone, as a tooltip and in the reference.
    std::string_view unit;
    Range range;  ///< Of every number within the value.
    VectorForm form = VectorForm::plain;
    std::string_view if_absent;  ///< In words, where the default is no plain value.
    bool required = false;
    /// The stages whose cache keys include this parameter. It is read only for the keys of a scene and of its shapes,
    /// objects, systems and volumes; nested values follow their key. The default is safe: it can only cause work to be
    /// done again.
    Stages stages = Stages::all();

    constexpr About otherwise(std::string_view words) const {
        About result = *this;
        result.if_absent = words;
        return result;
    }

    constexpr About affects(Stages affected) const {
        About result = *this;
        result.stages = affected;
        return result;
    }

    /// For a parameter that no stage before `first` reads.
    constexpr About affects(Stage first) const { return affects(Stages::from(first)); }

    constexpr About needed() const {
        About result = *this;
        result.required = true;
        return result;
    }
};

constexpr About about_color(std::string_view doc) {
    return {doc, "", at_least(0), VectorForm::color};
}

constexpr About about_direction(std::string_view doc) {
    return {.doc = doc, .form = VectorForm::direction};
}

/// Names a settings struct, or a registered type, in the manual and the schema.
struct Heading {
    std::string_view name;
    std::string_view summary;
};

/// Describes a value's type: a JSON Schema for validators, and a label for the manual.
struct TypeInfo {
    Json schema;
    std::string label;  ///< Markdown.
};

class Catalog;

/// How values of one type are written in JSON. Each specialization has:
///     static void read(const Json&, const About&, T&);
///     static Json write(const T&);  // null where a default is not worth showing
///     static TypeInfo describe(Catalog&, const About&);
template <class T>
struct Codec;

class Parameters {
public:
    struct Field {
        std::string name;
        About about;
        void* value;
        void (*read)(const Json&, const About&, void*);
        Json (*write)(const void*);
        TypeInfo (*describe)(Catalog&, const About&);
        Json shown_default;
    };

    template <class T>
    void add(std::string_view name, T& value, const About& about) {
        add({std::string(name), about, &value,
             [](const Json& json, const About& rules, void* to) { Codec<T>::read(json, rules, *static_cast<T*>(to)); },
             [](const void* from) { return Codec<T>::write(*static_cast<const T*>(from)); }, Codec<T>::describe});
    }

    /// Lets `group` declare its members, none of which any stage before `first` reads.
    template <class Group>
    void add_group(Group& group, Stage first) {
        const std::size_t count = fields_.size();
        group.declare(*this);
        for (std::size_t index = count; index < fields_.size(); ++index) {
            fields_[index].about.stages = Stages::from(first);
        }
    }

    /// Gives the default of the member just added, where that member stays empty unless it is set.
    void show_default(Json value) {
        MOTE_ASSERT(!fields_.empty());
        fields_.back().shown_default = std::move(value);
    }

    /// For ranges that hold only in some uses: the manual shows them, but editors must not enforce them.
    void leave_ranges_out_of_schema() { schema_has_ranges_ = false; }
    bool schema_has_ranges() const { return schema_has_ranges_; }

    /// Fills the declared members from a JSON object. Any other key but `ignored` is an error.
    void read(const Json& object, std::string_view ignored = {}) const;

    const std::vector<Field>& fields() const { return fields_; }
    /// Null if no parameter has that name.
    const Field* find(std::string_view name) const;

private:
    void add(Field field);

    std::vector<Field> fields_;
    bool schema_has_ranges_ = true;
};

/// The declared parameters of `settings`, for inspection only: nothing may be read into them.
template <class T>
Parameters parameters_of(const T& settings) {
    Parameters parameters;
    // `declare` only takes the addresses of members.
    const_cast<T&>(settings).declare(parameters);
    return parameters;
}

}  // namespace mote
