#include "core/archive.h"

#include <bit>
#include <cstring>

#include "core/hash.h"
#include "core/text.h"

namespace mote {

static_assert(std::endian::native == std::endian::little);

void Archive::require(bool holds) {
    if (!holds) {
        throw InputError("it is damaged, or is not of this scene");
    }
}

void Archive::transfer_bytes(void* data, std::size_t size) {
    if (size == 0) {
        return;
    }
    if (!is_reading_) {
        written_.append(static_cast<const char*>(data), size);
        return;
    }
    require(size <= rest_.size());
    std::memcpy(data, rest_.data(), size);
    rest_.remove_prefix(size);
}

std::size_t Archive::transfer_count(std::size_t count, std::size_t least_item_size) {
    std::uint64_t wide = count;
    transfer(wide);
    require(!is_reading_ || wide <= rest_.size() / least_item_size);
    return wide;
}

void Archive::transfer(bool& value) {
    std::uint8_t byte = value ? 1 : 0;
    transfer(byte);
    require(byte <= 1);
    value = byte == 1;
}

void Archive::transfer(std::vector<bool>& values) {
    std::vector<std::uint8_t> bytes(values.begin(), values.end());
    transfer(bytes);
    values.assign(bytes.begin(), bytes.end());
}

void Archive::transfer(Column3& values) {
    (*this)(values.x, values.y, values.z);
    require(values.y.size() == values.size() && values.z.size() == values.size());
}

std::string ArchiveFormat::encode(const Archive& archive) const {
    return fmt::format("mote {} {} {}\n", kind, version, digest(archive.written())) + archive.written();
}

std::string_view ArchiveFormat::decode(std::string_view file) const {
    constexpr std::size_t longest_header = 100;
    const std::size_t end = file.substr(0, longest_header).find('\n');
    const std::vector<std::string_view> header = words(file.substr(0, end == std::string_view::npos ? 0 : end));
    if (header.size() != 4 || header[0] != "mote" || header[1] != kind) {
        throw InputError("this is not a {} file", kind);
    }
    if (const int found = parse_number<int>(header[2]).value_or(0); found < 1 || found > version) {
        throw InputError("this file is of version {}, and this Mote reads up to version {}", header[2], version);
    }
    if (digest(file.substr(end + 1)) != header[3]) {
        throw InputError("it is cut short or damaged");
    }
    return file.substr(end + 1);
}

}  // namespace mote
