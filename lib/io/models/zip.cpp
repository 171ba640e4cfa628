#include "io/models/zip.h"

#include <zip.h>

#include <array>

namespace mote {

ZipArchive::ZipArchive(const Path& path) : archive_(zip_open(path.c_str(), ZIP_RDONLY, nullptr), zip_discard) {
    if (!archive_) {
        throw InputError("it is not a ZIP archive, or is cut short");
    }
}

std::optional<std::string> ZipArchive::read(std::string_view name) const {
    const std::string entry(name.substr(name.starts_with('/') ? 1 : 0));
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        zip_fopen(archive_.get(), entry.c_str(), ZIP_FL_NOCASE), zip_fclose);
    if (!file) {
        return std::nullopt;
    }
    std::string bytes;
    std::array<char, std::size_t{1} << 16U> block{};
    while (const zip_int64_t count = zip_fread(file.get(), block.data(), block.size())) {
        if (count < 0) {
            throw InputError("{} is damaged: {}", entry, zip_file_strerror(file.get()));
        }
        bytes.append(block.data(), static_cast<std::size_t>(count));
    }
    return bytes;
}

std::vector<std::string> ZipArchive::names() const {
    std::vector<std::string> all;
    for (zip_int64_t index = 0; index < zip_get_num_entries(archive_.get(), 0); ++index) {
        if (const char* const name = zip_get_name(archive_.get(), static_cast<zip_uint64_t>(index), 0)) {
            all.emplace_back(name);
        }
    }
    return all;
}

}  // namespace mote
