#include "pipeline/farm/open_job.h"

#include <algorithm>

namespace mote {
namespace {

/// Two braces in a row start or end a parameter there, and cannot be escaped. Within JSON a space between them is
/// harmless.
std::string without_double_braces(std::string word) {
    for (std::size_t at = 0; (at = std::min(word.find("{{"), word.find("}}"))) != std::string::npos;) {
        if (!word.starts_with("--set=")) {
            throw InputError("{}: an Open Job Description cannot hold two braces in a row", word);
        }
        word.insert(at + 1, " ");
    }
    return word;
}

}  // namespace

Json open_job_template(const FarmJob& job, const FarmPlan& plan) {
    Json steps = Json::array();
    for (const FarmStep& step : plan.steps) {
        Json entry = Json::object({{"name", step.name}});
        if (!steps.items().empty()) {
            entry.set("dependencies", Json::array({Json::object({{"dependsOn", steps.items().back().at("name")}})}));
        }
        std::vector<std::string> arguments;
        std::ranges::transform(step.command.begin() + 1, step.command.end(), std::back_inserter(arguments),
                               without_double_braces);
        if (!step.tasks.empty()) {
            const Json chunk =
                Json::object({{"name", "Chunk"}, {"type", "STRING"}, {"range", Json::array_of(step.tasks)}});
            entry.set("parameterSpace", Json::object({{"taskParameterDefinitions", Json::array({chunk})}}));
            arguments.emplace_back("{{Task.Param.Chunk}}");
        }
        const Json action = Json::object(
            {{"command", without_double_braces(step.command.front())}, {"args", Json::array_of(arguments)}});
        entry.set("script", Json::object({{"actions", Json::object({{"onRun", action}})}}));
        steps.push(entry);
    }
    return Json::object({{"specificationVersion", "jobtemplate-2023-09"}, {"name", job.name()}, {"steps", steps}});
}

}  // namespace mote
