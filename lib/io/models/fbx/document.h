// The records of an FBX 7 file, binary or text, and the graph of objects that they describe.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/decimal.h"
#include "mesh/motion.h"

namespace mote::fbx {

/// Not decoded until it is asked for, since much of a file is never needed.
struct Value {
    static constexpr char text = 'T';  ///< One number or a list of them, in a text file.

    char type = text;  ///< Or else the binary format's letter, which is lower case for an array.
    std::string_view bytes;
    std::size_t count = 1;
    bool is_deflated = false;
};

struct Record {
    std::string_view name;  ///< Lies within the file's bytes, and so also gives the record's offset.
    std::vector<Value> values;
    std::vector<Record> children;

    const Record* find(std::string_view child) const;
    /// Empty if there is no such value.
    std::string_view text(std::size_t index) const { return index < values.size() ? values[index].bytes : ""; }
    std::string_view text_of(std::string_view child) const {
        return find(child) != nullptr ? find(child)->text(0) : "";
    }
};

struct Object {
    struct Link {
        const Object* object = nullptr;
        std::string_view property;  ///< Of the target; empty for a link to the whole of it.
    };

    const Record* record = nullptr;
    std::string_view kind;
    std::string_view subtype;
    std::string_view name;
    std::vector<Link> sources;  ///< In the file's order, as are the targets.
    std::vector<Link> targets;

    /// The sources of one type that are linked to the whole object, not to a property.
    std::vector<const Object*> parts(std::string_view of_kind) const;
    /// The first value of the record's child of that name, or an empty string.
    std::string_view text(std::string_view child) const { return record->text_of(child); }
};

/// A parsed file. The bytes must outlive the document. Its errors give the line or the byte.
class Document {
public:
    explicit Document(std::string_view bytes);
    Document(const Document&) = delete;
    Document& operator=(const Document&) = delete;

    const Object& root() const { return objects_.at(0); }
    /// The objects of one type, such as "Model", in the file's order.
    std::vector<const Object*> all(std::string_view kind) const;
    double ticks_per_second() const;

    /// The numbers in the first value of the record's child of that name. Empty if there is no such child.
    std::vector<double> numbers(const Record& record, std::string_view child) const;
    std::vector<Decimal> decimals(const Record& record, std::string_view child) const;
    /// As `numbers`, but the bits of each float, since some hold packed integers.
    std::vector<std::uint32_t> float_bits(const Record& record, std::string_view child) const;
    /// One number of a property, from the object or else from the template of its type.
    std::optional<double> property(const Object& object, std::string_view name, std::size_t index = 0) const;
    std::optional<Decimal> decimal_property(const Object& object, std::string_view name, std::size_t index = 0) const;
    /// Empty if the object lacks it.
    std::string_view text_property(const Object& object, std::string_view name) const;
    /// Whether the object states a property itself, and does not leave it to the template.
    static bool states(const Object& object, std::string_view name);
    /// The file's GlobalSettings, as an object with properties.
    const Object& settings() const { return settings_; }
    bool is_from_blender() const;
    bool is_from_maya() const;
    double frames_per_second() const;

    std::string location_of(const Record& record) const;

private:
    double version() const;
    const Record* property_record(const Object& object, std::string_view name) const;
    void link_objects();
    std::int64_t identifier(const Record& record, std::size_t index) const;
    std::string inflated(const Record& record, const Value& value) const;
    std::vector<Decimal> decode(const Record& record, const Value& value) const;

    std::string_view bytes_;
    bool is_binary_;
    bool is_big_endian_;
    Record top_;
    Object settings_;
    std::map<std::int64_t, Object> objects_;
    std::vector<const Object*> in_order_;
    std::map<std::string_view, const Record*> templates_;
};

/// The keys of an AnimationCurve, in seconds, with all tangents worked out.
Curve read_curve(const Document& document, const Record& record);

}  // namespace mote::fbx
