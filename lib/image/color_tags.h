// What an image file says of its own colours: chromaticities, gamma, an ICC profile, or a logarithmic encoding.
#pragma once

#include "image/color_space.h"
#include "image/image_library.h"

namespace mote {

/// Without tags, whole numbers are sRGB and floats are linear Rec.709. `bytes` are the file's. `complaint` receives
/// what cannot be honoured.
ColorEncoding tagged_encoding(const ImageFile& file, std::string_view bytes, std::string& complaint);

}  // namespace mote
