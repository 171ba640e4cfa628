// Upres: smoke and fire on a grid two to four times finer than the solver's. In each frame the fine fields are advected
// by the coarse flow plus turbulence, and then corrected so that their local means are the coarse fields again (after
// the guiding of Nielsen and others 2009). Sources, burning and obstacles all arrive through that correction.
//
// The turbulence follows Kim, Thürey, James and Gross (2008): octaves of divergence-free noise with Kolmogorov's
// spectrum, scaled by the coarse flow's smallest eddies, in coordinates that the flow carries along.
#pragma once

#include "config/animated.h"
#include "world/flow.h"

namespace mote {

struct UpresSettings {
    int factor = 1;
    Keyed<float> turbulence{1};

    void declare(Parameters& parameters);
};

/// `cells` are those of the coarse domain, as its snapshots count them. The settings must outlive the result.
std::unique_ptr<Upres> make_upres(const UpresSettings& settings, const Boxi& cells, double fps, RandomKey key);

}  // namespace mote
