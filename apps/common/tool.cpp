#include "common/tool.h"

#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <deque>

#include "base/text.h"
#include "base/version.h"
#include "common/man_page.h"
#include "jobs/batch/worker_pool.h"
#include "os/parallel.h"
#include "os/temporary_path.h"
#include "os/watchdog.h"
#include "simd/simd.h"

namespace mote {

constexpr std::array<std::string_view, 2> names_of(SimdLevel /*unused*/) {
    return {"baseline", "best"};
}

namespace {

constexpr int stats_format_version = 1;

struct MachineSettings {
    int threads = 0;
    SimdLevel simd = SimdLevel::best;
    double time_limit = ReadLimits{}.seconds;
    std::optional<int> memory_limit;

    ReadLimits limits() const { return {time_limit, static_cast<std::size_t>(memory_limit.value_or(0))}; }

    void declare(Parameters& parameters) {
        parameters.add(
            "threads", threads,
            {"Number of threads; 0 is one for each core that Slurm and cgroups allow.", "", between(0, 1024)});
        parameters.add(
            "simd", simd,
            {"SIMD instruction set: the best that the CPU has, or the baseline. Both give the same results."});
        parameters.add("time_limit", time_limit,
                       {"Refuses a model or VDB file that takes longer than this to read.", "s", above(0)});
        parameters.add(
            "memory_limit", memory_limit,
            About{"Refuses a model or VDB file that takes more memory than this to read.", "MB", at_least(1)}.otherwise(
                "half of what the process may use"));
    }
};

/// The flags made from one struct's parameters.
struct FlagGroup {
    Parameters parameters;
    std::function<void(const Json&)> check;
    std::map<std::string, std::vector<std::string>> given;
};

std::string flag_of(std::string key) {
    std::ranges::replace(key, '_', '-');
    return "--" + key;
}

Json schema_of_flag(const Parameters::Field& field) {
    Catalog unused;
    return field.describe(unused, field.about).schema;
}

bool has_type(const Json& schema, std::string_view type) {
    const Json* const found = schema.find("type");
    return found != nullptr && found->is(Json::Type::string) && found->string() == type;
}

/// What --help shows after the flag.
std::string form_of(const Json& schema) {
    if (const Json* choices = schema.find("enum")) {
        std::vector<std::string> names;
        std::ranges::transform(choices->items(), std::back_inserter(names), &Json::string);
        return joined(names, "|");
    }
    if (has_type(schema, "array")) {
        return "LIST";
    }
    return has_type(schema, "integer") ? "N" : has_type(schema, "number") ? "NUMBER" : "TEXT";
}

/// A flag's text as the JSON that a file would hold. A list may be joined by commas, or the flag repeated.
Json json_from_flag(const std::vector<std::string>& texts, const Json& schema, const SourceLocation& location) {
    Json value = texts.back();
    if (has_type(schema, "array")) {
        value = Json::array();
        for (const std::string& text : texts) {
            for (const std::string_view item : split(text, ',')) {
                value.push(json_from_flag({std::string(trimmed(item))}, schema.at("items"), location));
            }
        }
    } else if (has_type(schema, "boolean")) {
        value = texts.back() != "false";
    } else if (const std::optional<double> number = parse_number<double>(texts.back());
               number && std::isfinite(*number) && (has_type(schema, "number") || has_type(schema, "integer"))) {
        value = *number;
    }
    value.location = location;
    return value;
}

void apply(const FlagGroup& group) {
    Json json = Json::object();
    for (const Parameters::Field& field : group.parameters.fields()) {
        if (const std::vector<std::string>& texts = group.given.at(field.name); !texts.empty()) {
            const SourceLocation location{std::make_shared<Source>(Source{flag_of(field.name), {}})};
            json.set(field.name, json_from_flag(texts, schema_of_flag(field), location));
        }
    }
    group.parameters.read(json);
    group.check(json);
}

/// Prints an error and ends the process. Safe to call from a signal handler.
void exit_saying(const char* message) {
    for (const std::string_view part :
         {std::string_view("\n"), std::string_view(program_invocation_short_name), std::string_view(": error: "),
          std::string_view(message), std::string_view("\n")}) {
        [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, part.data(), part.size());
    }
    _exit(static_cast<int>(Exit::bad_input));
}

Json to_stats(const std::string& tool, const Report::Record& record) {
    return Json::object({{"version", stats_format_version},
                         {"tool", tool},
                         {"mote", version()},
                         {"counts", Json::object_of(record.counts)},
                         {"seconds", Json::object_of(record.seconds)},
                         {"machine", Json::object_of(record.facts)},
                         {"warnings", Json::array_of(record.warnings)}});
}

}  // namespace

struct Tool::State {
    CLI::App app;
    std::deque<FlagGroup> groups;
    MachineSettings machine;
    std::optional<std::string> stats;
    bool quiet = false;
    std::vector<std::string> arguments;
    OutputGuard guard;

    State(const std::string& name, const std::string& summary) : app(summary, name) {}

    Exit execute(FunctionRef<Exit(Report&)> work) {
        for (const FlagGroup& group : groups) {
            apply(group);
        }
        select_simd(machine.simd);
        Report report(stderr, quiet);
        const Watchdog watchdog(machine.limits(), worker_threads() ? abandon_task : exit_saying);
        if (stats && !worker_threads()) {
            guard.writes(*stats, file_type::stats);
        }
        Exit exit = Exit::done;
        with_threads(worker_threads().value_or(machine.threads), [&] {
            const StageTimer timer(report, "total");
            report.set_fact("simd", simd_name());
            report.raise_count("threads", thread_count());
            exit = work(report);
        });
        if (stats) {
            write_file(*stats, to_pretty_text(to_stats(app.get_name(), report.record())));
        }
        if (std::fflush(stdout) != 0) {
            throw MachineError("cannot write to standard output");
        }
        return exit;
    }

    std::string man_page() const {
        ManPage page{app.get_name(), app.get_description(), "[OPTIONS]"};
        for (const CLI::Option* option : app.get_options()) {
            const std::string form =
                option->get_positional() || option->get_type_size() == 0 ? "" : " " + option->get_type_name();
            page.entries.emplace_back(option->get_name(true, true) + form, option->get_description());
            if (option->get_required() || option->get_positional()) {
                page.usage += " " + option->get_name(option->get_positional()) + form;
            }
        }
        return page.roff();
    }

    int fail(Exit exit, std::string_view message) const {
        for (const std::string_view line : split(message, '\n')) {
            fmt::print(stderr, "{}: error: {}\n", app.get_name(), line);
        }
        return static_cast<int>(exit);
    }
};

Tool::Tool(const std::string& name, const std::string& summary) : state_(std::make_unique<State>(name, summary)) {
    state_->app.option_defaults()->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
}

Tool::~Tool() = default;

void Tool::require(const std::string& names, const std::string& form, Path& value, const std::string& help) {
    const auto store = [&value, names](const std::string& text) {
        if (text.empty()) {
            throw CLI::ValidationError(names, "the name is empty");
        }
        value = text;
    };
    state_->app.add_option_function<std::string>(names, store, help)->type_name(form)->required();
}

void Tool::require(const std::string& names, std::vector<Path>& values, const std::string& help) {
    accept(names, values, help);
    state_->app.get_option(names)->required();
}

void Tool::accept(const std::string& names, std::vector<Path>& values, const std::string& help) {
    const auto store = [&values](const std::vector<std::string>& texts) { values.assign(texts.begin(), texts.end()); };
    state_->app.add_option_function<std::vector<std::string>>(names, store, help)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
        ->type_name("PATH");
}

void Tool::option(const std::string& names, const std::string& form, std::optional<std::string>& value,
                  const std::string& help) {
    state_->app.add_option_function<std::string>(
                   names, [&value](const std::string& text) { value = text; }, help)
        ->type_name(form);
}

void Tool::option(const std::string& names, const std::string& form, std::vector<std::string>& values,
                  const std::string& help) {
    // One word each time; CLI11's own lists would swallow the arguments that follow, and split up "[1,2,3]".
    const auto store = [&values](const CLI::results_t& texts) {
        values = texts;
        return true;
    };
    state_->app.add_option(names, store, help)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)->type_name(form);
}

void Tool::flag(const std::string& names, bool& value, const std::string& help) {
    state_->app.add_flag(names, value, help);
}

void Tool::add_parameters(const Parameters& parameters, std::function<void(const Json&)> check) {
    FlagGroup& group = state_->groups.emplace_back(FlagGroup{parameters, std::move(check)});
    for (const Parameters::Field& field : parameters.fields()) {
        std::vector<std::string>& texts = group.given[field.name];
        const Json schema = schema_of_flag(field);
        const Json fallback = field.write(field.value);
        std::string help(field.about.doc);
        if (has_type(schema, "boolean")) {
            state_->app.add_flag_callback(flag_of(field.name), [&texts] { texts.emplace_back("true"); }, help);
            continue;
        }
        help += field.about.unit.empty() ? "" : fmt::format(" Unit: {}.", field.about.unit);
        if (!fallback.is(Json::Type::null) || !field.about.if_absent.empty()) {
            help +=
                fmt::format(" Default: {}.", field.about.if_absent.empty() ? to_text(fallback) : field.about.if_absent);
        }
        std::erase_if(help, [](char letter) { return letter == '`' || letter == '"'; });
        option(flag_of(field.name), form_of(schema), texts, help);
    }
}

OutputGuard& Tool::guard() {
    return state_->guard;
}

const std::vector<std::string>& Tool::arguments() const {
    return state_->arguments;
}

int Tool::run(int argc, char** argv, FunctionRef<Exit(Report&)> work) {
    settings(state_->machine);
    option("--stats", "FILE", state_->stats, "Write counts and each stage's time in seconds to this file, as JSON.");
    flag("-q,--quiet", state_->quiet, "Show no progress; warnings and errors still appear.");
    state_->app.set_version_flag("--version", fmt::format("{} {}", state_->app.get_name(), version()));
    state_->app
        .add_flag_callback(
            "--man", [&] { throw CLI::CallForVersion(state_->man_page(), 0); }, "Print the manual page, as roff.")
        ->trigger_on_parse();
    // A file-size limit should be a failed write like any other, and not kill the process.
    std::signal(SIGXFSZ, SIG_IGN);
    // Were this inherited as ignored, the kernel would drop the exit status of every program that we start.
    std::signal(SIGCHLD, SIG_DFL);
    stop_cleanly_on_signals(worker_threads() ? ""
                                             : fmt::format("{}{}: stopped\n", isatty(STDERR_FILENO) != 0 ? "\n" : "",
                                                           state_->app.get_name()));
    state_->arguments.assign(argv + 1, argv + argc);
    try {
        state_->app.parse(argc, argv);
        return static_cast<int>(state_->execute(work));
    } catch (const CLI::Success& request) {
        return state_->app.exit(request);
    } catch (const CLI::ParseError& error) {
        return state_->fail(Exit::bad_input, fmt::format("{}; see {} --help", error.what(), state_->app.get_name()));
    } catch (const InputError& error) {
        return state_->fail(Exit::bad_input, error.what());
    } catch (const std::bad_alloc& error) {
        return state_->fail(Exit::machine_failed, OutOfMemory::text_of(error));
    } catch (const std::exception& error) {
        return state_->fail(Exit::machine_failed, error.what());
    }
}

}  // namespace mote
