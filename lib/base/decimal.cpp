#include "base/decimal.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/text.h"

namespace mote {
namespace {

double power_of_ten(int exponent) {
    double power = 1;
    for (int count = 0; count < std::abs(exponent); ++count) {
        power *= 10;
    }
    return exponent < 0 ? 1 / power : power;
}

/// `word` is a finite number with no sign.
float sum_of_parts(std::string_view word) {
    constexpr int max_decimals = 15;
    constexpr int max_exponent = 38;
    std::size_t at = 0;
    const auto is_digit = [&] { return at < word.size() && word[at] >= '0' && word[at] <= '9'; };
    double whole = 0;
    for (; is_digit(); ++at) {
        whole = 10 * whole + (word[at] - '0');
    }
    at += at < word.size() && word[at] == '.' ? 1 : 0;
    double fraction = 0;
    int decimals = 0;
    for (; is_digit(); ++at) {
        if (decimals < max_decimals) {
            fraction = 10 * fraction + (word[at] - '0');
            ++decimals;
        }
    }
    const float sum = static_cast<float>(whole) + static_cast<float>(fraction * power_of_ten(-decimals));
    if (at == word.size()) {
        return sum;
    }
    const int exponent = parse_number<int>(word.substr(at + (word[at + 1] == '+' ? 2 : 1))).value_or(0);
    return sum * static_cast<float>(power_of_ten(std::clamp(exponent, -max_exponent, max_exponent)));
}

}  // namespace

std::optional<Decimal> parse_decimal(std::string_view word) {
    word.remove_prefix(word.starts_with('+') ? 1 : 0);
    std::string respelled;
    std::optional<double> exact = parse_number<double>(word);
    if (!exact) {
        respelled = word;
        std::ranges::replace(respelled, ',', '.');
        word = respelled;
        exact = matches("*.#*", word) ? std::numeric_limits<double>::quiet_NaN() : parse_number<double>(word);
    }
    if (!exact || !std::isfinite(*exact)) {
        return exact ? std::optional(Decimal::of(*exact)) : std::nullopt;
    }
    const bool is_negative = word.starts_with('-');
    const float size = sum_of_parts(word.substr(is_negative ? 1 : 0));
    // Very large and very small numbers lose more than their last place that way.
    const bool is_near = std::abs(size - std::abs(*exact)) <= 1e-6 * std::abs(*exact) + 1e-15;
    return is_near ? Decimal{*exact, is_negative ? -size : size} : Decimal::of(*exact);
}

}  // namespace mote
