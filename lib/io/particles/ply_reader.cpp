// Reads the vertex element of a PLY file, ASCII or binary of either byte order, into particle attributes.
#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "base/error.h"
#include "base/text.h"
#include "io/particles/ply.h"
#include "io/particles/ply_header.h"
#include "math/color.h"
#include "os/parallel.h"

namespace mote {
namespace {

template <class Number>
double load_ply_value(const char* from, bool reversed) {
    std::array<char, sizeof(Number)> bytes{};
    std::memcpy(bytes.data(), from, sizeof(Number));
    if (reversed) {
        std::ranges::reverse(bytes);
    }
    return static_cast<double>(std::bit_cast<Number>(bytes));
}

double load_ply_value(const char* from, PlyType type, bool reversed) {
    constexpr std::array loaders{load_ply_value<std::int8_t>,  load_ply_value<std::uint8_t>,
                                 load_ply_value<std::int16_t>, load_ply_value<std::uint16_t>,
                                 load_ply_value<std::int32_t>, load_ply_value<std::uint32_t>,
                                 load_ply_value<float>,        load_ply_value<double>};
    return loaders[static_cast<std::size_t>(type)](from, reversed);
}

/// Reads the values after the header one at a time.
class PlyCursor {
public:
    PlyCursor(std::string_view bytes, const PlyHeader& header, const std::string& name)
        : bytes_(bytes), at_(header.size), encoding_(header.encoding), name_(name) {}

    std::string_view rest() const { return bytes_.substr(at_); }

    /// A list is passed over, and gives 0.
    double read(const PlyProperty& property) {
        if (!property.length_type) {
            return read(property.type);
        }
        const double length = read(*property.length_type);
        for (std::size_t item = 0; static_cast<double>(item) < length; ++item) {
            read(property.type);
        }
        return 0;
    }

    /// Throws unless the file is long enough for all of `element`, so that a false count allocates nothing.
    void require_room(const PlyElement& element) const {
        std::size_t min_row = 0;
        for (const PlyProperty& property : element.properties) {
            min_row += encoding_ == PlyEncoding::ascii ? 1 : size_of(property.length_type.value_or(property.type));
        }
        if (min_row > 0 && element.count > rest().size() / min_row) {
            throw InputError("{}: the file is cut short: {} bytes are left for {} of \"{}\"", name_, rest().size(),
                             element.count, element.name);
        }
    }

private:
    double read(PlyType type) {
        if (encoding_ == PlyEncoding::ascii) {
            return read_word();
        }
        if (rest().size() < size_of(type)) {
            fail_short();
        }
        at_ += size_of(type);
        return load_ply_value(&bytes_[at_ - size_of(type)], type, encoding_ == PlyEncoding::big_endian);
    }

    double read_word() {
        const std::size_t start = bytes_.find_first_not_of(" \t\r\n+", at_);
        if (start == std::string_view::npos) {
            fail_short();
        }
        at_ = std::min(bytes_.find_first_of(" \t\r\n", start), bytes_.size());
        const std::string_view word = bytes_.substr(start, at_ - start);
        const std::optional<double> value = parse_number<double>(word);
        if (!value) {
            throw InputError("{}:{}: \"{:.40}\" is not a number", name_,
                             1 + std::ranges::count(bytes_.substr(0, start), '\n'), word);
        }
        return *value;
    }

    [[noreturn]] void fail_short() const {
        throw InputError("{}: the file is cut short, at {} bytes", name_, bytes_.size());
    }

    std::string_view bytes_;
    std::size_t at_;
    PlyEncoding encoding_;
    const std::string& name_;
};

/// Where one property's values go.
struct Destination {
    float* floats = nullptr;
    std::uint32_t* ids = nullptr;
    float full_scale = 1;
    bool is_srgb = false;
    std::int32_t* integers = nullptr;

    void store(std::size_t index, double value) const {
        if (floats != nullptr) {
            const float scaled = static_cast<float>(value) / full_scale;
            floats[index] = is_srgb ? linear_from_srgb(scaled) : scaled;
        } else if (ids != nullptr) {
            ids[index] = value >= 0 && value < 0x1p32 ? static_cast<std::uint32_t>(value) : 0;
        } else if (integers != nullptr) {
            integers[index] = std::abs(value + 0.5) < 0x1p31 ? static_cast<std::int32_t>(value) : 0;
        }
    }
};

/// Our name for what other programs write.
std::string_view own_name(std::string_view name) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 8> aliases{{{"r", "red"},
                                                                                    {"g", "green"},
                                                                                    {"b", "blue"},
                                                                                    {"a", "alpha"},
                                                                                    {"diffuse_red", "red"},
                                                                                    {"diffuse_green", "green"},
                                                                                    {"diffuse_blue", "blue"},
                                                                                    {"pscale", "radius"}}};
    const auto* const found = std::ranges::find(aliases, name, &std::pair<std::string_view, std::string_view>::first);
    return found == aliases.end() ? name : found->second;
}

/// Adds a vector for each run of floats named `NAME_x`, `NAME_y`, `NAME_z`, or a quaternion if `NAME_w` follows.
void add_vector_attributes(const PlyElement& vertices, Particles& particles) {
    const std::vector<PlyProperty>& all = vertices.properties;
    for (std::size_t first = 0; first < all.size(); ++first) {
        const std::string stem = all[first].name.substr(0, std::max<std::size_t>(all[first].name.size(), 2) - 2);
        std::size_t width = 0;
        while (width < 4 && first + width < all.size() && all[first + width].name == stem + '_' + "xyzw"[width] &&
               all[first + width].type >= PlyType::float32 && !all[first + width].length_type) {
            ++width;
        }
        // Names such as `color_x` are not the standard attributes, whose columns have names of their own.
        if (width == 3) {
            particles.add<Column3>(stem);
        } else if (width == 4) {
            particles.add<QuaternionColumn>(stem);
        }
    }
}

Destination destination_of(const PlyProperty& property, Particles& particles) {
    const std::string_view name = own_name(property.name);
    Destination destination;
    if (property.length_type) {
        return destination;
    }
    if (name == "id") {
        return {.ids = particles.id.data()};
    }
    std::optional<AttributeComponent> found = particles.find_component(name);
    if (!found) {
        // An unsigned 32-bit value may not fit an integer.
        const AttributeType type = property.type < PlyType::uint32 ? AttributeType::integer : AttributeType::number;
        found = attribute_for(property.name, type, {}, particles).components().front();
    }
    if (found->type == AttributeType::integer) {
        return {.integers = static_cast<std::int32_t*>(found->data)};
    }
    destination.floats = static_cast<float*>(found->data);
    const bool is_color = name == "red" || name == "green" || name == "blue";
    if ((is_color || name == "alpha") && property.type < PlyType::float32) {
        destination.full_scale = size_of(property.type) == 2 ? 65535 : 255;
        destination.is_srgb = is_color;
    }
    return destination;
}

/// The fast path, for binary rows without lists.
void read_even_rows(std::string_view rows, const PlyElement& vertices, bool reversed,
                    const std::vector<Destination>& destinations) {
    constexpr std::size_t rows_per_chunk = 1024;
    std::size_t row_size = 0;
    for (const PlyProperty& property : vertices.properties) {
        row_size += size_of(property.type);
    }
    parallel_chunks(vertices.count, rows_per_chunk, [&](Chunk chunk) {
        const char* first = rows.data();
        for (std::size_t column = 0; column < destinations.size(); ++column) {
            const PlyType type = vertices.properties[column].type;
            const Destination& to = destinations[column];
            const bool as_it_lies = type == PlyType::float32 && !reversed && to.floats != nullptr;
            for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
                if (as_it_lies) {
                    std::memcpy(to.floats + row, first + row * row_size, sizeof(float));
                } else {
                    to.store(row, load_ply_value(first + row * row_size, type, reversed));
                }
            }
            first += size_of(type);
        }
    });
}

void read_rows(PlyCursor& cursor, const PlyElement& element, const std::vector<Destination>& destinations) {
    for (std::size_t row = 0; row < element.count && !destinations.empty(); ++row) {
        for (std::size_t column = 0; column < destinations.size(); ++column) {
            destinations[column].store(row, cursor.read(element.properties[column]));
        }
    }
}

bool has_property(const PlyElement& element, std::string_view name) {
    return std::ranges::any_of(element.properties,
                               [&](const PlyProperty& property) { return own_name(property.name) == name; });
}

}  // namespace

Particles decode_ply(std::string_view bytes, const std::string& name) {
    const PlyHeader header = parse_ply_header(bytes, name);
    const PlyElement* const vertices = header.find("vertex");
    if (vertices == nullptr || !has_property(*vertices, "x") || !has_property(*vertices, "y") ||
        !has_property(*vertices, "z")) {
        throw InputError("{}: the file has no \"vertex\" element with x, y and z", name);
    }
    PlyCursor cursor(bytes, header, name);
    for (const PlyElement* earlier = header.elements.data(); earlier != vertices; ++earlier) {
        read_rows(cursor, *earlier, std::vector<Destination>(earlier->properties.size()));
    }
    cursor.require_room(*vertices);

    Particles particles = blank_particles(vertices->count);
    std::vector<Destination> destinations;
    bool has_lists = false;
    naming_file(name, [&] {
        add_vector_attributes(*vertices, particles);
        for (const PlyProperty& property : vertices->properties) {
            destinations.push_back(destination_of(property, particles));
            has_lists = has_lists || property.length_type;
        }
    });
    if (header.encoding == PlyEncoding::ascii || has_lists) {
        read_rows(cursor, *vertices, destinations);
    } else {
        read_even_rows(cursor.rest(), *vertices, header.encoding == PlyEncoding::big_endian, destinations);
    }
    if (!has_property(*vertices, "radius")) {
        give_covering_radius(particles);
    }
    return particles;
}

Particles read_ply(const Path& path) {
    return decode_ply(read_file(path), path.string());
}

void require_whole_ply(const Path& path) {
    const std::string name = path.string();
    const std::string bytes = read_file(path);
    const PlyHeader header = parse_ply_header(bytes, name);
    PlyCursor cursor(bytes, header, name);
    for (const PlyElement& element : header.elements) {
        read_rows(cursor, element, std::vector<Destination>(element.properties.size()));
    }
}

}  // namespace mote
