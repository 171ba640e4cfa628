// Cache records. A result's record lies in the hidden folder beside it, and holds the result's digest and key inputs.
// The record is written after the result, and a result without a matching record is never taken for current.
#pragma once

#include "cache/cache_keys.h"

namespace mote {

/// Warns that an input file was touched between being hashed and being read.
void warn_of_changed_input(const FileStamp& input, Report& report);

/// Records that `file` was made from `inputs`. If an input file has been touched since it was hashed, warns instead and
/// leaves `file` with no record.
void write_cache_record(const Path& file, const KeyInputs& inputs, Report& report);

bool has_cache_record(const Path& file);
void remove_cache_record(const Path& file);

/// The files of a folder that have a cache record, sorted by name.
std::vector<Path> files_with_cache_records(const Path& folder);

/// Whether the file's record has key inputs other than `shared`. The frame number and `sequences` are ignored.
bool is_of_other_inputs(const Path& file, const KeyInputs& shared, std::span<const FileSequence> sequences);

/// Why the file must be made again, such as "camera changed"; or nothing if it need not.
std::optional<std::string> why_outdated(const Path& file, const KeyInputs& inputs);

/// Whether the file has a record, and that has any of these key inputs.
bool was_made_with_any(const Path& file, std::span<const std::string> keys);

/// Validates a file of a cache that is only read: throws an InputError if it is damaged or was made from other key
/// inputs. Mote's build is ignored, as are inputs whose files are absent. Returns false if the file has no record.
bool require_current(const Path& file, const KeyInputs& inputs);

}  // namespace mote
