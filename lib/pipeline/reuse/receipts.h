// A result's receipt lies in the hidden folder beside it, and holds its digest and the parts that it was made from. It
// is written second, so a result without a matching one is never taken for current.
#pragma once

#include "pipeline/reuse/fingerprints.h"

namespace mote {

void write_receipt(const Path& file, const Parts& parts);

/// Why the file must be made again, such as "camera changed"; or nothing if it need not.
std::optional<std::string> why_outdated(const Path& file, const Parts& parts);

/// For a cache that is only read: throws an InputError if the file is damaged or from other parts. Mote's version does
/// not count, nor do parts whose files are not here. Returns false if there is no receipt to tell by.
bool require_current(const Path& file, const Parts& parts);

}  // namespace mote
