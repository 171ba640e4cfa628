#pragma once

#include <span>

#include "config/json.h"

namespace mote {

/// A small PNG of a voxel file. It needs no GL.
std::string thumbnail_of(const Path& voxel_file);

/// One self-contained page, from a manifest's entries and a thumbnail for each in base64.
std::string contact_sheet(std::span<const Json> entries, std::span<const std::string> thumbnails);

/// A whole page, around some HTML.
std::string page_of_figures(const std::string& heading, const std::string& figures);

}  // namespace mote
