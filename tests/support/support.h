#pragma once

#include <numbers>
#include <string>
#include <vector>

#include "base/function_ref.h"
#include "config/codecs.h"

namespace mote::test {

constexpr double tau = 2 * std::numbers::pi;

/// A file in the project's tree.
Path project_file(const Path& relative);

/// A folder that is removed with all that is in it.
class Scratch {
public:
    Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch();

    Path operator/(const Path& name) const { return folder_ / name; }
    Path write(const Path& name, std::string_view bytes) const;
    /// The names of all that is directly in it, hidden files too, in order.
    std::vector<std::string> names() const;

private:
    Path folder_;
};

/// Parses text as though it were the file `test.json`.
Json json(const std::string& text);

template <class T>
T settings(const std::string& text) {
    return read_settings<T>(json(text));
}

/// The message of the InputError that `work` throws, or "no error".
std::string error_of(FunctionRef<void()> work);

/// Runs `work` on each instruction set that this CPU has, with 2, 7 and 1 threads in turn, and at least once with each
/// of those. It is given a label for each run.
void on_every_machine(FunctionRef<void(const std::string&)> work);

/// Pearson's statistic for counts that should be equal, in standard deviations above its mean.
double chi_square_excess(const std::vector<int>& counts);

}  // namespace mote::test
