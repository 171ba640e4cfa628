#pragma once

#include <optional>

#include "os/files.h"

namespace mote {

/// For the extension of a format that holds models but that Mote does not read: what it is, and how to convert it.
std::optional<std::string> why_unsupported(const Path& path);

/// Throws that as an InputError, if there is any such reason.
void refuse_unsupported(const Path& path);

}  // namespace mote
