// Leftovers are files of earlier work that lie among a command's results, and could be taken for them. They are
// never removed, only named in a warning.
#pragma once

#include <span>

#include "os/frames.h"
#include "os/report.h"

namespace mote {

/// As in "a.vdb and b.vdb: `what`". Does nothing if there are no files.
void warn_of_leftovers(std::span<const Path> files, std::string_view what, Report& report);

/// The same for frames of a sequence, which are named by their numbers.
void warn_of_leftover_frames(const FramePattern& pattern, std::span<const int> frames, std::string_view what,
                             Report& report);

/// Names the files of the sequence whose numbers are in neither of two rising lists.
void warn_of_other_frames(const FramePattern& pattern, std::span<const int> written, std::span<const int> timeline,
                          Report& report);

}  // namespace mote
