#include <thread>

#include "common/tool.h"
#include "core/text.h"
#include "pipeline/farm/open_job.h"
#include "pipeline/farm/slurm.h"

namespace mote {
namespace {

namespace fs = std::filesystem;

enum class Dialect : std::uint8_t { slurm, openjd };

constexpr std::array<std::string_view, 2> names_of(Dialect /*unused*/) {
    return {"slurm", "openjd"};
}

struct FarmFlags {
    std::vector<Path> inputs;
    Path output;
    std::optional<std::string> recipe;
    std::optional<std::string> frames;
    std::optional<std::string> size;
    std::optional<std::string> cache;
    std::vector<std::string> overrides;
    std::vector<std::string> passed;
    std::vector<std::string> sbatch;
    int chunk = 10;
    std::optional<Dialect> print;
    bool status = false;
    bool cancel = false;
    bool resubmit = false;
    bool wait = false;

    void declare(Parameters& parameters) {
        parameters.add("chunk", chunk, {"Frames or assets for each task.", "", at_least(1)});
        parameters.add("print", print, {"Prints the script or the template, and submits nothing."});
        parameters.add("status", status, {"Says what is done, queued and missing in the output folder."});
        parameters.add("cancel", cancel, {"Cancels its jobs."});
        parameters.add("resubmit", resubmit, {"Submits what is missing there, with the same options as before."});
        parameters.add("wait", wait, {"Returns only when the jobs have ended."});
    }

    FarmJob job() const {
        if (const int actions = int{status} + int{cancel} + int{resubmit} + int{!inputs.empty()}; actions != 1) {
            throw InputError("give just one of: something to submit, --status, --cancel and --resubmit");
        }
        if (inputs.empty()) {
            FarmJob earlier = FarmJob::load(output);
            earlier.sbatch.insert(earlier.sbatch.end(), sbatch.begin(), sbatch.end());
            return earlier;
        }
        const bool is_batch = recipe || inputs.size() > 1 || fs::is_directory(inputs.front());
        const char* const tool = recipe ? "mote-bake" : is_batch ? "mote-voxelize" : "mote-run";
        FarmJob made{{(fs::read_symlink("/proc/self/exe").parent_path() / tool).string()},
                     fs::current_path(),
                     fs::absolute(output),
                     is_batch ? std::nullopt : frames,
                     chunk,
                     sbatch};
        std::ranges::transform(inputs, std::back_inserter(made.command),
                               [](const Path& input) { return fs::absolute(input).string(); });
        const auto add = [&](const char* flag, const std::optional<std::string>& value) {
            if (value) {
                made.command.push_back(fmt::format("--{}={}", flag, *value));
            }
        };
        add("output", made.output.string());
        add("cache",
            cache || !is_batch ? std::optional(fs::absolute(cache.value_or(output / "cache")).string()) : std::nullopt);
        add("recipe", recipe && fs::exists(*recipe) ? fs::absolute(*recipe).string() : recipe);
        add("frames", is_batch ? frames : std::nullopt);
        add("size", size);
        for (const std::string& assignment : overrides) {
            add("set", assignment);
        }
        made.command.insert(made.command.end(), passed.begin(), passed.end());
        return made;
    }
};

Exit print_status(const FarmJob& job) {
    // The queue first: a task that ends in between is then counted as done, and not as lost.
    const std::map<std::string, int> queue = slurm_queue(job);
    const FarmPlan plan = plan_farm(job);
    fmt::print("done: {} of {} {}\n", plan.done, plan.total, job.is_scene() ? "frames" : "assets");
    for (const auto& [state, count] : queue) {
        fmt::print("{}: {}\n", state, count);
    }
    if (queue.empty() && !plan.missing.empty()) {
        fmt::print("missing: {}\nlogs: {}\n", plan.missing, (job.output / hidden_folder / "logs").string());
        return Exit::some_failed;
    }
    return Exit::done;
}

Exit act(const FarmFlags& flags, Report& report) {
    const FarmJob job = flags.job();
    if (flags.cancel) {
        cancel_on_slurm(job);
    } else if (!flags.status) {
        if (!flags.print && !slurm_queue(job).empty()) {
            throw InputError("{}: its jobs are still queued; see --status, or --cancel them", flags.output.string());
        }
        const FarmPlan plan = plan_farm(job);
        if (plan.steps.empty()) {
            report.note("nothing is missing");
        } else if (flags.print) {
            fmt::print("{}", flags.print == Dialect::slurm ? slurm_script(job, plan)
                                                           : to_pretty_text(open_job_template(job, plan)));
        } else {
            fmt::print("{}", submit_to_slurm(job, plan));
        }
    }
    if (flags.print || (!flags.wait && !flags.status)) {
        return Exit::done;
    }
    std::fflush(stdout);
    for (std::chrono::milliseconds pause(500); flags.wait && !slurm_queue(job).empty();
         pause = std::min<std::chrono::milliseconds>(pause * 11 / 10, std::chrono::seconds(30))) {
        std::this_thread::sleep_for(pause);
    }
    const Exit exit = print_status(job);
    return flags.cancel ? Exit::done : exit;
}

}  // namespace
}  // namespace mote

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-farm", "Runs a scene, or a batch of assets, on Slurm.");
    FarmFlags flags;
    tool.accept("INPUT", flags.inputs, "A scene; or folders of models to voxelize, or of .vdb files to bake.");
    tool.require("-o,--output", "DIR", flags.output, "Folder for the results, which every node must see.");
    tool.option("--frames", "LIST", flags.frames, "Only these frames.");
    tool.option("--set", "KEY=VALUE", flags.overrides, "Change a value of the scene or recipe.");
    tool.option("--size", "WxH", flags.size, "Size of the images, in place of the scene's.");
    tool.option("--cache", "DIR", flags.cache, "Folder for the simulation. Default: cache, in the output folder.");
    tool.option("--recipe", "FILE", flags.recipe, "Bake this onto the inputs.");
    tool.option("--pass", "FLAG", flags.passed, "For the tool that the nodes run, as in --pass=--resolution=256.");
    tool.option("--sbatch", "FLAG", flags.sbatch, "For sbatch, as in --sbatch=--cpus-per-task=16.");
    tool.settings(flags);
    return tool.run(argc, argv, [&](Report& report) { return act(flags, report); });
}
