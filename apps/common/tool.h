#pragma once

#include <memory>
#include <optional>

#include "base/function_ref.h"
#include "config/codecs.h"
#include "io/guard/output_guard.h"
#include "os/report.h"

namespace mote {

enum class Exit : std::uint8_t { done = 0, some_failed = 1, bad_input = 2, machine_failed = 3 };

/// What all tools share: flags, threads, the report, the stats file, and turning errors into exit codes.
class Tool {
public:
    Tool(const std::string& name, const std::string& summary);
    Tool(const Tool&) = delete;
    Tool& operator=(const Tool&) = delete;
    ~Tool();

    /// `names` is a flag's spellings, such as "-o,--output", or without dashes the name of an argument.
    void require(const std::string& names, const std::string& form, Path& value, const std::string& help);
    void require(const std::string& names, std::vector<Path>& values, const std::string& help);
    /// Like `require`, but the list may be empty.
    void accept(const std::string& names, std::vector<Path>& values, const std::string& help);
    void option(const std::string& names, const std::string& form, std::optional<std::string>& value,
                const std::string& help);
    /// An option that may be repeated.
    void option(const std::string& names, const std::string& form, std::vector<std::string>& values,
                const std::string& help);
    void flag(const std::string& names, bool& value, const std::string& help);

    /// A flag for each declared parameter: `voxel_size` is `--voxel-size`. They are checked just as a file's keys are.
    template <class T>
    void settings(T& value) {
        Parameters parameters;
        value.declare(parameters);
        add_parameters(parameters, [&](const Json& json) {
            if constexpr (requires { value.check(json); }) {
                value.check(json);
            }
        });
    }

    /// The work must declare its input and output files to this guard before it starts. The `--stats` file is declared
    /// already.
    OutputGuard& guard();

    /// The command line without the program's name, once `run` has it.
    const std::vector<std::string>& arguments() const;

    /// Parses the command line, does the work, and returns the process's exit code.
    int run(int argc, char** argv, FunctionRef<Exit(Report&)> work);

private:
    struct State;

    void add_parameters(const Parameters& parameters, std::function<void(const Json&)> check);

    std::unique_ptr<State> state_;
};

}  // namespace mote
