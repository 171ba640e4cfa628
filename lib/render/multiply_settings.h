#pragma once

#include "config/codecs.h"

namespace mote {

/// How a look draws each particle as several.
struct MultiplySettings {
    int count = 1;
    float spread = 1;

    void declare(Parameters& parameters) {
        parameters.add("multiply", count,
                       {"Draws each particle as this many finer ones, spread along the local shape of the cloud, with "
                        "the same total opacity.",
                        "", between(1, 10'000)});
        parameters.add("multiply_spread", spread,
                       {"Multiplies how far those reach toward the particle's neighbours. At 0 they stay within its "
                        "own radius.",
                        "", between(0, 10)});
    }
};

}  // namespace mote
