// The numbers of model files that are text.
#pragma once

#include <optional>
#include <string_view>

namespace mote {

struct Decimal {
    double exact = 0;
    /// The whole part and the fraction, each rounded to a float, then added and scaled. That may be a unit in the last
    /// place from the nearest float. It is how Assimp rounds, and the bytes of scenes depend on it.
    float single = 0;

    static Decimal of(double value) { return {value, static_cast<float>(value)}; }
};

/// Parses the whole of `word`. It may have a plus sign, a decimal comma, or Microsoft's spelling of NaN and infinity.
std::optional<Decimal> parse_decimal(std::string_view word);

}  // namespace mote
