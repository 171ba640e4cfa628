#include "archive/archive.h"

#include <bit>
#include <cstring>

#include "base/assert.h"
#include "base/text.h"
#include "os/hash.h"

namespace mote {

static_assert(std::endian::native == std::endian::little);

void Archive::save(Saver saver, ByteSink sink) {
    Archive archive(sink);
    saver(archive);
    sink(archive.pending_);
}

void Archive::require(bool holds) {
    if (!holds) {
        throw InputError("it is damaged, or is not of this scene");
    }
}

void Archive::serialize_bytes(void* data, std::size_t size) {
    if (size == 0) {
        return;
    }
    if (sink_) {
        constexpr std::size_t max_pending = 1U << 16U;
        const std::string_view bytes(static_cast<const char*>(data), size);
        if (pending_.size() + size > max_pending) {
            (*sink_)(pending_);
            pending_.clear();
        }
        if (size > max_pending) {
            (*sink_)(bytes);
        } else {
            pending_ += bytes;
        }
        return;
    }
    require(size <= rest_.size());
    std::memcpy(data, rest_.data(), size);
    rest_.remove_prefix(size);
}

std::size_t Archive::serialize_count(std::size_t count, std::size_t min_item_size) {
    MOTE_ASSERT(min_item_size > 0);
    std::uint64_t wide = count;
    serialize(wide);
    require(!is_reading() || wide <= rest_.size() / min_item_size);
    return wide;
}

void Archive::serialize(bool& value) {
    std::uint8_t byte = value ? 1 : 0;
    serialize(byte);
    require(byte <= 1);
    value = byte == 1;
}

void Archive::serialize(std::vector<bool>& values) {
    std::vector<std::uint8_t> bytes(values.begin(), values.end());
    serialize(bytes);
    values.assign(bytes.begin(), bytes.end());
}

void Archive::serialize(Column3& values) {
    (*this)(values.x, values.y, values.z);
    require(values.y.size() == values.size() && values.z.size() == values.size());
}

void ArchiveFormat::write(const Path& path, Archive::Saver saver) const {
    const std::string body_digest = digest([&](ByteSink sink) { Archive::save(saver, sink); });
    write_file(path, [&](ByteSink sink) {
        sink(fmt::format("mote {} {} {}\n", kind, version, body_digest));
        Archive::save(saver, sink);
    });
}

Archive ArchiveFormat::decode(std::string_view file) const {
    constexpr std::size_t longest_header = 100;
    const std::size_t end = file.substr(0, longest_header).find('\n');
    const std::vector<std::string_view> header = words(file.substr(0, end == std::string_view::npos ? 0 : end));
    if (header.size() != 4 || header[0] != "mote" || header[1] != kind) {
        throw InputError("this is not a {} file", kind);
    }
    const int found = parse_number<int>(header[2]).value_or(0);
    if (found < 1 || found > version) {
        throw InputError("this file is of version {}, and this Mote reads up to version {}", header[2], version);
    }
    if (digest(file.substr(end + 1)) != header[3]) {
        throw InputError("it is cut short or damaged");
    }
    return Archive(file.substr(end + 1), found);
}

}  // namespace mote
