#pragma once

#include "config/codecs.h"

namespace mote {

/// A font, given by its file or by the name of one that is installed. No other is ever taken in its place.
struct Font {
    std::string name;
    Path file;
    int index = 0;  ///< Of the face within the file, as FreeType counts.
};

MOTE_PLAIN_CODEC(Font);

}  // namespace mote
