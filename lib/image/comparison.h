// Whether two images differ by more than rounding. Samples are compared as they are shown: in sRGB, times their alpha,
// and above 1 by their ratio. So the tolerance is in levels of 255 for any format.
#pragma once

#include "image/image_reader.h"

namespace mote {

struct ImageTolerance {
    /// A pixel is off if any channel is by more than this.
    float levels = 2.5F;
    /// Drivers may give a lone sample at an edge to the other side. This many pixels may be off in any 6 by 6, and
    /// about this many in all that lie on no edge.
    int strays = 4;
};

struct ImageComparison {
    std::string difference;  ///< Empty if there is none to speak of.
    Image heat;              ///< Where they differ, if they do and are of one size.
};

/// With no tolerance, every sample must be the same. A NaN differs even from another, and so does an infinite
/// colour or alpha.
ImageComparison compare_images(const Channels& expected, const Channels& actual,
                               const std::optional<ImageTolerance>& tolerance);

}  // namespace mote
