#include "jobs/run.h"

#include "base/text.h"
#include "common/batch_flags.h"
#include "common/preview_flags.h"
#include "config/overrides.h"
#include "image/movie.h"
#include "jobs/batch/shot_conversion.h"
#include "jobs/sweep.h"
#include "jobs/watch.h"
#include "scene/effects/effect.h"
#include "shot/cache_writer.h"
#include "shot/frame_writer.h"

namespace mote {
namespace {

struct RunFlags : PreviewFlags {
    Path output;
    std::optional<std::string> cache;
    std::optional<std::string> html;
    std::optional<std::string> shard;
    bool only_simulates = false;
    ReuseSettings reuse;
    DryRunFlags dry;

    explicit RunFlags(Tool& tool) : PreviewFlags(tool), dry(tool) {
        tool.require("-o,--output", "DIR", output, "Folder for the images; or a movie, such as shot.mp4.");
        tool.option("--cache", "DIR", cache,
                    "Folder for the simulation cache, so that a change of look or camera does not simulate again.");
        tool.flag("--simulate-only", only_simulates, "Bring the cache up to date, and draw nothing.");
        tool.option("--html", "FILE", html, "For a folder of models, write an HTML contact sheet to this file.");
        tool.option("--shard", "N/M", shard,
                    "For a folder of models, render only every Mth from the Nth on. A last run without --shard writes "
                    "the manifest.");
        tool.settings(reuse);
    }

    bool names_movie() const {
        std::error_code ignored;
        return is_movie(output) && !std::filesystem::is_directory(output, ignored);
    }
    /// The folder that holds any movie.
    Path movie_folder() const { return output.has_parent_path() ? output.parent_path() : "."; }

    /// The shot of a file, and the job that renders it into the output.
    std::pair<Scene, RunJob> plan(const Path& file, std::vector<std::string> assignments) const {
        // Scripts for version 1 expect a folder, whatever its name.
        const bool writes_movie =
            names_movie() && (effect || load(file, Showing::turntable, assignments).version.number > 1);
        if (writes_movie && !sheet) {
            assignments.push_back("output.image=" + to_text(output.filename().string()));
        }
        auto shot = load_shot(file, Showing::turntable, assignments);
        const Path folder = writes_movie ? movie_folder() : output;
        return {std::move(shot.first), RunJob{shot.second, folder, cache, folder, options, reuse, !only_simulates}};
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
         {"partitions", format_frames(plan.partitions)},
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
        auto [scene, job] = flags.plan(flags.input, variant.assignments);
        PlannedRun& run = runs.emplace_back(
            PlannedRun{variant, is_sweep ? folder_of_variant(variant.choices) : "", std::move(scene), std::move(job)});
        run.job.folder = is_sweep ? run.job.folder / run.name : run.job.folder;
        if (run.job.cache && is_sweep) {
            // Variants whose simulations have the same cache keys share a cache folder.
            *run.job.cache /=
                cache_folders.try_emplace(cache_purpose(run.scene, CacheKeys(run.scene)), run.name).first->second;
        }
        guard_run_outputs(run.scene, run.job, guard);
    }
    if (is_sweep && !flags.only_simulates) {
        guard.writes(runs.front().job.workspace / "sweep.html", file_type::contact_sheet);
    }
    for (const PlannedRun& run : runs) {
        guard_inputs(run.scene, guard);
    }
    return runs;
}

void run_variants(const RunFlags& flags, OutputGuard& guard, Report& report) {
    std::vector<SweepResult> results;
    const std::vector<PlannedRun> runs = plan_variants(flags, guard);
    if (flags.names_movie() && runs.front().job.workspace == flags.output) {
        report.warn(fmt::format("{}: for a scene of version 1 this is a folder; for a movie, add --set output.image={}",
                                flags.output.string(), flags.output.filename().string()));
    }
    for (const auto& [variant, name, scene, job] : runs) {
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
        const Path page = runs.front().job.workspace / "sweep.html";
        write_file(page, sweep_sheet(results));
        fmt::print("{}\n", page.string());
    }
}

[[noreturn]] void watch_run(const RunFlags& flags, Report& report) {
    if (variants_of(flags.overrides).size() > 1 || flags.only_simulates || flags.dry.is_wanted() || flags.reuse.force) {
        throw InputError("--watch cannot go with --simulate-only, --dry-run, --force or a list of values in --set");
    }
    if (flags.effect && flags.names_movie()) {
        throw InputError("{}: --watch writes frames, not a movie; give -o a folder", flags.output.string());
    }
    RunJob job{{}, flags.output, flags.cache, flags.output, flags.options, flags.reuse};
    const auto load = [&] {
        auto [scene, frames] = flags.load_shot(flags.input, Showing::turntable, flags.overrides);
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
    watch(flags.input, flags.output, load, render, report);
}

Exit run_library(const RunFlags& flags, Tool& tool, Report& report) {
    if (flags.watches || flags.cache || flags.only_simulates || variants_of(flags.overrides).size() > 1) {
        throw InputError(
            "{}: a folder of models cannot go with --watch, --cache, --simulate-only or a list of values in --set",
            flags.input.string());
    }
    const Path output = flags.names_movie() ? flags.movie_folder() : flags.output;
    if (std::error_code ignored; std::filesystem::equivalent(flags.input, output, ignored)) {
        throw InputError("{}: a later run would take these frames for models; write to another folder",
                         output.string());
    }
    // A misspelt effect would otherwise fail once for each model.
    require_effect(find_effect(*flags.effect));
    // What decides the names of the outputs in the manifest. Each shot's own records tell whether they are current.
    const std::string fingerprint =
        fmt::format("run {} {} {} {} {} {} {}", *flags.effect, joined(flags.overrides, " "), flags.frames.value_or(""),
                    flags.size.value_or(""), flags.sheet.value_or(""), flags.is_draft,
                    flags.names_movie() ? flags.output.filename().string() : "");
    const ShotConversion conversion(flags.input, fingerprint, [&](const Path& model, const Path& folder) {
        auto shot = flags.plan(model, flags.overrides);
        shot.second.folder = shot.second.workspace = folder;
        return shot;
    });
    const BatchSettings settings{flags.html ? std::optional(FileName{*flags.html}) : std::nullopt, flags.reuse.force,
                                 flags.shard};
    return run_batch({conversion, {flags.input}, output, settings, tool.arguments()}, flags.dry, tool.guard(), report);
}

}  // namespace
}  // namespace mote

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-run",
              "Runs all stages of a scene, redoing only what has changed. Given a model, renders a particle turntable "
              "of it, or with --effect a finished shot; given a folder too, one of each model.");
    RunFlags flags(tool);
    return tool.run(argc, argv, [&](Report& report) {
        if (flags.reuse.partition && !flags.only_simulates) {
            throw InputError("--partition needs --simulate-only, since a picture has all partitions");
        }
        if (std::error_code ignored; flags.effect && std::filesystem::is_directory(flags.input, ignored)) {
            return run_library(flags, tool, report);
        }
        if (flags.html || flags.shard) {
            throw InputError("--html and --shard are for a folder of models and an --effect");
        }
        if (flags.watches) {
            watch_run(flags, report);
        }
        run_variants(flags, tool.guard(), report);
        return Exit::done;
    });
}
