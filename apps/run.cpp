#include "jobs/run.h"

#include "common/dry_run_flags.h"
#include "common/preview_flags.h"
#include "config/overrides.h"
#include "jobs/sweep.h"
#include "jobs/watch.h"
#include "shot/cache_writer.h"
#include "shot/frame_writer.h"

namespace mote {
namespace {

struct RunFlags : PreviewFlags {
    Path folder;
    std::optional<std::string> cache;
    bool only_simulates = false;
    ReuseSettings reuse;
    DryRunFlags dry;

    explicit RunFlags(Tool& tool) : PreviewFlags(tool), dry(tool) {
        tool.require("-o,--output", "DIR", folder, "Folder for the images.");
        tool.option("--cache", "DIR", cache,
                    "Folder for the simulation cache, so that a change of look or camera does not simulate again.");
        tool.flag("--simulate-only", only_simulates, "Bring the cache up to date, and draw nothing.");
        tool.settings(reuse);
    }
};

void print_plan(const Scene& scene, const RunJob& job, bool as_json, Report& report) {
    const RunPlan plan = plan_run(scene, job, report);
    Json work = Json::array();
    std::string text = plan.tasks.empty() ? "nothing to do\n" : "";
    for (const Task& task : plan.tasks) {
        work.push(Json::object({{"stage", task.stage}, {"what", task.what}, {"why", task.why}}));
        text += fmt::format("{} {}: {}\n", task.stage, task.what, task.why);
    }
    const Json json = Json::object(
        {{"version", DryRunFlags::format_version},
         {"frames", job.frames.size()},
         {"is_one_file", FrameWriter::writes_one_file(scene.output, FramePattern(scene.output.image.text))},
         {"simulate", format_frames(plan.to_simulate)},
         {"render", format_frames(plan.to_render)},
         {"work", work}});
    fmt::print("{}", as_json ? to_pretty_text(json) : text);
}

struct PlannedRun {
    Variant variant;
    std::string name;
    Scene scene;
    RunJob job;
};

/// Loads every variant and declares its files before any runs, so that an error in the last is reported before the
/// first renders.
std::vector<PlannedRun> plan_variants(const RunFlags& flags, OutputGuard& guard) {
    const std::vector<Variant> variants = variants_of(flags.overrides);
    const bool is_sweep = variants.size() > 1;
    if (flags.only_simulates && !flags.cache) {
        throw InputError("--simulate-only needs a --cache");
    }
    if (flags.dry.is_json && is_sweep) {
        throw InputError("--set: a list of values cannot go with --json, or to a farm; give each its own command");
    }
    std::vector<PlannedRun> runs;
    std::map<std::string, std::string> cache_folders;
    for (const Variant& variant : variants) {
        auto [scene, frames] = flags.load_shot(Showing::turntable, variant.assignments);
        PlannedRun& run = runs.emplace_back(
            PlannedRun{variant, is_sweep ? folder_of_variant(variant.choices) : "", std::move(scene)});
        run.job = {frames,
                   is_sweep ? flags.folder / run.name : flags.folder,
                   flags.cache,
                   flags.folder,
                   flags.options,
                   flags.reuse,
                   !flags.only_simulates};
        if (run.job.cache && is_sweep) {
            // Variants whose simulations have the same cache keys share a cache folder.
            *run.job.cache /=
                cache_folders.try_emplace(cache_purpose(run.scene, CacheKeys(run.scene)), run.name).first->second;
        }
        guard_run_outputs(run.scene, run.job, guard);
    }
    if (is_sweep && !flags.only_simulates) {
        guard.writes(flags.folder / "sweep.html", file_type::contact_sheet);
    }
    for (const PlannedRun& run : runs) {
        guard_inputs(run.scene, guard);
    }
    return runs;
}

void run_variants(const RunFlags& flags, OutputGuard& guard, Report& report) {
    std::vector<SweepResult> results;
    for (const auto& [variant, name, scene, job] : plan_variants(flags, guard)) {
        if (flags.dry.is_wanted()) {
            fmt::print("{}", name.empty() ? "" : name + "\n");
            print_plan(scene, job, flags.dry.is_json, report);
            continue;
        }
        if (const std::size_t reused = job.frames.size() - run_scene(scene, job, report).to_render.size(); reused > 0) {
            report.note(fmt::format("{} of {} frames were up to date", reused, job.frames.size()));
        }
        if (job.draws) {
            const FramePattern images(job.folder / scene.output.image.text);
            print_result(scene, {job.frames, images});
            results.push_back(
                {variant.choices, images.path(FrameWriter::writes_one_file(scene.output, images) ? job.frames.front()
                                                                                                 : job.frames.back())});
        }
    }
    if (results.size() > 1) {
        write_file(flags.folder / "sweep.html", sweep_sheet(results));
        fmt::print("{}\n", (flags.folder / "sweep.html").string());
    }
}

[[noreturn]] void watch_run(const RunFlags& flags, Report& report) {
    if (variants_of(flags.overrides).size() > 1 || flags.only_simulates || flags.dry.is_wanted() || flags.reuse.force) {
        throw InputError("--watch cannot go with --simulate-only, --dry-run, --force or a list of values in --set");
    }
    RunJob job{{}, flags.folder, flags.cache, flags.folder, flags.options, flags.reuse};
    const auto load = [&] {
        auto [scene, frames] = flags.load_shot(Showing::turntable, flags.overrides);
        job.frames = frames;
        if (!PreviewFlags::suits_page(scene.output.image.text)) {
            scene.output.image.text = "frame.####.png";
        }
        return std::move(scene);
    };
    const auto render = [&](const Scene& scene, const WatchedPass& pass) {
        job.retained = &pass.retained;
        job.written = pass.written;
        guard_run_outputs(scene, job, pass.guard);
        guard_inputs(scene, pass.guard);
        pass.begin(FramePattern(job.folder / scene.output.image.text),
                   std::span(job.frames).first(scene.output.atlas ? 1 : job.frames.size()));
        run_scene(scene, job, report);
    };
    watch(flags.input, flags.folder, load, render, report);
}

}  // namespace
}  // namespace mote

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-run",
              "Runs all stages of a scene, redoing only what has changed. Given a model, renders a particle turntable "
              "of it.");
    RunFlags flags(tool);
    return tool.run(argc, argv, [&](Report& report) {
        if (flags.watches) {
            watch_run(flags, report);
        }
        run_variants(flags, tool.guard(), report);
        return Exit::done;
    });
}
