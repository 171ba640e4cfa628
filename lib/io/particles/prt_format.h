// What the readers and the writer of Krakatoa's PRT files share. Numbers are little-endian.
#pragma once

#include <cstring>

#include "io/particles/particle_files.h"

namespace mote::prt {

constexpr std::string_view magic{"\xc0PRT\r\n\x1a\n", 8};
constexpr std::string_view signature = "Extensible Particle Format";
constexpr std::size_t name_size = 32;
constexpr std::int32_t channel_entry_size = 44;
constexpr std::size_t first_header_size = 56;
/// Neither zlib nor LZ4 can shrink anything by more than this.
constexpr std::size_t best_compression = 1032;

enum class Type : std::uint8_t { int16, int32, int64, float16, float32, float64, uint16, uint32, uint64, int8, uint8 };
enum class Axes : std::uint8_t { unspecified, right_y_up, right_z_up, left_y_up, left_z_up };

template <class Number>
double load(const char* from) {
    Number value{};
    std::memcpy(static_cast<void*>(&value), from, sizeof value);
    return static_cast<double>(value);
}

struct TypeFacts {
    std::string_view name;
    std::size_t size;
    double (*load)(const char*);
    bool fits_integer = false;  ///< Whether a 32-bit signed integer can hold each of its values.
};

/// In the order of `Type`.
std::span<const TypeFacts> types();

/// Krakatoa's names. It has none for an angular velocity that is a vector.
constexpr std::array<AttributeAliases::value_type, 11> aliases{{{"position", "Position"},
                                                                {"velocity", "Velocity"},
                                                                {"color", "Color"},
                                                                {"alpha", "Density"},
                                                                {"radius", "Radius"},
                                                                {"age", "Age"},
                                                                {"life", "LifeSpan"},
                                                                {"id", "ID"},
                                                                {attribute_name::emission, "Emission"},
                                                                {attribute_name::orientation, "Orientation"},
                                                                {attribute_name::angular_velocity, "AngularVelocity"}}};

/// Reads values in turn from the front of some bytes.
struct Cursor {
    std::string_view rest;

    std::string_view take(std::size_t size) {
        if (size > rest.size()) {
            throw InputError("the file is cut short");
        }
        return std::exchange(rest, rest.substr(size)).substr(0, size);
    }

    /// The start of the next `size` bytes.
    const char* pass(std::size_t size) { return take(size).data(); }

    std::size_t whole() { return static_cast<std::size_t>(load<std::uint32_t>(pass(4))); }
    std::string_view text() { return pass(std::min(rest.find('\0'), rest.size()) + 1); }
};

struct Channel {
    std::string name;
    TypeFacts type;
    std::size_t width;
    std::size_t offset;
};

/// A file's particles as it stores them.
struct Table {
    std::vector<Channel> channels;
    std::size_t row_size = 0;
    std::string rows;
    /// Each is added to the positions from its row on, up to the next.
    std::vector<std::pair<std::size_t, Vec3d>> offsets;
    double metres = 1;
    double axes = 0;  ///< One of `Axes`.
    bool is_own = false;
};

/// Exactly `size` bytes, or else an InputError.
std::string inflated(std::string_view bytes, std::size_t size);

Table read_version_2(std::string_view bytes);

}  // namespace mote::prt
