// Writes a farm plan as an Open Job Description (OpenJD) job template, revision 2023-09.
#include "jobs/farm/open_job.h"

#include <algorithm>

namespace mote {
namespace {

/// In OpenJD two braces in a row start or end a parameter, and cannot be escaped. Within the JSON of a `--set`, a space
/// between them is harmless.
std::string without_double_braces(std::string word) {
    if (std::ranges::any_of(word, [](unsigned char letter) { return letter < ' ' || letter == 0x7f; })) {
        throw InputError("{}: an Open Job Description cannot hold a new line or other control character", word);
    }
    for (std::size_t at = 0; (at = std::min(word.find("{{"), word.find("}}"))) != std::string::npos;) {
        if (!word.starts_with("--set=")) {
            throw InputError("{}: an Open Job Description cannot hold two braces in a row", word);
        }
        word.insert(at + 1, " ");
    }
    return word;
}

/// An action runs in a temporary folder, and the format has no key for another, so a shell goes there first. A step
/// also runs only if every task before it has succeeded; so where the next `always_runs`, exit 1 counts as success,
/// and that next step reports the assets that failed.
std::vector<std::string> shell_arguments(const FarmJob& job, const FarmStep& step, bool next_always_runs) {
    const std::string script = std::string(R"(cd "$1" || exit 3; shift; )") +
                               (next_always_runs ? R"("$@"; code=$?; [ $code -eq 1 ] || exit $code)" : R"(exec "$@")");
    std::vector<std::string> arguments{"-c", script, "sh", without_double_braces(job.directory.string())};
    std::ranges::transform(step.command, std::back_inserter(arguments), without_double_braces);
    return arguments;
}

}  // namespace

Json open_job_template(const FarmJob& job, const FarmPlan& plan) {
    Json steps = Json::array();
    for (const FarmStep& step : plan.steps) {
        Json entry = Json::object({{"name", step.name}});
        if (!steps.items().empty()) {
            entry.set("dependencies", Json::array({Json::object({{"dependsOn", steps.items().back().at("name")}})}));
        }
        std::vector<std::string> arguments =
            shell_arguments(job, step, &step != &plan.steps.back() && (&step + 1)->always_runs);
        if (!step.tasks.empty()) {
            constexpr std::size_t longest_value = 1024;
            if (std::ranges::max(step.tasks, {}, &std::string::size).size() > longest_value) {
                throw InputError("--chunk: a task's list of frames is too long for an Open Job Description; lower it");
            }
            const Json chunk =
                Json::object({{"name", "Chunk"}, {"type", "STRING"}, {"range", Json::array_of(step.tasks)}});
            entry.set("parameterSpace", Json::object({{"taskParameterDefinitions", Json::array({chunk})}}));
            arguments.emplace_back("{{Task.Param.Chunk}}");
        }
        const Json action = Json::object({{"command", "/bin/sh"}, {"args", Json::array_of(arguments)}});
        entry.set("script", Json::object({{"actions", Json::object({{"onRun", action}})}}));
        steps.push(entry);
    }
    return Json::object({{"specificationVersion", "jobtemplate-2023-09"}, {"name", job.name()}, {"steps", steps}});
}

}  // namespace mote
