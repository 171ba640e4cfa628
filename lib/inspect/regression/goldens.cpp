#include "inspect/regression/goldens.h"

#include "image/movie.h"
#include "inspect/check.h"
#include "io/guard/leftovers.h"
#include "os/scratch_folder.h"
#include "scene/includes.h"
#include "scene/load_scene.h"
#include "scene/scene_files.h"
#include "scene/scene_warnings.h"
#include "shot/frame_writer.h"
#include "shot/shot.h"

namespace mote {
namespace {

namespace fs = std::filesystem;

/// The scenes to test. A valid recipe is skipped, and so is a file that draws nothing and that another includes, unless
/// they have goldens. Any other JSON is a scene, and passes or fails as one.
std::set<Path> scenes_in(const GoldenJob& job) {
    std::error_code error;
    std::set<Path> scenes;
    std::set<Path> passed_over;
    std::set<Path> drawing_nothing;
    std::set<Path> included;
    for (const fs::directory_entry& entry : fs::directory_iterator(job.scenes, error)) {
        const Path& path = entry.path();
        if ((extension_of(path) != ".json" && extension_of(path) != ".jsonc") ||
            path.filename().string().starts_with('.')) {
            continue;
        }
        scenes.insert(path);
        Diagnostics().attempt([&] {
            const Json json = read_json_file(path);
            if (is_recipe(json)) {
                read_settings<Recipe>(json);
                passed_over.insert(path);
                return;
            }
            const Json whole = merge_includes(json);
            for (const NamedFile& file : *json.location.source->files_named) {
                included.insert(file.path.lexically_normal());
            }
            if (std::ranges::none_of(std::array{"systems", "volumes", "objects"},
                                     [&](const char* key) { return whole.find(key) != nullptr; })) {
                drawing_nothing.insert(path);
            }
        });
    }
    std::erase_if(scenes, [&](const Path& path) {
        const bool is_fragment = drawing_nothing.contains(path) && included.contains(path.lexically_normal());
        return (is_fragment || passed_over.contains(path)) && visible_files(job.goldens / path.stem()).empty();
    });
    if (scenes.empty()) {
        throw InputError("{}: {}", job.scenes.string(), error ? error.message() : "there is no scene in the folder");
    }
    return scenes;
}

/// The names of the files in a folder that look like images that Mote writes.
std::vector<Path> images_in(const Path& folder) {
    std::vector<Path> images;
    for (const Path& name : visible_files(folder)) {
        if (Diagnostics().attempt([&] { require_image_format(name); })) {
            images.push_back(name);
        }
    }
    return images;
}

class SceneTest {
public:
    /// Throws an InputError if the scene cannot be drawn with the job's options.
    SceneTest(Scene scene, std::string name, const GoldenJob& job)
        : scene_(std::move(scene)),
          name_(std::move(name)),
          job_(job),
          golden_(job.goldens / name_),
          // A movie's bytes depend on its encoder, so its frames are compared as images.
          image_(Path(is_movie(scene_.output.image.text) ? OutputSettings{}.image.text : scene_.output.image.text)
                     .lexically_normal()),
          frames_(scene_.timeline.select(job.frames)) {
        FrameWriter::require_fit(scene_.output, FramePattern(image_), frames_);
    }

    const Scene& scene() const { return scene_; }

    void guard_outputs(OutputGuard& guard) const {
        if (job_.renders) {
            FrameWriter::guard_outputs(scene_.output, FramePattern(*job_.renders / name_ / image_), frames_, guard);
        }
        if (!job_.update) {
            return;
        }
        // A golden of the right name is ours to replace or remove, even if it is damaged.
        FrameWriter::guard_outputs(scene_.output, FramePattern(golden_ / image_), frames_, guard,
                                   [](const Path&) { return true; });
        for (const Path& name : job_.frames ? std::set<Path>{} : goldens()) {
            guard.writes(golden_ / name,
                         extension_of(name) == ".json" ? file_type::atlas : file_type::of_picture_or_model(name), true);
        }
    }

    std::vector<Outcome> run(Report& report) const {
        const ScratchFolder scratch;
        const Path actual = scratch / "frames";
        warn_of_idle_emitters(scene_, frames_, report);
        render_frames(scene_, {frames_, FramePattern(actual / image_), std::nullopt, job_.options}, report);
        std::set<Path> names = visible_files(actual);
        // With --frames, the goldens of other frames do not count as missing.
        names.merge(job_.frames ? std::set<Path>{} : goldens());
        std::vector<Outcome> outcomes = compare_named(golden_, actual, names, job_.diff);
        for (Outcome& outcome : outcomes) {
            const Path file = std::exchange(outcome.name, name_ + "/" + outcome.name);
            if (!fs::exists(golden_ / file)) {
                outcome.difference =
                    job_.update ? "it is new" : "it has no golden image; look at it, and then give --update";
            }
            if (job_.renders && fs::exists(actual / file)) {
                copy_file_whole(actual / file, *job_.renders / name_ / file);
            }
            if (job_.update && !fs::exists(actual / file)) {
                fs::remove(golden_ / file);
            } else if (job_.update && !outcome.difference.empty()) {
                copy_file_whole(actual / file, golden_ / file);
            }
        }
        std::vector<Path> others;
        for (const std::set<Path> own = goldens(); const Path& name : images_in(golden_)) {
            if (!own.contains(name)) {
                others.push_back(golden_ / name);
            }
        }
        warn_of_leftovers(others, fmt::format("not compared, since the scene's images are named {}", image_.string()),
                          report);
        return outcomes;
    }

private:
    /// The files in its golden folder whose names fit the scene's. No others are compared, replaced or removed.
    std::set<Path> goldens() const {
        std::set<Path> names;
        for (const Path& pattern : concatenated<Path>(
                 {{image_, AtlasWriter::description_of(image_)}, AtlasWriter::maps_of(scene_.output, image_)})) {
            const FramePattern on_disk(golden_ / pattern);
            for (const int frame : on_disk.has_number() ? on_disk.frames_on_disk() : std::vector{0}) {
                if (fs::exists(on_disk.path(frame))) {
                    names.insert(FramePattern(pattern).path(frame));
                }
            }
        }
        return names;
    }

    Scene scene_;
    std::string name_;
    const GoldenJob& job_;
    Path golden_;
    Path image_;
    std::vector<int> frames_;
};

void warn_of_orphans(const GoldenJob& job, const std::set<std::string>& names, Report& report) {
    std::vector<Path> orphans;
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(job.goldens, ignored)) {
        const std::string name = entry.path().filename().string();
        if (!names.contains(name) && !name.starts_with('.') && !images_in(entry.path()).empty()) {
            orphans.push_back(entry.path());
        }
    }
    std::ranges::sort(orphans);
    warn_of_leftovers(orphans, "goldens of no scene, which were not compared", report);
}

}  // namespace

GoldenResult test_goldens(const GoldenJob& job, FunctionRef<Scene(const Path&)> load, OutputGuard& guard,
                          Report& report) {
    struct Entry {
        std::optional<SceneTest> test;
        std::string error;
    };
    std::map<Path, Entry> entries;
    std::set<std::string> names;
    job.diff.guard_outputs(guard);
    for (const Path& path : scenes_in(job)) {
        const std::string name = path.stem().string();
        guard.reads(path);
        if (!job.update) {
            guard.keeps_out_of(job.goldens / name, "this lies among golden images, which change only under --update");
        }
        try {
            if (!names.insert(name).second) {
                throw InputError("{}: another scene is also named {}", path.string(), name);
            }
            entries[path].test.emplace(load(path), name, job);
        } catch (const InputError& error) {
            entries[path].error = error.what();
            continue;
        }
        entries[path].test->guard_outputs(guard);
    }
    for (const auto& [path, entry] : entries) {
        if (entry.test) {
            guard_inputs(entry.test->scene(), guard);
        }
    }

    GoldenResult result;
    for (auto& [path, entry] : entries) {
        report.note(path.string());
        try {
            std::ranges::move(entry.test ? entry.test->run(report) : std::vector<Outcome>{},
                              std::back_inserter(result.outcomes));
        } catch (const InputError& error) {
            entry.error = error.what();
        }
        if (!entry.error.empty()) {
            result.outcomes.push_back({path.filename().string(), entry.error});
            ++result.broken;
        }
        entry.test.reset();
    }
    warn_of_orphans(job, names, report);
    return result;
}

}  // namespace mote
