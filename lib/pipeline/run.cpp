#include "pipeline/run.h"

#include "core/folder_lock.h"
#include "core/hash.h"
#include "pipeline/cache_writer.h"
#include "pipeline/frame_builder.h"
#include "pipeline/frame_writer.h"
#include "pipeline/reuse/checkpoints.h"
#include "pipeline/shot.h"

namespace mote {
namespace {

FolderLock lock_on(const Path& folder, const std::string& names, const std::string& purpose, Report& report) {
    remove_old_drafts(folder);
    remove_old_drafts(folder / hidden_folder);
    return {folder / hidden_folder / (digest(names).substr(0, 8) + ".lock"), purpose, report};
}

class Run {
public:
    Run(const Scene& scene, const RunJob& job)
        : scene_(scene),
          job_(job),
          fingerprints_(scene),
          workspace_{job.cache.value_or(job.workspace), fingerprints_, job.reuse},
          images_(job.folder / scene.output.image.text),
          is_one_file_(FrameWriter::writes_one_file(scene.output, images_)) {
        require_something_to_draw(scene);
        FrameWriter::require_fit(scene.output, images_, job.frames);
    }

    RunPlan plan() {
        RunPlan plan;
        FrameChores frames;
        std::optional<std::string> why;
        for (const int frame : job_.frames) {
            why = is_one_file_ && frame != job_.frames.front()
                      ? why
                      : workspace_.why_outdated(images_.path(frame), parts_of(frame));
            if (why) {
                plan.to_render.push_back(frame);
                frames.add(frame, *why);
            }
        }
        if (plan.to_render.empty()) {
            return plan;
        }
        const Selection all = with_causes(scene_, all_simulated(scene_));
        if (!job_.cache || scene_.camera.needs_framing()) {
            workspace_.list_shape_chores(scene_, all.shapes, plan.chores);
        }
        if (job_.cache) {
            writer_.emplace(scene_, plan.to_render, workspace_, *job_.cache, std::nullopt);
            writer_->list_chores(plan.chores);
            plan.to_simulate = writer_->frames_due();
        } else if (!all.systems.empty() || !all.volumes.empty()) {
            plan.chores.push_back({"simulate", format_frames(plan.to_render), "no --cache is kept"});
        }
        frames.list("render", plan.chores);
        std::set<std::pair<std::string, std::string>> seen;
        std::erase_if(plan.chores, [&](const Chore& chore) {
            return chore.stage != "simulate" && !seen.emplace(chore.stage, chore.what).second;
        });
        return plan;
    }

    RunPlan execute(Report& report) {
        const FolderLock lock = lock_on(job_.folder, scene_.output.image.text, key_of(parts_of(std::nullopt)), report);
        if (!job_.cache) {
            return execute_locked(report);
        }
        const FolderLock cache_lock = lock_on(*job_.cache, "", cache_purpose(scene_, fingerprints_), report);
        return execute_locked(report);
    }

private:
    RunPlan execute_locked(Report& report) {
        RunPlan done = plan();
        if (writer_) {
            writer_->write(report);
            // What it has just made need not be forced again.
            workspace_.settings.force = false;
        }
        report.add_count("reused", job_.frames.size() - done.to_render.size());
        if (job_.draws && !done.to_render.empty()) {
            draw(done.to_render, report);
        }
        return done;
    }

    void draw(const std::vector<int>& frames, Report& report) {
        std::mutex mutex;
        std::set<int> unwritten(frames.begin(), frames.end());
        const auto first_needed = [&] {
            const std::lock_guard lock(mutex);
            const int frame = unwritten.empty() ? frames.back() : *unwritten.begin();
            int first = frame;
            for (const auto& [name, system] : scene_.systems) {
                first = std::min(first, frame - static_cast<int>(earlier_frames(scene_, system, frame).size()));
            }
            return scene_.timeline.time_of(first);
        };
        const auto written = [&](int frame) {
            write_receipt(images_.path(frame), parts_of(frame));
            const std::lock_guard lock(mutex);
            unwritten.erase(frame);
        };
        // A movie starts again from its first frame, so a checkpoint would be of no use to it.
        std::optional<Checkpoints> checkpoints;
        if (!job_.cache && !is_one_file_) {
            checkpoints.emplace(workspace_, scene_, first_needed, report);
        }
        render_frames(
            scene_,
            {frames, images_, job_.cache, job_.options, {&workspace_, checkpoints ? &*checkpoints : nullptr}, written},
            report);
        if (checkpoints) {
            checkpoints->clear();
        }
    }

    Parts parts_of(std::optional<int> frame) const {
        Parts parts = fingerprints_.of_picture(frame);
        parts["--gl and --splatter"] =
            fmt::format("{} {}", static_cast<int>(job_.options.backend), static_cast<int>(job_.options.splatter));
        if (is_one_file_) {
            std::string all;
            for (const int number : job_.frames) {
                all += fmt::format("{} {};", number, key_of(fingerprints_.of_picture(number)));
            }
            parts["its frames"] = digest(all);
        }
        return parts;
    }

    const Scene& scene_;
    const RunJob& job_;
    Fingerprints fingerprints_;
    Workspace workspace_;
    FramePattern images_;
    bool is_one_file_;
    std::optional<CacheWriter> writer_;
};

}  // namespace

void simulate_to_cache(const Scene& scene, std::span<const int> frames, const Path& folder, ParticleFormat format,
                       const ReuseSettings& settings, Report& report) {
    const auto is_made = [](const auto& volume) { return volume.second->is_made(); };
    if (scene.simulated_systems().empty() && std::ranges::none_of(scene.volumes, is_made)) {
        report.warn(fmt::format("{}: the scene has no system or volume to simulate", scene.place.source->name));
    }
    scene.warn_of_unused_shapes(report);
    const Fingerprints fingerprints(scene);
    const Workspace workspace{folder, fingerprints, settings};
    const FolderLock lock = lock_on(folder, "", cache_purpose(scene, fingerprints), report);
    CacheWriter(scene, frames, workspace, folder, format).write(report);
    report.add_count("frames", frames.size());
}

RunPlan plan_run(const Scene& scene, const RunJob& job) {
    return Run(scene, job).plan();
}

RunPlan run_scene(const Scene& scene, const RunJob& job, Report& report) {
    return Run(scene, job).execute(report);
}

}  // namespace mote
