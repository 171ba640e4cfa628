// Reading of text formats that have one statement to a line.
#pragma once

#include "base/decimal.h"
#include "base/error.h"

namespace mote {

/// Walks through the lines of a text that are not blank, and through the words of each. Lines may end in LF, CR LF or
/// CR.
class LineReader {
public:
    explicit LineReader(std::string_view text) : text_(text) {}

    /// Moves to the next line that is not blank. False at the end of the text.
    bool next_line();
    /// Counted from 1.
    std::size_t line_number() const { return number_; }

    /// What is left of the line, without white space around it.
    std::string_view rest() const { return line_; }
    void set_rest(std::string_view rest);
    /// Drops what follows a `#`.
    void drop_comment() { set_rest(line_.substr(0, line_.find('#'))); }
    /// Empty at the end of the line.
    std::string_view take_word();
    /// Throws an InputError unless the next word is a number.
    Decimal take_number();

    /// Throws an InputError that starts with the line's number.
    template <class... Args>
    [[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) const {
        throw InputError("line {}: {}", number_, fmt::format(format, std::forward<Args>(args)...));
    }

private:
    std::string_view text_;
    std::string_view line_;
    std::size_t number_ = 0;
};

}  // namespace mote
