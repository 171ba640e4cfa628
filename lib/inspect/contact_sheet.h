#pragma once

#include <span>

#include "config/json.h"
#include "image/image.h"

namespace mote {

/// A small PNG of a voxel file. It needs no GL.
std::string thumbnail_of(const Path& voxel_file);

/// One self-contained page, from a manifest's entries and a thumbnail for each in base64.
std::string contact_sheet(std::span<const Json> entries, std::span<const std::string> thumbnails);

/// For a page: shrunk evenly, if it is wider than `widest`.
Image at_most_wide(const Image& image, int widest);

/// A whole page, around some HTML.
std::string page_of_figures(const std::string& heading, const std::string& figures);

}  // namespace mote
