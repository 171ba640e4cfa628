#include "io/guard/output_guard.h"

#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <optional>

#include "base/text.h"

namespace mote {
namespace {

namespace fs = std::filesystem;

std::optional<std::pair<std::uint64_t, std::uint64_t>> identity_of(const Path& file) {
    struct stat status{};
    return ::stat(file.c_str(), &status) == 0
               ? std::optional(std::pair<std::uint64_t, std::uint64_t>(status.st_dev, status.st_ino))
               : std::nullopt;
}

[[noreturn]] void refuse_input(const Path& output, const Path& input) {
    throw InputError("{}: the output would overwrite {}, which this command reads", output.string(),
                     output.lexically_normal() == input.lexically_normal() ? "this file" : input.string());
}

void require_outside(const Path& folder, const std::string& reason, const Path& file) {
    if (std::ranges::mismatch(folder, file).in1 == folder.end()) {
        throw InputError("{}: {}", file.lexically_proximate(fs::current_path()).string(), reason);
    }
}

/// A crash can leave a file of zeros, and a checkout without Git LFS leaves a pointer. Scripts also hold the place of a
/// picture, a movie or a VDB with one word.
bool holds_nothing(const Path& file, std::string_view start) {
    constexpr std::size_t longest_word = 16;
    constexpr std::array<std::string_view, 9> binary{".png",  ".exr", ".jpg", ".jpeg", ".tif",
                                                     ".tiff", ".mp4", ".gif", ".vdb"};
    const bool is_placeholder = start.size() <= longest_word && std::ranges::count(binary, extension_of(file)) > 0 &&
                                trimmed(start).find_first_not_of("abcdefghijklmnopqrstuvwxyz") == std::string::npos;
    const bool is_blank = start.find_first_not_of(std::string_view("\0\n", 2)) == std::string::npos &&
                          start.size() == fs::file_size(file);
    return is_placeholder || is_blank || start.starts_with("version https://git-lfs");
}

void require_type(const Path& file, const FileType& type) {
    constexpr std::size_t bytes_to_tell_by = std::size_t{1} << 16U;
    const std::string start = read_file(file, bytes_to_tell_by);
    if (!holds_nothing(file, start) && !type.matches(file, start)) {
        throw InputError("{}: the output would overwrite this file, which is not {}; remove it, or write elsewhere",
                         file.string(), type.name);
    }
}

}  // namespace

Path OutputGuard::resolved(const Path& file) {
    const auto [folder, is_new] = resolved_folders_.try_emplace(file.parent_path());
    if (std::error_code ignored; is_new) {
        folder->second = fs::weakly_canonical(fs::absolute(file).parent_path(), ignored);
    }
    return (folder->second / file.filename()).lexically_normal();
}

void OutputGuard::reads(const Path& file) {
    if (const std::optional<Identity> identity = identity_of(file)) {
        if (const auto output = replaced_.find(*identity); output != replaced_.end()) {
            refuse_input(output->second, file);
        }
        read_.emplace(*identity, file);
    }
}

void OutputGuard::writes(const Path& file, const FileType& type, bool is_recorded) {
    if (is_stream(file)) {
        return;
    }
    const Path position = resolved(file);
    for (const auto& [folder, reason] : closed_folders_) {
        require_outside(folder, reason, position);
    }
    const auto [earlier, is_new] = written_.try_emplace(position, &type);
    if (earlier->second != &type) {
        throw InputError("{}: this command would write it twice, as {} and as {}", file.string(), earlier->second->name,
                         type.name);
    }
    const std::optional<Identity> identity = identity_of(file);
    if (!identity || !is_new) {
        return;
    }
    if (fs::is_directory(file)) {
        fail_to_write(file, std::make_error_code(std::errc::is_a_directory));
    }
    if (const auto input = read_.find(*identity); input != read_.end()) {
        refuse_input(file, input->second);
    }
    if (!is_recorded) {
        require_type(file, type);
    }
    replaced_.emplace(*identity, file);
}

void OutputGuard::keeps_out_of(const Path& folder, const std::string& reason) {
    const Path position = resolved(folder / "any").parent_path();
    for (const auto& [file, type] : written_) {
        require_outside(position, reason, file);
    }
    closed_folders_.emplace(position, reason);
}

}  // namespace mote
