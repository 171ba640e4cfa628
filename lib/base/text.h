// String helpers: splitting, parsing, spelling suggestions, glob matching, escaping and text encodings.
#pragma once

#include <charconv>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace mote {

/// Converts ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);

std::string_view trimmed(std::string_view text);

/// The parts between separators, empty ones too.
std::vector<std::string_view> split(std::string_view text, char separator);

/// The runs of characters between white space.
std::vector<std::string_view> words(std::string_view text);

std::string joined(std::span<const std::string> parts, std::string_view separator);

/// The first few of `names`, with commas between them, and then how many more there are.
std::string first_few(std::span<const std::string> names);

template <class Map>
std::vector<std::string> keys_of(const Map& map) {
    std::vector<std::string> keys;
    keys.reserve(map.size());
    for (const auto& [key, value] : map) {
        keys.emplace_back(key);
    }
    return keys;
}

/// Parses the whole of `text`, whatever the locale. Empty if it is not a number of this type.
template <class Number>
std::optional<Number> parse_number(std::string_view text) {
    Number value{};
    const char* const first = text.data();
    const char* const last = first + text.size();
    const auto [end, error] = std::from_chars(first, last, value);
    return error == std::errc{} && end == last ? std::optional(value) : std::nullopt;
}

/// The hint for an error about an unknown `word`: "did you mean" the nearest of `known` if it is close, or else a list
/// of them all.
std::string suggestion(std::string_view word, std::span<const std::string> known);

/// Whether `text` fits a pattern in which `*` is any run of characters and `?` any one. Letter case does not matter.
bool matches(std::string_view pattern, std::string_view text);

/// Decodes the percent escapes of a URI, such as `%20`.
std::string percent_decoded(std::string_view text);

/// Escapes text for HTML or XML. Invalid UTF-8, and control characters other than a newline, become U+FFFD.
std::string markup_escaped(std::string_view text);

std::string to_base64(std::string_view bytes);
/// Empty if `text` is not base64.
std::optional<std::string> from_base64(std::string_view text);

/// UTF-8 without a byte-order mark, from UTF-8 or UTF-16 with or without one.
std::string decode_text(std::string bytes);

}  // namespace mote
