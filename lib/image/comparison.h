// Whether two images differ by more than rounding. Samples are compared as they are shown: in sRGB, times their alpha,
// and above 1 by their ratio. So the tolerance is in levels of 255 for any format.
#pragma once

#include "image/image_reader.h"

namespace mote {

struct ImageTolerance {
    /// A pixel is off if any channel differs by more than this many levels.
    float levels = 2.5F;
    /// Drivers may rasterize a lone sample at an edge differently. This many pixels may be off in any 6 by 6 window,
    /// and about this many in the whole image that lie on no edge.
    int strays = 4;
};

struct ImageComparison {
    std::string difference;  ///< Describes the difference; empty if the images match.
    Image heat;              ///< A heat map, if the images differ and are of one size.
};

/// With no tolerance, every sample must be the same. A NaN differs even from another, and so does an infinite
/// colour or alpha.
ImageComparison compare_images(const Channels& expected, const Channels& actual,
                               const std::optional<ImageTolerance>& tolerance);

}  // namespace mote
