#include "pipeline/farm/slurm.h"

#include <algorithm>

#include "core/process.h"
#include "core/text.h"

namespace mote {
namespace {

std::string command_line(std::vector<std::string> words) {
    std::ranges::transform(words, words.begin(), shell_quoted);
    return joined(words, " ");
}

std::string output_of(const std::vector<std::string>& command) {
    const Finished result = run_program(command);
    if (result.exit != 0) {
        throw MachineError("Slurm failed: {}", trimmed(result.errors + result.output));
    }
    return result.output;
}

}  // namespace

std::string slurm_script(const FarmJob& job, const FarmPlan& plan) {
    const Path logs = job.output / hidden_folder / "logs";
    std::string script = fmt::format("#!/bin/bash\nset -euo pipefail\nmkdir -p {}\n", shell_quoted(logs.string()));
    for (const FarmStep& step : plan.steps) {
        std::vector<std::string> options{"sbatch", "--parsable", "--nodes=1", "--ntasks=1"};
        options.insert(options.end(), job.sbatch.begin(), job.sbatch.end());
        options.insert(options.end(),
                       {"--job-name=" + job.name(), "--chdir=" + job.directory.string(), "--output=/dev/null"});
        std::string body = fmt::format("exec {}", command_line(step.command));
        std::string log = step.name + ".$SLURM_JOB_ID.log";
        if (!step.tasks.empty()) {
            options.push_back(fmt::format("--array=0-{}", step.tasks.size() - 1));
            body = fmt::format("tasks=({})\n{} \"${{tasks[SLURM_ARRAY_TASK_ID]}}\"", command_line(step.tasks), body);
            log = step.name + ".$SLURM_ARRAY_JOB_ID.$SLURM_ARRAY_TASK_ID.log";
        }
        const std::string dependency =
            &step == plan.steps.data() ? ""
                                       : fmt::format(" --kill-on-invalid-dep=yes \"--dependency=after{}:${{job%%;*}}\"",
                                                     step.always_runs ? "any" : "ok");
        // The script opens its own log, since Slurm takes % and \ in a path for patterns.
        script += fmt::format(
            "\njob=$({}{} <<'END_OF_JOB'\n#!/bin/bash\nexec >{}/\"{}\" 2>&1\n{}\nEND_OF_JOB\n)\necho \"{}: job "
            "$job{}\"\n",
            command_line(options), dependency, shell_quoted(logs.string()), log, body, step.name,
            step.tasks.empty() ? ""
                               : fmt::format(", {} {}", step.tasks.size(), step.tasks.size() == 1 ? "task" : "tasks"));
    }
    return script;
}

std::string submit_to_slurm(const FarmJob& job, const FarmPlan& plan) {
    const Path script = job.output / hidden_folder / "submit.sh";
    job.save();
    write_file(script, slurm_script(job, plan));
    return output_of({"bash", script.string()});
}

std::map<std::string, int> slurm_queue(const FarmJob& job) {
    const std::string states = output_of({"squeue", "--noheader", "--array", "--format=%T", "--name=" + job.name()});
    std::map<std::string, int> counts;
    for (const std::string_view state : words(states)) {
        ++counts[lower_case(state)];
    }
    return counts;
}

void cancel_on_slurm(const FarmJob& job) {
    output_of({"scancel", "--name=" + job.name()});
}

}  // namespace mote
