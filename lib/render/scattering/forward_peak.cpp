#include "render/scattering/forward_peak.h"

#include <array>

#include "math/math.h"
#include "math/vec.h"
#include "render/rays/phase_function.h"

namespace mote {
namespace {

constexpr int aureole_rows = 48;
constexpr int aureole_columns = 160;
constexpr float most_turns = 60;

/// The height above which p(g) holds the fraction g³, by bisection on the cosine at which it has that height.
float find_peak_cap(double g) {
    double low = -1;
    double high = 1;
    double cap = 1;
    for (int round = 0; round < 40 && g > 0; ++round) {
        const double cosine = (low + high) / 2;
        const double root = std::sqrt(1 + g * g - 2 * g * cosine);
        cap = (1 - g * g) / (root * root * root);
        const double above = (1 - g * g) / (2 * g) * (1 / (1 - g) - 1 / root) - cap * (1 - cosine) / 2;
        (above > g * g * g ? low : high) = cosine;
    }
    return static_cast<float>(cap);
}

}  // namespace

float phase_below_peak(float g, float cosine) {
    constexpr int steps = 100;
    static const std::array<float, steps> caps = [] {
        std::array<float, steps> table{};
        for (int step = 0; step < steps; ++step) {
            table[step] = find_peak_cap(step / double{steps});
        }
        return table;
    }();
    if (g <= 0) {
        return henyey_greenstein(g, cosine);
    }
    const int step = std::min(static_cast<int>(g * steps), steps - 2);
    return std::min(henyey_greenstein(g, cosine),
                    mix(caps[step], caps[step + 1], g * steps - static_cast<float>(step)));
}

// Rows are even in the square root of the turns, and columns in that of the sine of half the angle.
Aureole::Aureole(float g) : g_(g), cap_(g > 0 ? find_peak_cap(g) : 0) {
    if (g <= 0) {
        return;
    }
    peaks_.resize(static_cast<std::size_t>(aureole_rows) * aureole_columns);
    // The chance of exactly n turns is Poisson's.
    std::array<float, aureole_rows> turns{};
    std::array<float, aureole_rows> chances{};
    for (int row = 0; row < aureole_rows; ++row) {
        const float root = static_cast<float>(row) / (aureole_rows - 1);
        turns[row] = most_turns * root * root;
        chances[row] = exponential(-turns[row]);
    }
    float spread = g;
    for (int n = 0; n < 2 * most_turns; ++n) {
        const float cap = find_peak_cap(spread);
        const float scale = peak_fraction(g) / std::max(peak_fraction(spread), 1e-30F);
        for (int column = 0; column < aureole_columns; ++column) {
            const float root = static_cast<float>(column) / (aureole_columns - 1);
            const float peak =
                scale * std::max(henyey_greenstein(spread, 1 - 2 * root * root * root * root) - cap, 0.F);
            for (int row = 0; row < aureole_rows; ++row) {
                peaks_[row * aureole_columns + column] += chances[row] * peak;
            }
        }
        for (int row = 0; row < aureole_rows; ++row) {
            chances[row] = chances[row] > 1e-28F ? chances[row] * turns[row] / static_cast<float>(n + 1) : 0;
        }
        // A fainter peak would be lost in rounding, and so would its light.
        spread = std::max(spread * g, std::min(g, 0.1F));
    }
}

float Aureole::phase(float turns, float cosine) const {
    const float whole = henyey_greenstein(g_, cosine);
    if (peaks_.empty()) {
        return whole;
    }
    const float row = std::sqrt(turns > 0 ? std::min(turns / most_turns, 0.999F) : 0) * (aureole_rows - 1);
    const float column =
        std::sqrt(std::sqrt(cosine < 1 ? std::min(0.5F - 0.5F * cosine, 0.999F) : 0)) * (aureole_columns - 1);
    const float* const first = &peaks_[static_cast<int>(row) * aureole_columns + static_cast<int>(column)];
    const auto along = [&](const float* pair) { return mix(pair[0], pair[1], column - std::floor(column)); };
    return std::min(whole, cap_) + mix(along(first), along(first + aureole_columns), row - std::floor(row));
}

}  // namespace mote
