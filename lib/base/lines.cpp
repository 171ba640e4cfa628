#include "base/lines.h"

#include <algorithm>

namespace mote {
namespace {

/// Some exporters pad their text with zero bytes, or end it with DOS's end-of-file mark.
bool is_blank(char letter) {
    return static_cast<unsigned char>(letter) <= ' ';
}

}  // namespace

bool LineReader::next_line() {
    for (line_ = {}; line_.empty() && !text_.empty(); ++number_) {
        const auto is_end = [](char letter) { return letter == '\n' || letter == '\r'; };
        const auto end = static_cast<std::size_t>(std::ranges::find_if(text_, is_end) - text_.begin());
        set_rest(text_.substr(0, end));
        text_.remove_prefix(std::min(text_.size(), end + (text_.substr(end).starts_with("\r\n") ? 2 : 1)));
    }
    return !line_.empty();
}

void LineReader::set_rest(std::string_view rest) {
    while (!rest.empty() && is_blank(rest.front())) {
        rest.remove_prefix(1);
    }
    while (!rest.empty() && is_blank(rest.back())) {
        rest.remove_suffix(1);
    }
    line_ = rest;
}

std::string_view LineReader::take_word() {
    const std::string_view word =
        line_.substr(0, static_cast<std::size_t>(std::ranges::find_if(line_, is_blank) - line_.begin()));
    set_rest(line_.substr(word.size()));
    return word;
}

Decimal LineReader::take_number() {
    const std::string_view word = take_word();
    const std::optional<Decimal> number = parse_decimal(word);
    if (word.empty()) {
        fail("it has too few numbers");
    }
    if (!number) {
        fail("\"{:.40}\" is not a number", word);
    }
    return *number;
}

}  // namespace mote
