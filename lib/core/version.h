#pragma once

#include <string_view>

namespace mote {

/// Mote's version, as `major.minor.patch`.
std::string_view version();

}  // namespace mote
