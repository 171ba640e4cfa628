#include "jobs/farm/slurm.h"

#include <algorithm>
#include <thread>

#include "base/text.h"
#include "os/process.h"

namespace mote {
namespace {

std::string command_line(std::vector<std::string> words) {
    std::ranges::transform(words, words.begin(), shell_quoted);
    return joined(words, " ");
}

std::string output_of(const Finished& result) {
    if (result.exit != 0) {
        throw MachineError("Slurm failed: {}", trimmed(result.errors + result.output));
    }
    return result.output;
}

/// Runs squeue or scancel on the job. A user's settings for them, such as SQUEUE_STATES, would hide some of its tasks.
Finished ask_about(const FarmJob& job, std::vector<std::string> command) {
    command.push_back("--name=" + job.name());
    if (!job.clusters.empty()) {
        command.push_back("--clusters=" + job.clusters);
    }
    std::vector<std::string> environment = own_environment();
    std::erase_if(environment, [](const std::string& variable) {
        return variable.starts_with("SQUEUE_") || variable.starts_with("SCANCEL_");
    });
    return run_program(command, {}, environment);
}

/// Of several clusters, sbatch picks one and prints "ID;CLUSTER". The jobs that follow must go to the same.
constexpr const char* script_start = R"(#!/bin/bash
set -euo pipefail
mkdir -p {}
cluster=({})
submitted=()
unset "${{!SCANCEL_@}}"
trap '((${{#submitted[@]}} == 0)) || scancel ${{cluster[@]+"${{cluster[@]}}"}} "${{submitted[@]}}"' ERR
)";

constexpr const char* script_step = R"(
job=$({} ${{cluster[@]+"${{cluster[@]}}"}}{} <<'END_OF_JOB'
#!/bin/bash
exec >>{}/"{}" 2>&1
{}
END_OF_JOB
)
submitted+=("${{job%%;*}}")
[[ $job != *";"* ]] || cluster=("--clusters=${{job#*;}}")
echo "{}: job $job{}"
)";

}  // namespace

std::string slurm_script(const FarmJob& job, const FarmPlan& plan) {
    const Path logs = job.output / hidden_folder / "logs";
    std::string script = fmt::format(script_start, shell_quoted(logs.string()),
                                     job.clusters.empty() ? "" : shell_quoted("--clusters=" + job.clusters));
    for (const FarmStep& step : plan.steps) {
        std::vector<std::string> options{"sbatch", "--parsable", "--nodes=1", "--ntasks=1"};
        options.insert(options.end(), job.sbatch.begin(), job.sbatch.end());
        options.insert(options.end(),
                       {"--job-name=" + job.name(), "--chdir=" + job.directory.string(), "--output=/dev/null"});
        std::string body = fmt::format("exec {}", command_line(step.command));
        std::string log = step.name + ".$SLURM_JOB_ID.log";
        if (!step.tasks.empty()) {
            options.push_back(fmt::format("--array=0-{}{}", step.tasks.size() - 1,
                                          job.throttle ? fmt::format("%{}", *job.throttle) : ""));
            body = fmt::format("tasks=({})\n{} \"${{tasks[SLURM_ARRAY_TASK_ID]}}\"", command_line(step.tasks), body);
            log = step.name + ".$SLURM_ARRAY_JOB_ID.$SLURM_ARRAY_TASK_ID.log";
        }
        const std::string dependency =
            &step == plan.steps.data() ? ""
                                       : fmt::format(" --kill-on-invalid-dep=yes \"--dependency=after{}:${{job%%;*}}\"",
                                                     step.always_runs ? "any" : "ok");
        // The script opens its own log, since Slurm takes % and \ in a path for patterns. A requeued job adds to it.
        script += fmt::format(
            script_step, command_line(options), dependency, shell_quoted(logs.string()), log, body, step.name,
            step.tasks.empty() ? ""
                               : fmt::format(", {} {}", step.tasks.size(), step.tasks.size() == 1 ? "task" : "tasks"));
    }
    return script;
}

std::string submit_to_slurm(const FarmJob& job, const FarmPlan& plan) {
    const Path script = job.output / hidden_folder / "submit.sh";
    job.save();
    write_file(script, slurm_script(job, plan));
    return output_of(run_program({"bash", script.string()}));
}

std::map<std::string, int> slurm_queue(const FarmJob& job, std::chrono::seconds patience) {
    // --all takes in hidden partitions.
    const auto ask = [&] { return ask_about(job, {"squeue", "--noheader", "--all", "--array", "--format=%T"}); };
    Finished result = ask();
    for (std::chrono::milliseconds pause(500), waited(0); result.exit != 0 && waited < patience;
         waited += pause, pause *= 2) {
        std::this_thread::sleep_for(pause);
        result = ask();
    }
    const std::string states = output_of(result);
    std::map<std::string, int> counts;
    for (const std::string_view line : split(states, '\n')) {
        // Some versions head each cluster's list with its name, even with --noheader.
        if (!trimmed(line).empty() && !line.starts_with("CLUSTER:")) {
            ++counts[lower_case(trimmed(line))];
        }
    }
    return counts;
}

void cancel_on_slurm(const FarmJob& job) {
    output_of(ask_about(job, {"scancel"}));
}

}  // namespace mote
