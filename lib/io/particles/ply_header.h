// The text header of a PLY file: its encoding, and the elements and properties that follow.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "os/files.h"

namespace mote {

enum class PlyType : std::uint8_t { int8, uint8, int16, uint16, int32, uint32, float32, float64 };
enum class PlyEncoding : std::uint8_t { ascii, little_endian, big_endian };

std::size_t size_of(PlyType type);

struct PlyProperty {
    std::string name;
    PlyType type = PlyType::float32;
    std::optional<PlyType> length_type;  ///< Set for a list.
};

struct PlyElement {
    std::string name;
    std::size_t count = 0;
    std::vector<PlyProperty> properties;

    /// The index of the first of `names` that is a property. Letter case counts only between two that differ in it.
    std::optional<std::size_t> find(std::initializer_list<std::string_view> names) const;
};

struct PlyHeader {
    PlyEncoding encoding = PlyEncoding::ascii;
    std::vector<PlyElement> elements;
    std::optional<int> format_version;  ///< Set if Mote wrote the file.
    std::vector<std::string> textures;  ///< The files that its `TextureFile` comments name.
    std::size_t size = 0;               ///< In bytes.

    /// Null if there is none. Letter case does not matter.
    const PlyElement* find(std::string_view name) const;
    bool has_faces() const;
};

/// `name` is for messages.
PlyHeader parse_ply_header(std::string_view bytes, const std::string& name);
PlyHeader read_ply_header(const Path& path);

}  // namespace mote
