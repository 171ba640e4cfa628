#include <thread>

#include "base/text.h"
#include "common/tool.h"
#include "jobs/farm/open_job.h"
#include "jobs/farm/slurm.h"
#include "scene/effects/named_scenes.h"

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
    std::optional<std::string> effect;
    std::optional<std::string> frames;
    std::optional<std::string> size;
    std::optional<std::string> cache;
    std::vector<std::string> overrides;
    std::vector<std::string> passed;
    std::vector<std::string> sbatch;
    std::optional<int> chunk;
    std::optional<int> throttle;
    std::optional<Dialect> print;
    bool status = false;
    bool cancel = false;
    bool resubmit = false;
    bool wait = false;

    void declare(Parameters& parameters) {
        parameters.add("chunk", chunk,
                       About{"Number of frames or assets in each farm task.", "", at_least(1)}.otherwise("10"));
        parameters.add("throttle", throttle,
                       About{"Maximum number of farm tasks that run at once.", "", at_least(1)}.otherwise("no limit"));
        parameters.add("print", print, {"Prints the Slurm script or the OpenJD job template, and submits nothing."});
        parameters.add("status", status, {"Reports what is done, queued and missing in the output folder."});
        parameters.add("cancel", cancel, {"Cancels the Slurm jobs of the output folder."});
        parameters.add(
            "resubmit", resubmit,
            {"Submits the work that is missing from the output folder, with the earlier options plus any given now."});
        parameters.add("wait", wait, {"Waits until the output folder's Slurm jobs have ended."});
    }

    FarmJob job() const {
        if (const int actions = int{status} + int{cancel} + int{resubmit} + int{!inputs.empty()}; actions != 1) {
            throw InputError("give just one of: something to submit, --status, --cancel and --resubmit");
        }
        if (effect && inputs.empty()) {
            throw InputError("--effect goes with a model or a folder to submit");
        }
        FarmJob made = inputs.empty() ? FarmJob::load(output) : new_job();
        add_options(made);
        return made;
    }

private:
    FarmJob new_job() const {
        constexpr int usual_chunk = 10;
        const bool is_batch = recipe || inputs.size() > 1 || fs::is_directory(inputs.front());
        if (effect && (recipe || inputs.size() > 1)) {
            throw InputError("--effect takes one model or one folder of them, and no --recipe");
        }
        const char* const tool = recipe ? "mote-bake" : is_batch && !effect ? "mote-voxelize" : "mote-run";
        FarmJob made{{(fs::read_symlink("/proc/self/exe").parent_path() / tool).string()},
                     fs::current_path(),
                     fs::absolute(output),
                     std::nullopt,
                     usual_chunk};
        std::ranges::transform(inputs, std::back_inserter(made.command),
                               [](const Path& input) { return fs::absolute(input).string(); });
        made.command.push_back("--output=" + made.output.string());
        if (effect) {
            // A node may not have the same MOTE_EFFECTS.
            const std::optional<Path> file = find_effect(*effect).file;
            made.command.push_back("--effect=" + (file ? fs::absolute(*file).string() : *effect));
        }
        if (!is_batch && !cache) {
            made.command.push_back("--cache=" + (made.output / "cache").string());
        }
        for (const char* variable : {"SLURM_CLUSTERS", "SBATCH_CLUSTERS"}) {
            const char* const value = std::getenv(variable);
            made.clusters = value != nullptr ? value : made.clusters;
        }
        return made;
    }

    /// Appends this command line's options to the job. They follow any earlier ones, and so override them.
    void add_options(FarmJob& job) const {
        const auto add = [&](const char* flag, const std::optional<std::string>& value) {
            if (value) {
                job.command.push_back(fmt::format("--{}={}", flag, *value));
            }
        };
        add("cache", cache ? std::optional(fs::absolute(*cache).string()) : std::nullopt);
        add("recipe", recipe && fs::exists(*recipe) ? fs::absolute(*recipe).string() : recipe);
        add("frames", job.is_scene() ? std::nullopt : frames);
        add("size", size);
        for (const std::string& assignment : overrides) {
            add("set", assignment);
        }
        job.pass(passed);
        job.add_sbatch_flags(sbatch);
        job.frames = job.is_scene() && frames ? frames : job.frames;
        job.chunk = chunk.value_or(job.chunk);
        job.throttle = throttle ? throttle : job.throttle;
    }
};

Exit print_status(FarmJob job, Report& report) {
    job.force = false;
    // The queue first: a task that ends in between is then counted as done, and not as lost.
    const std::map<std::string, int> queue = slurm_queue(job);
    const FarmPlan plan = plan_farm(job, report);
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

/// Whether the output folder has queued jobs, on this job's cluster or on the one that the folder's last job went to.
bool is_queued(const FarmJob& job) {
    FarmJob earlier = job;
    Diagnostics().attempt([&] { earlier = FarmJob::load(job.output); });
    return !slurm_queue(job).empty() || (earlier.clusters != job.clusters && !slurm_queue(earlier).empty());
}

Exit act(const FarmFlags& flags, Report& report) {
    const FarmJob job = flags.job();
    if (flags.cancel) {
        cancel_on_slurm(job);
    } else if (!flags.status) {
        if (!flags.print && is_queued(job)) {
            throw InputError("{}: its jobs are still queued; see --status, or --cancel them", flags.output.string());
        }
        const FarmPlan plan = plan_farm(job, report);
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
    for (std::chrono::milliseconds pause(500); flags.wait && !slurm_queue(job, std::chrono::minutes(2)).empty();
         pause = std::min<std::chrono::milliseconds>(pause * 11 / 10, std::chrono::seconds(30))) {
        std::this_thread::sleep_for(pause);
    }
    const Exit exit = print_status(job, report);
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
    tool.option("--frames", "LIST", flags.frames, "Process only these frames: 7, 1-96 or 1-96x2, joined by commas.");
    tool.option("--set", "KEY=VALUE", flags.overrides, "Change a value of the scene or recipe.");
    tool.option("--size", "WxH", flags.size, "Image size in pixels. Overrides the scene's size.");
    tool.option("--cache", "DIR", flags.cache,
                "Folder for the simulation cache. Default: cache, in the output folder.");
    tool.option("--effect", "NAME", flags.effect,
                "An effect to make a shot of the model, or of each model in the folder.");
    tool.option("--recipe", "FILE", flags.recipe, "A recipe or preset to bake onto the input .vdb files.");
    tool.option("--pass", "FLAG", flags.passed,
                "A flag to pass to the tool that the nodes run, as in --pass=--resolution=256.");
    tool.option("--sbatch", "FLAG", flags.sbatch, "A flag to pass to sbatch, as in --sbatch=--cpus-per-task=16.");
    tool.settings(flags);
    return tool.run(argc, argv, [&](Report& report) { return act(flags, report); });
}
