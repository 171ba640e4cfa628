#include "jobs/run.h"

#include "base/assert.h"
#include "cache/checkpoints.h"
#include "io/guard/leftovers.h"
#include "os/folder_lock.h"
#include "os/hash.h"
#include "scene/scene_warnings.h"
#include "shot/cache_writer.h"
#include "shot/frame_builder.h"
#include "shot/frame_writer.h"
#include "shot/shot.h"

namespace mote {
namespace {

/// Locks the outputs called `names` in a folder, and removes old drafts there. Returns null for an existing read-only
/// folder, which needs no lock.
std::unique_ptr<FolderLock> lock_on(const Path& folder, const std::string& names, const std::string& purpose,
                                    Report& report) {
    if (std::error_code ignored; std::filesystem::is_directory(folder, ignored) && !can_keep_records_in(folder)) {
        return nullptr;
    }
    remove_old_drafts(folder);
    remove_old_drafts(folder / hidden_folder);
    return std::make_unique<FolderLock>(folder / hidden_folder / (digest(names).substr(0, 8) + ".lock"), purpose,
                                        report);
}

void require_writable(const Workspace& workspace, std::span<const int> frames_due) {
    if (!frames_due.empty() && !workspace.is_writable()) {
        throw MachineError("{}: cannot write: the folder is read-only, and frames {} are missing or outdated",
                           workspace.folder.string(), format_frames(frames_due));
    }
}

class Run {
public:
    Run(const Scene& scene, const RunJob& job, Report& report)
        : scene_(scene),
          job_(job),
          report_(report),
          cache_(job.cache),
          cache_keys_(scene),
          workspace_{job.cache.value_or(job.workspace), cache_keys_, job.reuse,
                     format_frames(job.frames) + (job.cache ? "" : scene.output.image.text)},
          images_(job.folder / scene.output.image.text),
          is_one_file_(FrameWriter::writes_one_file(scene.output, images_)) {
        require_drawable(scene);
        FrameWriter::require_fit(scene.output, images_, job.frames);
        warn_of_idle_emitters(scene, job.frames, report);
        warn_of_gaps(scene, job.frames, report);
        shared_ = cache_keys_.of_picture();
        shared_["--gl, --splatter and --renderer"] =
            fmt::format("{} {} {}", static_cast<int>(job.options.backend), static_cast<int>(job.options.splatter),
                        static_cast<int>(job.options.renderer));
    }

    RunPlan plan() {
        RunPlan plan;
        FrameTasks frames;
        std::optional<std::string> why;
        for (const int frame : job_.frames) {
            why = is_one_file_ && frame != job_.frames.front() ? why : why_due(frame);
            if (why) {
                plan.to_render.push_back(frame);
                frames.add(frame, *why);
            }
        }
        if (plan.to_render.empty() && job_.draws) {
            return plan;
        }
        const Selection all = with_dependencies(scene_, all_simulated(scene_));
        const std::string why_streamed = cache_ ? plan_cache(plan) : "no --cache is kept";
        if (!cache_ || scene_.camera.needs_framing()) {
            workspace_.list_shape_tasks(scene_, all.shapes, plan.tasks);
        }
        if (cache_) {
            writer_->list_tasks(plan.tasks);
        } else if (!all.systems.empty() || !all.volumes.empty()) {
            plan.tasks.push_back({"simulate", format_frames(plan.to_render), why_streamed});
        }
        frames.list("render", plan.tasks);
        std::set<std::pair<std::string, std::string>> seen;
        std::erase_if(plan.tasks, [&](const Task& task) {
            return task.stage != "simulate" && !seen.emplace(task.stage, task.what).second;
        });
        return plan;
    }

    RunPlan execute() {
        const auto lock = lock_on(job_.folder, scene_.output.image.text,
                                  key_of(shared_) + (is_one_file_ ? format_frames(job_.frames) : ""), report_);
        const auto cache_lock = cache_ ? lock_on(*cache_, "", cache_purpose(scene_, cache_keys_), report_) : nullptr;
        RunPlan done = plan();
        if (writer_) {
            require_writable(workspace_, done.to_simulate);
            writer_->write(report_);
            // The cache has just been written, so drawing must not force it again.
            workspace_.settings.force = false;
        }
        report_.add_count("reused", job_.frames.size() - done.to_render.size());
        if (job_.draws && !done.to_render.empty()) {
            draw(done.to_render);
        } else if (job_.reuse.force) {
            // Mark the images as outdated, so that the runs which draw from this cache redraw them without each forcing
            // a simulation.
            std::ranges::for_each(job_.frames, [&](int frame) { remove_cache_record(images_.path(frame)); });
        }
        warn_of_leftover_files();
        return done;
    }

private:
    /// Plans the cache's update. If the cache is outdated and read-only, stops using it and returns the reason.
    std::string plan_cache(RunPlan& plan) {
        writer_.emplace(scene_, job_.draws ? plan.to_render : job_.frames, workspace_, *cache_, std::nullopt);
        plan.to_simulate = writer_->frames_due();
        plan.partitions = writer_->partitions_due();
        if (plan.to_simulate.empty() || workspace_.is_writable() || !job_.draws) {
            return "";
        }
        report_.warn(fmt::format("{}: the cache is read-only, and frames {} are missing or outdated, so it is not used",
                                 cache_->string(), format_frames(std::exchange(plan.to_simulate, {}))));
        plan.partitions.clear();
        writer_.reset();
        cache_.reset();
        workspace_.folder = job_.workspace;
        return "the --cache is read-only";
    }

    /// The frame's image, and any file that goes with it.
    std::vector<Path> files_of(int frame) const {
        const Path image = images_.path(frame);
        std::vector<Path> files{image};
        std::ranges::copy(AtlasWriter::maps_of(scene_.output, image), std::back_inserter(files));
        if (scene_.output.describes_atlas()) {
            files.push_back(AtlasWriter::description_of(image));
        }
        return files;
    }

    std::optional<std::string> why_due(int frame) const {
        const KeyInputs parts = parts_of(frame);
        for (const Path& file : files_of(frame)) {
            if (std::optional<std::string> why = workspace_.why_outdated(file, parts)) {
                return why;
            }
        }
        return std::nullopt;
    }

    /// The earliest frame whose particles are needed to draw this one.
    int earliest_needed(int frame) const {
        int first = frame;
        for (const auto& [name, system] : scene_.systems) {
            first = std::min(first, frame - static_cast<int>(earlier_frames(scene_, system, frame).size()));
        }
        return first;
    }

    void draw(const std::vector<int>& frames) {
        MOTE_ASSERT(!frames.empty() && std::ranges::is_sorted(frames));
        std::mutex mutex;
        std::set<int> unwritten(frames.begin(), frames.end());
        const auto first_needed = [&] {
            const std::lock_guard lock(mutex);
            return scene_.timeline.time_of(earliest_needed(unwritten.empty() ? frames.back() : *unwritten.begin()));
        };
        const auto written = [&](int frame) {
            const KeyInputs parts = parts_of(frame);
            for (const Path& file : files_of(frame)) {
                write_cache_record(file, parts, report_);
            }
            if (job_.written) {
                job_.written(frame);
            }
            const std::lock_guard lock(mutex);
            unwritten.erase(frame);
        };
        // A movie or a loop starts again from its first frame, so a checkpoint would be of no use to it.
        std::optional<Checkpoints> checkpoints;
        if (!cache_ && !is_one_file_ && !scene_.output.loop) {
            Checkpoints::Needs needs{
                first_needed, scene_.timeline.time_of(std::min(earliest_needed(frames.back() + 1), frames.back()))};
            // A finished shot is seldom made longer, and its folder should not hide a large file on that chance.
            if (frames.back() >= scene_.timeline.frames.numbers.back()) {
                needs.max_kept_bytes = std::size_t{64} << 20U;
            }
            checkpoints.emplace(workspace_, scene_, needs, report_);
        }
        render_frames(scene_,
                      {frames,
                       images_,
                       cache_,
                       job_.options,
                       {&workspace_, checkpoints ? &*checkpoints : nullptr, job_.retained},
                       written},
                      report_);
        if (checkpoints) {
            checkpoints->finish();
        }
    }

    void warn_of_leftover_files() const {
        if (cache_) {
            warn_of_cache_leftovers(scene_, job_.frames, *cache_, report_);
        }
        if (!job_.draws || is_one_file_) {
            return;
        }
        const std::vector<int>& timeline = scene_.timeline.frames.numbers;
        warn_of_other_frames(images_, job_.frames, timeline, report_);
        std::vector<int> outdated = images_.frames_on_disk();
        std::erase_if(outdated, [&, sequences = sequences_of(scene_)](int frame) {
            return std::ranges::binary_search(job_.frames, frame) || !std::ranges::binary_search(timeline, frame) ||
                   !is_of_other_inputs(images_.path(frame), shared_, sequences);
        });
        warn_of_leftover_frames(images_, outdated, "left over from another version of the scene, its options or Mote",
                                report_);
    }

    KeyInputs parts_of(int frame) const {
        if (!is_one_file_ && !scene_.output.loop) {
            return cache_keys_.at_frame(shared_, frame);
        }
        KeyInputs parts = shared_;
        std::string all;
        std::vector<int> numbers = is_one_file_ ? job_.frames : std::vector{frame};
        if (scene_.output.loop) {
            all = format_frames(numbers);
            numbers = frames_shown_in(scene_, numbers);
        }
        for (const int number : numbers) {
            const KeyInputs own = cache_keys_.at_frame(shared_, number);
            MOTE_ASSERT(own.files.size() >= shared_.files.size());
            all += key_of(own) + ";";
            parts.files.insert(parts.files.end(), own.files.begin() + std::ssize(shared_.files), own.files.end());
        }
        parts["its frames"] = digest(all);
        return parts;
    }

    const Scene& scene_;
    const RunJob& job_;
    Report& report_;
    std::optional<Path> cache_;
    CacheKeys cache_keys_;
    Workspace workspace_;
    FramePattern images_;
    bool is_one_file_;
    KeyInputs shared_;  ///< The key inputs that all frames share.
    std::optional<CacheWriter> writer_;
};

}  // namespace

void guard_simulation(const Scene& scene, std::span<const int> frames, const Path& folder, ParticleFormat format,
                      OutputGuard& guard) {
    CacheWriter::guard_outputs(scene, frames, folder, format, guard);
    // A scene may draw its own cache a second time, as a sequence of files, which simulating does not read.
    const std::vector<FileSequence> sequences = sequences_of(scene);
    guard_inputs(scene, guard, [&](const std::string& key, const Path& file) {
        return std::ranges::count(sequences, key, &FileSequence::key) == 0 || !has_cache_record(file);
    });
}

void simulate_to_cache(const Scene& scene, std::span<const int> frames, const Path& folder, ParticleFormat format,
                       const ReuseSettings& settings, Report& report, bool in_world_space,
                       const std::optional<Path>& source) {
    if (std::error_code ignored; source && std::filesystem::equivalent(*source, folder, ignored)) {
        throw InputError("{}: --cache would be overwritten as it is read; write to another folder", folder.string());
    }
    const auto is_made = [](const auto& volume) { return volume.second->is_made(); };
    if (scene.simulated_systems().empty() && std::ranges::none_of(scene.volumes, is_made)) {
        report.warn(fmt::format("{}: the scene has no system or volume to simulate", scene.location.source->name));
    }
    scene.warn_of_unused_shapes(report);
    warn_of_idle_emitters(scene, frames, report);
    const CacheKeys cache_keys(scene);
    const Workspace workspace{folder, cache_keys, settings, format_frames(frames)};
    const auto lock = lock_on(folder, "", cache_purpose(scene, cache_keys), report);
    const CacheWriter writer(scene, frames, workspace, folder, format, in_world_space);
    require_writable(workspace, writer.frames_due());
    writer.write(report, source);
    warn_of_cache_leftovers(scene, frames, folder, report);
    report.add_count("frames", frames.size());
}

void guard_run_outputs(const Scene& scene, const RunJob& job, OutputGuard& guard) {
    require_drawable(scene);
    if (job.draws) {
        FrameWriter::guard_outputs(scene.output, FramePattern(job.folder / scene.output.image.text), job.frames, guard,
                                   has_cache_record);
    }
    if (job.cache && can_write_in(*job.cache)) {
        CacheWriter::guard_outputs(scene, job.frames, *job.cache, std::nullopt, guard);
    }
}

RunPlan plan_run(const Scene& scene, const RunJob& job, Report& report) {
    return Run(scene, job, report).plan();
}

RunPlan run_scene(const Scene& scene, const RunJob& job, Report& report) {
    return Run(scene, job, report).execute();
}

}  // namespace mote
