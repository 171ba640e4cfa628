#include "base/text.h"

#include <fmt/format.h>
#include <fnmatch.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <bit>
#include <memory>
#include <numeric>
#include <utility>

namespace mote {
namespace {

constexpr std::string_view white_space = " \t\r\n";
constexpr std::string_view base64_digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// The letters that must be added, dropped, changed or swapped with a neighbour: the optimal string alignment distance.
std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    std::vector<std::size_t> above = row;
    for (std::size_t line = 1; line <= a.size(); ++line) {
        const std::vector<std::size_t> two_above = std::exchange(above, row);
        row[0] = line;
        for (std::size_t column = 1; column <= b.size(); ++column) {
            const std::size_t changed = above[column - 1] + (a[line - 1] == b[column - 1] ? 0 : 1);
            row[column] = std::min({changed, above[column] + 1, row[column - 1] + 1});
            if (line > 1 && column > 1 && a[line - 1] == b[column - 2] && a[line - 2] == b[column - 1]) {
                row[column] = std::min(row[column], two_above[column - 2] + 1);
            }
        }
    }
    return row.back();
}

/// The iconv name of the UTF-16 encoding of `bytes`, or null. Without a byte-order mark, UTF-16 is recognised by the
/// zero byte beside the ASCII character that our files start with.
const char* utf16_flavour(std::string_view bytes) {
    if (bytes.size() < 2) {
        return nullptr;
    }
    if (bytes.starts_with("\xff\xfe") || (bytes[0] != 0 && bytes[1] == 0)) {
        return "UTF-16LE";
    }
    return bytes.starts_with("\xfe\xff") || (bytes[0] == 0 && bytes[1] != 0) ? "UTF-16BE" : nullptr;
}

/// Bytes that are not valid in `encoding` come back unchanged, for the parser to refuse.
std::string utf8_from(const char* encoding, std::string bytes) {
    const std::unique_ptr<void, int (*)(iconv_t)> converter(iconv_open("UTF-8", encoding), iconv_close);
    std::string result(2 * bytes.size(), '\0');
    char* input = bytes.data();
    char* output = result.data();
    std::size_t input_left = bytes.size();
    std::size_t output_left = result.size();
    iconv(converter.get(), &input, &input_left, &output, &output_left);
    result.resize(result.size() - output_left);
    return input_left == 0 ? result : bytes;
}

}  // namespace

std::string lower_case(std::string_view text) {
    std::string result(text);
    for (char& letter : result) {
        if (letter >= 'A' && letter <= 'Z') {
            letter = static_cast<char>(letter - 'A' + 'a');
        }
    }
    return result;
}

std::string_view trimmed(std::string_view text) {
    const std::size_t first = text.find_first_not_of(white_space);
    return first == std::string_view::npos ? "" : text.substr(first, text.find_last_not_of(white_space) + 1 - first);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
    std::vector<std::string_view> parts;
    for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
        parts.push_back(text.substr(0, end));
        text.remove_prefix(end + 1);
    }
    parts.push_back(text);
    return parts;
}

std::vector<std::string_view> words(std::string_view text) {
    std::vector<std::string_view> result;
    for (text = trimmed(text); !text.empty(); text = trimmed(text.substr(result.back().size()))) {
        result.push_back(text.substr(0, text.find_first_of(white_space)));
    }
    return result;
}

std::string joined(std::span<const std::string> parts, std::string_view separator) {
    std::string result;
    for (std::size_t index = 0; index < parts.size(); ++index) {
        result += index == 0 ? "" : separator;
        result += parts[index];
    }
    return result;
}

std::string suggestion(std::string_view word, std::span<const std::string> known) {
    if (known.empty()) {
        return "there are none to choose from";
    }
    const std::string written = lower_case(word);
    const auto distance = [&](const std::string& name) { return edit_distance(written, lower_case(name)); };
    const std::string& nearest = *std::ranges::min_element(known, {}, distance);
    // Typos change at most a third of a word. Beyond two edits in a short word, or three in any, it is another word.
    const std::size_t longer = std::max(word.size(), nearest.size());
    if (distance(nearest) <= std::min<std::size_t>(longer / 3, longer < 12 ? 2 : 3)) {
        return fmt::format("did you mean \"{}\"?", nearest);
    }
    return fmt::format("choose from: {}", joined(known, ", "));
}

bool matches(std::string_view pattern, std::string_view text) {
    const std::string wanted = lower_case(pattern);
    const std::string given = lower_case(text);
    return wanted == given || fnmatch(wanted.c_str(), given.c_str(), FNM_NOESCAPE) == 0;
}

std::string percent_decoded(std::string_view text) {
    std::string result;
    for (std::size_t at = 0; at < text.size(); ++at) {
        unsigned char letter = text[at];
        if (letter == '%' && at + 2 < text.size() &&
            text.substr(at + 1, 2).find_first_not_of("0123456789abcdefABCDEF") == std::string_view::npos) {
            std::from_chars(&text[at + 1], &text[at + 1] + 2, letter, 16);
            at += 2;
        }
        result += static_cast<char>(letter);
    }
    return result;
}

std::string markup_escaped(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const auto lead = static_cast<unsigned char>(text[0]);
        const auto size = static_cast<std::size_t>(std::max(std::countl_one(lead), 1));
        std::uint32_t code = lead & (size == 1 ? 0xffU : 0x7fU >> size);
        bool is_sound = size <= std::min<std::size_t>(text.size(), 4) && (size > 1 || lead < 0x80);
        for (std::size_t index = 1; is_sound && index < size; ++index) {
            is_sound = (static_cast<unsigned char>(text[index]) & 0xc0U) == 0x80;
            code = code << 6U | (static_cast<unsigned char>(text[index]) & 0x3fU);
        }
        const bool is_allowed = code == '\n' || (code >= ' ' && code < 0xd800) || (code >= 0xe000 && code < 0xfffe) ||
                                (code >= 0x10000 && code < 0x110000);
        code = is_sound && is_allowed ? code : 0xfffd;
        const bool is_plain =
            code < 0x7f && std::string_view("&<>\"'\n").find(static_cast<char>(code)) == std::string_view::npos;
        result += is_plain ? std::string(1, static_cast<char>(code)) : "&#" + std::to_string(code) + ";";
        text.remove_prefix(is_sound ? size : 1);
    }
    return result;
}

std::string to_base64(std::string_view bytes) {
    std::string text;
    unsigned pending = 0;
    unsigned bits = 0;
    for (const unsigned char byte : bytes) {
        pending = (pending << 8U) | byte;
        for (bits += 8; bits >= 6; bits -= 6) {
            text += base64_digits[(pending >> (bits - 6)) & 63U];
        }
    }
    if (bits > 0) {
        text += base64_digits[(pending << (6 - bits)) & 63U];
    }
    return text.append(-text.size() % 4, '=');
}

std::optional<std::string> from_base64(std::string_view text) {
    std::array<int, 256> values{};
    values.fill(-1);
    for (std::size_t value = 0; value < base64_digits.size(); ++value) {
        values[static_cast<unsigned char>(base64_digits[value])] = static_cast<int>(value);
    }
    std::string bytes;
    unsigned pending = 0;
    unsigned bits = 0;
    for (const unsigned char digit : text.substr(0, text.find_last_not_of('=') + 1)) {
        if (values[digit] < 0) {
            return std::nullopt;
        }
        pending = (pending << 6U) | static_cast<unsigned>(values[digit]);
        bits += 6;
        if (bits >= 8) {
            bits -= 8;
            bytes += static_cast<char>(pending >> bits);
        }
    }
    return bytes;
}

std::string decode_text(std::string bytes) {
    if (const char* encoding = utf16_flavour(bytes)) {
        bytes = utf8_from(encoding, std::move(bytes));
    }
    constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";
    if (bytes.starts_with(byte_order_mark)) {
        bytes.erase(0, byte_order_mark.size());
    }
    return bytes;
}

std::string first_few(std::span<const std::string> names) {
    constexpr std::size_t few = 5;
    return names.size() <= few
               ? joined(names, ", ")
               : joined(names.first(few), ", ") + " and " + std::to_string(names.size() - few) + " more";
}

}  // namespace mote
