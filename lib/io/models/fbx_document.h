// The records of an FBX 7 file, binary or text, and the graph of objects that they describe.
#pragma once

#include <assimp/scene.h>

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/models/assets.h"
#include "mesh/model.h"

namespace mote::fbx {

/// Not decoded until it is asked for, since most of a file is meshes, which Assimp reads.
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
    std::size_t number = 0;  ///< Its index among the file's objects.

    /// The sources of one type that are linked to the whole object, not to a property.
    std::vector<const Object*> parts(std::string_view of_kind) const;
};

/// What an object is called in the file that Assimp gets, since its own name need not be unique.
inline std::string tag_of(const Object& object) {
    return fmt::format("<{}>", object.number);
}

/// A morph target: one shape of one channel.
struct BlendShape {
    const Object* channel = nullptr;
    const Object* shape = nullptr;
};

/// For each of `shapes`, its index among Assimp's targets, which have these `names`. By version and by mesh, Assimp
/// names a target after its channel, its shape or both; from 5.3 to 6.0.4 it also lists them in no fixed order.
std::vector<std::size_t> match_blend_shapes(std::span<const BlendShape> shapes, std::span<const std::string> names);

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
    /// As `numbers`, but the bits of each float, since some hold packed integers.
    std::vector<std::uint32_t> float_bits(const Record& record, std::string_view child) const;
    /// One number of a property, from the object or else from the template of its type.
    std::optional<double> property(const Object& object, std::string_view name, std::size_t index = 0) const;

    /// The file with its blend shapes named by their tags, and its takes hidden. Assimp converts takes even when told
    /// not to, and aborts on some sound ones.
    std::string for_assimp() const;
    std::string location_of(const Record& record) const;

private:
    double version() const;
    void link_objects();
    std::int64_t identifier(const Record& record, std::size_t index) const;
    std::string inflated(const Record& record, const Value& value) const;
    std::vector<double> decode(const Record& record, const Value& value) const;

    std::string_view bytes_;
    bool is_binary_;
    Record top_;
    std::map<std::int64_t, Object> objects_;
    std::vector<const Object*> in_order_;
    std::map<std::string_view, const Record*> templates_;
};

/// The keys of an AnimationCurve, in seconds, with all tangents worked out.
Curve read_curve(const Document& document, const Record& record);

/// Sets the rest poses, joints, morph weights and clips of a model that was made of Assimp's reading of the document,
/// with no nodes for pivots.
void rig(const Document& document, const aiScene& scene, Model& model, Assets& assets);

}  // namespace mote::fbx
