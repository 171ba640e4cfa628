// A result's receipt lies in the hidden folder beside it, and holds its digest and the parts that it was made from. It
// is written second, so a result without a matching one is never taken for current.
#pragma once

#include "cache/cache_keys.h"

namespace mote {

/// For an input that was touched between being hashed and being read.
void warn_of_changed_input(const FileStamp& input, Report& report);

/// If an input has been touched since it was hashed, this warns, and leaves the file with no receipt.
void write_cache_record(const Path& file, const KeyInputs& parts, Report& report);

bool has_cache_record(const Path& file);
void remove_cache_record(const Path& file);

/// The files of a folder that have a receipt, by name.
std::vector<Path> files_with_cache_records(const Path& folder);

/// Whether the file's receipt shows that it was made from other parts than `shared`, whatever its frame's own are.
bool is_of_other_parts(const Path& file, const KeyInputs& shared, std::span<const FileSequence> sequences);

/// Why the file must be made again, such as "camera changed"; or nothing if it need not.
std::optional<std::string> why_outdated(const Path& file, const KeyInputs& parts);

/// For a cache that is only read: throws an InputError if the file is damaged or from other parts. Mote's build does
/// not count, nor do parts whose files are not here. Returns false if there is no receipt to tell by.
bool require_current(const Path& file, const KeyInputs& parts);

}  // namespace mote
