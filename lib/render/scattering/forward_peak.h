// A phase function with anisotropy g > 0 is split in two. Its peak, which is the top of the Henyey-Greenstein function
// p(g), holds the fraction f = g³ of the scattered light (the δ-M method; Wiscombe 1977). Light that only the peak has
// scattered keeps its path, and merely spreads: after m such turns it is the peak of p(gᵐ).
#pragma once

#include <vector>

namespace mote {

constexpr float peak_fraction(float g) {
    return g > 0 ? g * g * g : 0;
}

/// The phase function without its peak. Its mean is 1 - f.
float phase_below_peak(float g, float cosine);

/// The glow around a lamp that is seen through a medium.
class Aureole {
public:
    explicit Aureole(float g);

    /// The phase function for a lamp's light that has been turned by the peak `turns` times on average.
    float phase(float turns, float cosine) const;

private:
    float g_;
    float cap_;                 ///< The height at which the peak is cut off.
    std::vector<float> peaks_;  ///< A table by turns, then by angle. Empty if there is no peak.
};

}  // namespace mote
