// Contact sheets: self-contained HTML pages of thumbnails.
#pragma once

#include <span>

#include "config/json.h"
#include "image/image.h"

namespace mote {

/// A small PNG of a voxel file. It needs no GL.
std::string thumbnail_of(const Path& voxel_file);

/// One self-contained page, from a manifest's entries, a thumbnail for each in base64, and its `passed_over`.
std::string contact_sheet(std::span<const Json> entries, std::span<const std::string> thumbnails,
                          std::span<const Json> passed_over);

/// The image, scaled down in proportion if it is wider than `widest` pixels.
Image at_most_wide(const Image& image, int widest);

/// A whole HTML page around the markup in `figures`.
std::string page_of_figures(const std::string& heading, const std::string& figures);

}  // namespace mote
