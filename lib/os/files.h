// Reading files, and writing them atomically: the bytes go to a hidden temporary file (a draft), which is synced and
// then renamed.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "base/error.h"
#include "base/function_ref.h"

namespace mote {

using Path = std::filesystem::path;

/// Beside its output, Mote keeps its own records in a folder of this name.
constexpr const char* hidden_folder = ".mote";

using ByteSink = FunctionRef<void(std::string_view)>;
/// Gives a sink bytes, piece by piece, so that they need never be in memory all at once.
using ByteSource = FunctionRef<void(ByteSink)>;

/// Throws InputError, naming the cause, unless `path` is a file that can be read.
void require_file(const Path& path);

/// All of a file's bytes, or the first `maximum` of them.
std::string read_file(const Path& path, std::size_t maximum = std::string::npos);

/// Writes a file so that it appears whole or not at all, even after a power cut, making its folders as needed. On
/// failure an earlier file of that name is left as it was. A path that cannot name a file is an InputError; all else is
/// a MachineError.
void write_file(const Path& path, std::string_view bytes);
void write_file(const Path& path, ByteSource bytes);

/// Writes a copy of `source` as `write_file` does, without holding it in memory.
void copy_file_whole(const Path& source, const Path& path);

/// Whether writing there goes to a device, a pipe or an open descriptor such as /dev/stdout, and replaces no file.
bool is_stream(const Path& path);

/// Whether this process may make files in a folder, making the folder too if need be.
bool can_write_in(const Path& folder);

/// Whether this process may make files both in a folder and in its `hidden_folder`.
inline bool can_keep_records_in(const Path& folder) {
    return can_write_in(folder) && can_write_in(folder / hidden_folder);
}

/// Throws as `write_file` does.
[[noreturn]] void fail_to_write(const Path& path, std::error_code error);

/// Removes the drafts that killed processes left in a folder. Those written in the last ten minutes may be in use, and
/// stay.
void remove_old_drafts(const Path& folder);

/// Runs `work`, and puts the file's name before any InputError or OutOfMemory that does not start with it.
template <class Work>
auto naming_file(const Path& path, const Work& work) {
    try {
        return work();
    } catch (const InputError& error) {
        if (std::string_view(error.what()).starts_with(path.string() + ":")) {
            throw;
        }
        throw InputError("{}: {}", path.string(), error.what());
    } catch (const std::bad_alloc& error) {
        if (std::string_view(error.what()).starts_with(path.string() + ":")) {
            throw;
        }
        throw OutOfMemory(path.string(), error);
    }
}

/// The extension in lower case, with its dot.
std::string extension_of(const Path& path);

}  // namespace mote
