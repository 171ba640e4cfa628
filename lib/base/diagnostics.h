#pragma once

#include <algorithm>
#include <string>

#include "base/error.h"

namespace mote {

/// Collects input errors, so that one run can report them all.
class Diagnostics {
public:
    /// Runs `work`, and records any InputError that it throws. Returns whether it succeeded. Calls `raise` once more
    /// than 100 lines are recorded.
    template <class Work>
    bool attempt(const Work& work) {
        constexpr int max_lines = 100;
        try {
            work();
            return true;
        } catch (const InputError& error) {
            lines_ += (lines_.empty() ? "" : "\n") + std::string(error.what());
        }
        if (std::ranges::count(lines_, '\n') >= max_lines) {
            raise();
        }
        return false;
    }

    bool empty() const { return lines_.empty(); }
    bool mentions(const std::string& text) const { return lines_.find(text) != std::string::npos; }

    /// If any errors were recorded, throws one InputError with a line for each.
    void raise() const {
        if (!empty()) {
            throw InputError("{}", lines_);
        }
    }

private:
    std::string lines_;
};

}  // namespace mote
