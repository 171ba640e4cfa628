// Writes PRT 1.1: a header, some metadata, a table of channels, and then all the particles in one zlib stream.
#include <zlib.h>

#include <algorithm>
#include <memory>

#include "io/particles/prt_format.h"

namespace mote {
namespace prt {
namespace {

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

void write(const Particles& particles, ByteSink sink) {
    std::vector<const ParticleAttribute*> channels = particles.attributes();
    std::erase_if(channels, [&](const ParticleAttribute* one) { return one->is_internal() || one == &particles.id; });
    channels.push_back(&particles.id);
    std::string table;
    std::vector<std::string> names;
    std::vector<const void*> columns;
    for (const ParticleAttribute* channel : channels) {
        const std::vector<AttributeComponent> parts = channel->components();
        const Type type = parts.front().type == AttributeType::number ? Type::float32 : Type::int32;
        table += padded(names.emplace_back(name_in_file(*channel, aliases))) +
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

}  // namespace
}  // namespace prt

void stream_prt(const Particles& particles, ByteSink sink) {
    prt::write(particles, sink);
}

std::string encode_prt(const Particles& particles) {
    std::string bytes;
    stream_prt(particles, [&](std::string_view piece) { bytes += piece; });
    return bytes;
}

}  // namespace mote
