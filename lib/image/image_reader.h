#pragma once

#include <optional>
#include <string>

#include "base/function_ref.h"
#include "image/image.h"
#include "image/pixel_decoder.h"

namespace mote {

struct ImageFacts {
    std::string format;
    Vec2i size;
    std::vector<std::string> channels;
    std::string sample_type;
    bool is_deep = false;
};

/// Whether OpenImageIO has a reader for this file's extension.
bool is_image_file(const Path& path);
ImageFacts inspect_image(const Path& path);

/// All of a file's channels, just as it has them. Whole numbers are scaled to go from 0 to 1.
struct Channels {
    Vec2i size;
    std::vector<std::string> names;
    std::vector<float> samples;  ///< Pixel by pixel, top row first.
    bool is_linear = false;
    Vec2i origin;  ///< Of the data window.
    Vec2i display_origin;
    Vec2i display_size;
};

/// Reads one part of an EXR, or page of a TIFF, counted from 0. Empty past the last.
std::optional<Channels> read_channels(const Path& path, int part = 0);

/// Decodes the bytes of an image file. `name` is for messages and hints at the format.
void decode_image(std::string_view bytes, const std::string& name, const ImageSettings& settings, const RowSink& sink);

/// The rows that `decode` gives its sink, as an image. `layout`, if given, receives theirs.
Image image_from_rows(FunctionRef<void(const RowSink&)> decode, RowSink::Layout* layout = nullptr);

Image read_image(const Path& path, const ImageSettings& settings = {});
/// Reads an image that holds data and not colour: integer samples go from 0 to 1, with no sRGB decoding.
Image read_image_values(const Path& path);

}  // namespace mote
