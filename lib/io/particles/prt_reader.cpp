// Reads the container of PRT 1.0 and 1.1, and turns the channels of any version into particles.
#include <Imath/half.h>
#include <zlib.h>

#include <algorithm>

#include "io/particles/prt_format.h"

namespace mote {
namespace prt {

std::span<const TypeFacts> types() {
    static constexpr std::array<TypeFacts, 11> all{{{"int16", 2, load<std::int16_t>, true},
                                                    {"int32", 4, load<std::int32_t>, true},
                                                    {"int64", 8, load<std::int64_t>},
                                                    {"float16", 2, load<Imath::half>},
                                                    {"float32", 4, load<float>},
                                                    {"float64", 8, load<double>},
                                                    {"uint16", 2, load<std::uint16_t>, true},
                                                    {"uint32", 4, load<std::uint32_t>},
                                                    {"uint64", 8, load<std::uint64_t>},
                                                    {"int8", 1, load<std::int8_t>, true},
                                                    {"uint8", 1, load<std::uint8_t>, true}}};
    return all;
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

namespace {

const TypeFacts& type_of(std::size_t code) {
    if (code >= types().size()) {
        throw InputError("{} is not a type of PRT", code);
    }
    return types()[code];
}

void read_metadata(Cursor chunks, Table& table) {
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
            table.metres = number();
        } else if (name == "CoordSys") {
            table.axes = number();
        } else if (name == "MoteVersion") {
            require_particle_version(std::lround(number()));
            table.is_own = true;
        }
    }
}

Table read_version_1(std::string_view bytes) {
    Table table;
    Cursor cursor{bytes.substr(magic.size())};
    const std::size_t header_size = cursor.whole();
    cursor.take(name_size + 4);
    const double count = load<std::int64_t>(cursor.pass(8));
    read_metadata({cursor.take(std::max(header_size, first_header_size) - first_header_size)}, table);
    cursor.take(4);
    const std::size_t channel_count = cursor.whole();
    const std::size_t entry_size = cursor.whole();
    while (table.channels.size() < channel_count) {
        Cursor entry{cursor.take(entry_size)};
        const std::string name(entry.take(name_size));
        const Channel& channel = table.channels.emplace_back(
            Channel{name.substr(0, name.find('\0')), type_of(entry.whole()), entry.whole(), entry.whole()});
        table.row_size =
            std::max(table.row_size, channel.offset + std::max<std::size_t>(channel.width, 1) * channel.type.size);
    }
    if (count < 0 ||
        count * static_cast<double>(table.row_size) > static_cast<double>(cursor.rest.size() * best_compression)) {
        throw InputError("it is cut short, or was never finished: it claims {} particles", count);
    }
    table.rows = inflated(cursor.rest, table.row_size > 0 ? static_cast<std::size_t>(count) * table.row_size : 0);
    return table;
}

/// Where a channel's values go. One with a width that no attribute has becomes numbers: `NAME_0`, `NAME_1` and so on.
std::vector<AttributeComponent> columns_for(const Channel& channel, Particles& particles) {
    constexpr std::size_t widest_kept = 16;
    for (const ParticleAttribute* known : particles.attributes()) {
        if (particles.is_standard(*known) && name_in_file(*known, aliases) == channel.name) {
            return known->components();
        }
    }
    const AttributeType scalar = channel.type.fits_integer ? AttributeType::integer : AttributeType::number;
    if (channel.width == 1 || channel.width == 3 || channel.width == 4) {
        const AttributeType type = channel.width == 1   ? scalar
                                   : channel.width == 3 ? AttributeType::vector
                                                        : AttributeType::quaternion;
        return attribute_for(channel.name, type, aliases, particles).components();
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

/// Turns the file's axes to ours. A particle's own axes are turned likewise, so one that is not rotated stays so.
void take_to_our_space(const Affine& map, Particles& particles) {
    if (QuaternionColumn* const orientation = particles.find<QuaternionColumn>(attribute_name::orientation)) {
        const Quaternion back =
            Quaternion::from_affine((map.determinant() < 0 ? Affine::scaling(Vec3d::all(-1)) * map : map).inverse());
        for (std::size_t row = 0; row < particles.size(); ++row) {
            orientation->set(row, (*orientation)[row] * back);
        }
    }
    transform_particles(map, particles);
}

ParticleFile particles_of(const Table& table) {
    constexpr std::array<Affine, 5> upright{
        {{}, {}, {{1, 0, 0}, {0, 0, -1}, {0, 1, 0}}, {.z = {0, 0, -1}}, {{1, 0, 0}, {0, 0, 1}, {0, 1, 0}}}};
    const auto has = [&](std::string_view name) {
        return std::ranges::count(table.channels, name, &Channel::name) > 0;
    };
    if (!has("Position")) {
        throw InputError("it has no Position channel");
    }
    ParticleFile file{
        blank_particles(table.rows.size() / table.row_size),
        {has("Velocity"), has("Radius"), has("ID"),
         table.axes >= 0 && table.axes < upright.size() ? upright[static_cast<std::size_t>(table.axes)] : Affine{}}};
    Particles& particles = file.particles;
    for (const Channel& channel : table.channels) {
        read_channel(channel, table.rows, table.row_size, particles);
    }
    for (std::size_t index = 0; index < table.offsets.size(); ++index) {
        const std::size_t end = index + 1 < table.offsets.size() ? table.offsets[index + 1].first : particles.size();
        for (std::size_t row = table.offsets[index].first; row < end; ++row) {
            particles.position.set(row,
                                   (particles.position[row].as<double>() + table.offsets[index].second).as<float>());
        }
    }
    if (!table.is_own) {
        decode_color_levels(particles.color);
    }
    if (const Affine map =
            Affine::scaling(Vec3d::all(table.metres > 0 ? table.metres : 1)) * file.channels.upright_from_file;
        map != Affine{}) {
        take_to_our_space(map, particles);
    }
    if (!has("Radius")) {
        give_covering_radius(particles);
    }
    return file;
}

}  // namespace
}  // namespace prt

Particles decode_prt(std::string_view bytes, const std::string& name, ParticleChannels* channels) {
    ParticleFile file = naming_file(name, [&] {
        if (!bytes.starts_with(prt::magic) && !bytes.starts_with("\xc0PRT2")) {
            throw InputError("this is not a PRT file");
        }
        return prt::particles_of(bytes.starts_with(prt::magic) ? prt::read_version_1(bytes)
                                                               : prt::read_version_2(bytes));
    });
    if (channels != nullptr) {
        *channels = file.channels;
    }
    return std::move(file.particles);
}

}  // namespace mote
