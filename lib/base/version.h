#pragma once

#include <string>
#include <string_view>

namespace mote {

/// Mote's version, as `major.minor.patch`.
std::string_view version();

/// The version and a digest of this build's code, as in `0.2.0+5f3a9c0d12e4b678`. Two builds of one version may give
/// different results, so reused work is keyed by this.
const std::string& build_id();

}  // namespace mote
