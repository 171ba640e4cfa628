#pragma once

#include <cmath>
#include <cstdint>
#include <numeric>

namespace mote {

/// Frames a second as a fraction in lowest terms, which is how movies and EXRs hold it.
struct FrameRate {
    std::int64_t frames = 24;
    std::int64_t seconds = 1;

    /// Television's rates are whole numbers times 1000/1001, however they were rounded: 23.976 and 23.98 are both
    /// 24000/1001. Others keep three decimals.
    static FrameRate of(double rate) {
        const std::int64_t whole = std::llround(rate * 1.001);
        const double exact = static_cast<double>(whole) / 1.001;
        const bool is_television =
            whole >= 1 && whole <= 240 && rate != static_cast<double>(whole) &&
            (std::abs(rate - exact) < 2e-4 || (whole % 6 == 0 && rate == std::round(100 * exact) / 100));
        return is_television ? FrameRate{whole, 1}.times(1000, 1001)
                             : FrameRate{1, 1}.times(std::llround(1000 * rate), 1000);
    }

    FrameRate times(std::int64_t numerator, std::int64_t denominator) const {
        const std::int64_t common = std::gcd(frames * numerator, seconds * denominator);
        return {frames * numerator / common, seconds * denominator / common};
    }

    double value() const { return static_cast<double>(frames) / static_cast<double>(seconds); }
};

}  // namespace mote
