// A PRT file is a header, in 1.1 some metadata, a table of channels, and then all the particles in one zlib stream.
// Numbers are little-endian.
#include <Imath/half.h>
#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "io/particles/particle_files.h"
#include "math/affine.h"

namespace mote {
namespace {

constexpr std::string_view magic{"\xc0PRT\r\n\x1a\n", 8};
constexpr std::string_view signature = "Extensible Particle Format";
constexpr std::size_t name_size = 32;
constexpr std::int32_t channel_entry_size = 44;
constexpr std::size_t first_header_size = 56;
/// zlib cannot shrink anything by more than this.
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
    std::size_t size;
    double (*load)(const char*);
    bool fits_integer = false;  ///< Whether a 32-bit signed integer can hold each of its values.
};

constexpr std::array<TypeFacts, 11> types{{{2, load<std::int16_t>, true},
                                           {4, load<std::int32_t>, true},
                                           {8, load<std::int64_t>},
                                           {2, load<Imath::half>},
                                           {4, load<float>},
                                           {8, load<double>},
                                           {2, load<std::uint16_t>, true},
                                           {4, load<std::uint32_t>},
                                           {8, load<std::uint64_t>},
                                           {1, load<std::int8_t>, true},
                                           {1, load<std::uint8_t>, true}}};

/// Krakatoa's names. It has none for an angular velocity that is a vector.
constexpr std::array<AttributeAliases::value_type, 10> prt_aliases{
    {{"position", "Position"},
     {"velocity", "Velocity"},
     {"color", "Color"},
     {"alpha", "Density"},
     {"radius", "Radius"},
     {"age", "Age"},
     {"life", "LifeSpan"},
     {"id", "ID"},
     {attribute_name::orientation, "Orientation"},
     {attribute_name::angular_velocity, "AngularVelocity"}}};

template <class Number>
std::string bytes_of(Number value) {
    return {reinterpret_cast<const char*>(&value), sizeof value};
}

std::string padded(std::string_view name) {
    return std::string(name.substr(0, name_size - 1)).append(name_size - std::min(name.size(), name_size - 1), '\0');
}

template <class Number>
std::string metadata(const std::string& name, Type type, Number value) {
    const std::string body = '\0' + name + '\0' + bytes_of(static_cast<std::int32_t>(type)) + bytes_of(value);
    return "Meta" + bytes_of(static_cast<std::int32_t>(body.size())) + body;
}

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

const TypeFacts& type_of(std::size_t code) {
    if (code >= types.size()) {
        throw InputError("{} is not a type of PRT", code);
    }
    return types[code];
}

/// From the file's space to ours.
Affine read_metadata(Cursor chunks) {
    constexpr std::array<Affine, 5> upright{
        {{}, {}, {{1, 0, 0}, {0, 0, -1}, {0, 1, 0}}, {.z = {0, 0, -1}}, {{1, 0, 0}, {0, 0, 1}, {0, 1, 0}}}};
    double metres = 1;
    Affine axes;
    while (!chunks.rest.empty()) {
        const bool is_metadata = chunks.take(4) == "Meta";
        Cursor chunk{chunks.take(chunks.whole())};
        if (!is_metadata || !chunk.text().empty()) {
            continue;
        }
        const std::string_view name = chunk.text();
        const auto number = [&] {
            const TypeFacts& type = type_of(chunk.whole());
            return type.load(chunk.pass(type.size));
        };
        if (name == "LengthUnitInMeters") {
            const double given = number();
            metres = given > 0 ? given : 1;
        } else if (name == "CoordSys") {
            const double code = number();
            axes = code >= 0 && code < upright.size() ? upright[static_cast<std::size_t>(code)] : Affine{};
        } else if (name == "MoteVersion") {
            require_particle_version(std::lround(number()));
        }
    }
    return Affine::scaling(Vec3d::all(metres)) * axes;
}

std::string inflated(std::string_view bytes, std::size_t size) {
    std::string rows(size, '\0');
    uLongf filled = size;
    if (size > 0 && (uncompress(reinterpret_cast<Bytef*>(rows.data()), &filled,
                                reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()) != Z_OK ||
                     filled != size)) {
        throw InputError("the particles are cut short or damaged");
    }
    return rows;
}

struct Channel {
    std::string name;
    TypeFacts type;
    std::size_t width;
    std::size_t offset;
};

/// Where a channel's values go. One with a width that no attribute has becomes numbers: `NAME_0`, `NAME_1` and so on.
std::vector<AttributeComponent> columns_for(const Channel& channel, Particles& particles) {
    constexpr std::size_t widest_kept = 16;
    for (const ParticleAttribute* known : particles.attributes()) {
        if (particles.is_standard(*known) && name_in_file(*known, prt_aliases) == channel.name) {
            return known->components();
        }
    }
    const AttributeType scalar = channel.type.fits_integer ? AttributeType::integer : AttributeType::number;
    if (channel.width == 1 || channel.width == 3 || channel.width == 4) {
        const AttributeType type = channel.width == 1   ? scalar
                                   : channel.width == 3 ? AttributeType::vector
                                                        : AttributeType::quaternion;
        return attribute_for(channel.name, type, prt_aliases, particles).components();
    }
    std::vector<AttributeComponent> columns(std::min(channel.width, widest_kept));
    for (std::size_t part = 0; part < columns.size(); ++part) {
        columns[part] =
            attribute_for(fmt::format("{}_{}", channel.name, part), scalar, {}, particles).components().front();
    }
    return columns;
}

void read_channel(const Channel& channel, std::string_view rows, std::size_t row_size, Particles& particles) {
    const auto value = [&](std::size_t row, std::size_t part) {
        return channel.type.load(&rows[row * row_size + channel.offset + part * channel.type.size]);
    };
    if (channel.name == "ID") {
        for (std::size_t row = 0; row < particles.size(); ++row) {
            particles.id[row] = std::abs(value(row, 0)) < 0x1p62
                                    ? static_cast<std::uint32_t>(static_cast<std::int64_t>(value(row, 0)))
                                    : 0;
        }
        return;
    }
    const std::vector<AttributeComponent> columns = columns_for(channel, particles);
    for (std::size_t part = 0; part < std::min(columns.size(), channel.width); ++part) {
        for (std::size_t row = 0; row < particles.size(); ++row) {
            if (columns[part].type == AttributeType::integer) {
                static_cast<std::int32_t*>(columns[part].data)[row] = static_cast<std::int32_t>(value(row, part));
            } else {
                static_cast<float*>(columns[part].data)[row] = static_cast<float>(value(row, part));
            }
        }
    }
}

/// Turns all that has a direction or a length from the file's space to ours.
void transform_particles(const Affine& map, Particles& particles) {
    QuaternionColumn* const orientation = particles.find<QuaternionColumn>(attribute_name::orientation);
    // An axis of rotation keeps its length, and a mirror turns it round.
    const auto axis_scale = static_cast<float>(std::copysign(1 / map.mean_scale(), map.determinant()));
    for (Column3* axes : {orientation != nullptr ? &orientation->vector : nullptr,
                          particles.find<Column3>(attribute_name::angular_velocity)}) {
        for (std::size_t index = 0; axes != nullptr && index < particles.size(); ++index) {
            axes->set(index, axis_scale * map.vector((*axes)[index]));
        }
    }
    for (std::size_t index = 0; index < particles.size(); ++index) {
        particles.position.set(index, map.point(particles.position[index]));
        particles.velocity.set(index, map.vector(particles.velocity[index]));
        particles.radius[index] *= static_cast<float>(map.mean_scale());
    }
}

Particles decode(std::string_view bytes) {
    if (!bytes.starts_with(magic)) {
        throw InputError("{}", bytes.starts_with("\xc0PRT2") ? "this is PRT 2, and only 1.0 and 1.1 are read"
                                                             : "this is not a PRT file");
    }
    Cursor cursor{bytes.substr(magic.size())};
    const std::size_t header_size = cursor.whole();
    cursor.take(name_size + 4);
    const double count = load<std::int64_t>(cursor.pass(8));
    const Affine ours_from_theirs =
        read_metadata({cursor.take(std::max(header_size, first_header_size) - first_header_size)});
    cursor.take(4);
    const std::size_t channel_count = cursor.whole();
    const std::size_t entry_size = cursor.whole();
    std::vector<Channel> channels;
    std::size_t row_size = 0;
    while (channels.size() < channel_count) {
        Cursor entry{cursor.take(entry_size)};
        const std::string name(entry.take(name_size));
        const Channel& channel = channels.emplace_back(
            Channel{name.substr(0, name.find('\0')), type_of(entry.whole()), entry.whole(), entry.whole()});
        row_size = std::max(row_size, channel.offset + std::max<std::size_t>(channel.width, 1) * channel.type.size);
    }
    const auto has = [&](std::string_view name) {
        return std::ranges::find(channels, name, &Channel::name) != channels.end();
    };
    if (!has("Position")) {
        throw InputError("it has no Position channel");
    }
    if (count < 0 ||
        count * static_cast<double>(row_size) > static_cast<double>(cursor.rest.size() * best_compression)) {
        throw InputError("it is cut short, or was never finished: it claims {} particles", count);
    }
    const std::string rows = inflated(cursor.rest, static_cast<std::size_t>(count) * row_size);
    Particles particles = blank_particles(static_cast<std::size_t>(count));
    for (const Channel& channel : channels) {
        read_channel(channel, rows, row_size, particles);
    }
    if (ours_from_theirs != Affine{}) {
        transform_particles(ours_from_theirs, particles);
    }
    if (!has("Radius")) {
        give_covering_radius(particles);
    }
    return particles;
}

void deflate_rows(std::span<const void* const> columns, std::size_t count, ByteSink sink) {
    z_stream stream{};
    if (deflateInit(&stream, Z_BEST_SPEED) != Z_OK) {
        throw MachineError("zlib cannot compress the particles");
    }
    const std::unique_ptr<z_stream, int (*)(z_stream*)> ender(&stream, deflateEnd);
    std::string packed(1U << 20U, '\0');
    for (std::size_t row = 0; row <= count; row += rows_per_piece) {
        std::string rows = interleaved(columns, row, std::min(row + rows_per_piece, count));
        stream.next_in = reinterpret_cast<Bytef*>(rows.data());
        stream.avail_in = static_cast<uInt>(rows.size());
        for (bool is_full = true; is_full; is_full = stream.avail_out == 0) {
            stream.next_out = reinterpret_cast<Bytef*>(packed.data());
            stream.avail_out = static_cast<uInt>(packed.size());
            deflate(&stream, row + rows_per_piece > count ? Z_FINISH : Z_NO_FLUSH);
            sink({packed.data(), packed.size() - stream.avail_out});
        }
    }
}

}  // namespace

void stream_prt(const Particles& particles, ByteSink sink) {
    std::vector<const ParticleAttribute*> channels = particles.attributes();
    std::erase_if(channels, [&](const ParticleAttribute* one) { return one->is_internal() || one == &particles.id; });
    channels.push_back(&particles.id);
    std::string table;
    std::vector<std::string> names;
    std::vector<const void*> columns;
    for (const ParticleAttribute* channel : channels) {
        const std::vector<AttributeComponent> parts = channel->components();
        const Type type = parts.front().type == AttributeType::number ? Type::float32 : Type::int32;
        table += padded(names.emplace_back(name_in_file(*channel, prt_aliases))) +
                 bytes_of(static_cast<std::int32_t>(type)) + bytes_of(static_cast<std::int32_t>(parts.size())) +
                 bytes_of(static_cast<std::int32_t>(columns.size() * sizeof(float)));
        std::ranges::transform(parts, std::back_inserter(columns), &AttributeComponent::data);
    }
    require_storable_names(names, "PRT", name_size - 1);
    const std::string chunks = metadata("LengthUnitInMeters", Type::float64, 1.0) +
                               metadata("CoordSys", Type::int32, static_cast<std::int32_t>(Axes::right_y_up)) +
                               metadata("MoteVersion", Type::int32, std::int32_t{particle_format_version}) + "Stop" +
                               bytes_of(std::int32_t{0});
    constexpr std::int32_t version_1_1 = 2;
    constexpr std::int32_t reserved = 4;
    sink(std::string(magic) + bytes_of(static_cast<std::int32_t>(first_header_size + chunks.size())) +
         padded(signature) + bytes_of(version_1_1) + bytes_of(static_cast<std::int64_t>(particles.size())) + chunks +
         bytes_of(reserved) + bytes_of(static_cast<std::int32_t>(channels.size())) + bytes_of(channel_entry_size) +
         table);
    deflate_rows(columns, particles.size(), sink);
}

std::string encode_prt(const Particles& particles) {
    std::string bytes;
    stream_prt(particles, [&](std::string_view piece) { bytes += piece; });
    return bytes;
}

Particles decode_prt(std::string_view bytes, const std::string& name) {
    return naming_file(name, [&] { return decode(bytes); });
}

}  // namespace mote
