// The container of PRT 2: chunks with a name of four letters and a 64-bit size. `Chan` lists the channels, `Meta` holds
// one value, `Part` or `PrtO` the particles in blocks that are compressed one by one, and `PIdx` the blocks' sizes.
#include <lz4.h>

#include "base/text.h"
#include "io/particles/prt_format.h"

namespace mote::prt {
namespace {

/// Seven bits to a byte, lowest first. The top bit says that more follow.
std::size_t take_varint(Cursor& cursor) {
    std::size_t value = 0;
    for (unsigned shift = 0; shift < 63; shift += 7) {
        const auto byte = static_cast<unsigned char>(*cursor.pass(1));
        value |= std::size_t{byte & 0x7fU} << shift;
        if (byte < 0x80) {
            return value;
        }
    }
    throw InputError("it is damaged: a number has no end");
}

std::string_view take_string(Cursor& cursor) {
    return cursor.take(take_varint(cursor));
}

/// Null unless `text` is a type of numbers, such as `float32` or `3 * float32`.
const TypeFacts* type_named(std::string_view text) {
    const auto found = std::ranges::find(types(), trimmed(split(text, '*').back()), &TypeFacts::name);
    return found != types().end() ? &*found : nullptr;
}

void read_channel_list(Cursor chunk, Table& table) {
    constexpr std::size_t widest = 1U << 16U;
    for (std::size_t left = take_varint(chunk); left > 0; --left) {
        const std::string name(take_string(chunk));
        const std::string_view type_name = take_string(chunk);
        const std::size_t size = take_varint(chunk);
        const TypeFacts* const type = type_named(type_name);
        if (type == nullptr || size == 0 || size > widest || size % type->size != 0) {
            throw InputError(R"(its channel "{}" has the type "{}" in {} bytes, which Mote does not know)", name,
                             type_name, size);
        }
        table.channels.push_back({name, *type, size / type->size, table.row_size});
        table.row_size += size;
    }
}

void read_value(Cursor chunk, Table& table) {
    const std::string_view name = take_string(chunk);
    if (const TypeFacts* const type = type_named(take_string(chunk))) {
        const double value = type->load(chunk.pass(type->size));
        table.metres = name == "LengthUnitInMicrometers" ? value / 1e6 : table.metres;
        table.axes = name == "CoordSys" ? value : table.axes;
    }
}

std::string unpacked(std::string_view bytes, std::string_view method, std::size_t size) {
    if (method.ends_with("zlib")) {
        return inflated(bytes, size);
    }
    const bool is_lz4 = method.ends_with("lz4");
    if (!is_lz4 && method != "uncompressed" && method != "transpose") {
        throw InputError("its particles are compressed by \"{}\", which Mote does not know", method);
    }
    std::string rows = is_lz4 ? std::string(size, '\0') : std::string(bytes);
    const bool is_whole = is_lz4 ? std::max(size, bytes.size()) <= LZ4_MAX_INPUT_SIZE &&
                                       LZ4_decompress_safe(bytes.data(), rows.data(), static_cast<int>(bytes.size()),
                                                           static_cast<int>(size)) == static_cast<int>(size)
                                 : rows.size() == size;
    if (!is_whole) {
        throw InputError("the particles are cut short or damaged");
    }
    return rows;
}

void read_blocks(Cursor particles, Cursor index, bool has_offsets, Table& table) {
    const std::string_view method = take_string(particles);
    particles.take(16);  // The counts of particles and of blocks.
    index.take(8);
    while (!index.rest.empty()) {
        Cursor block{particles.take(take_varint(index))};
        const std::size_t count = take_varint(index);
        block.take(8);  // The same two numbers.
        if (has_offsets) {
            table.offsets.emplace_back(
                table.rows.size() / table.row_size,
                Vec3d{load<float>(block.pass(4)), load<float>(block.pass(4)), load<float>(block.pass(4))});
        }
        if (count > block.rest.size() * best_compression / table.row_size) {
            throw InputError("it is damaged: a block of {} bytes claims {} particles", block.rest.size(), count);
        }
        const std::string rows = count > 0 ? unpacked(block.rest, method, count * table.row_size) : "";
        const std::size_t first = table.rows.size();
        table.rows += rows;
        // Transposed, a block has the first byte of every particle, then the second, and so on.
        for (std::size_t byte = 0; method.starts_with("transpose") && byte < rows.size(); ++byte) {
            table.rows[first + byte % count * table.row_size + byte / count] = rows[byte];
        }
    }
}

}  // namespace

Table read_version_2(std::string_view bytes) {
    Table table;
    Cursor cursor{bytes};
    cursor.take(12);  // The magic number and the version.
    std::optional<Cursor> particles;
    std::optional<Cursor> index;
    bool has_offsets = false;
    while (!cursor.rest.empty()) {
        const std::string_view name = cursor.take(4);
        Cursor chunk{cursor.take(static_cast<std::size_t>(std::min(load<std::uint64_t>(cursor.pass(8)), 0x1p62)))};
        if (name == "Chan") {
            read_channel_list(chunk, table);
        } else if (name == "Meta") {
            read_value(chunk, table);
        } else if ((name == "Part" || name == "PrtO" || name == "PIdx") && take_string(chunk).empty()) {
            // A stream with a name is a coarse copy, for a viewport.
            (name == "PIdx" ? index : particles) = chunk;
            has_offsets = has_offsets || name == "PrtO";
        }
    }
    if (!particles || !index || table.row_size == 0) {
        throw InputError("it is cut short, or was never finished: it lacks its channels, its particles or their index");
    }
    read_blocks(*particles, *index, has_offsets, table);
    return table;
}

}  // namespace mote::prt
