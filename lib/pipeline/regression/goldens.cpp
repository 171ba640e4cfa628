#include "pipeline/regression/goldens.h"

#include "core/scratch_folder.h"
#include "image/movie.h"
#include "pipeline/check.h"
#include "pipeline/shot.h"

namespace mote {
namespace {

namespace fs = std::filesystem;

std::set<Path> scenes_in(const Path& folder) {
    std::error_code error;
    std::set<Path> scenes;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
        const Path& path = entry.path();
        bool is_scene = (extension_of(path) == ".json" || extension_of(path) == ".jsonc") &&
                        !path.filename().string().starts_with('.');
        // One that cannot be parsed counts as a scene, and will fail as one.
        Faults().attempt([&] { is_scene = is_scene && !is_recipe(read_json_file(path)); });
        if (is_scene) {
            scenes.insert(path);
        }
    }
    if (scenes.empty()) {
        throw InputError("{}: {}", folder.string(), error ? error.message() : "there is no scene in the folder");
    }
    return scenes;
}

std::vector<Outcome> test_scene(const Scene& scene, const std::string& name, const GoldenJob& job, Report& report) {
    const ScratchFolder scratch;
    const Path actual = scratch / "frames";
    const Path golden = job.goldens / name;
    // A movie's bytes follow its encoder, so its frames are compared.
    const std::string image = is_movie(scene.output.image.text) ? OutputSettings{}.image.text : scene.output.image.text;
    render_frames(scene, {scene.timeline.select(job.frames), FramePattern(actual / image), std::nullopt, job.options},
                  report);
    std::vector<Outcome> outcomes = compare_paths(golden, actual, job.diff, name + "/");
    const auto file_of = [&](const Outcome& outcome) { return outcome.name.substr(name.size() + 1); };
    // With --frames, the other frames are not missed.
    std::erase_if(outcomes,
                  [&](const Outcome& outcome) { return job.frames && !fs::exists(actual / file_of(outcome)); });
    for (Outcome& outcome : outcomes) {
        const Path file = file_of(outcome);
        if (!fs::exists(golden / file)) {
            outcome.difference =
                job.update ? "it is new" : "it has no golden image; look at it, and then give --update";
        }
        if (job.renders && fs::exists(actual / file)) {
            write_file(*job.renders / name / file, read_file(actual / file));
        }
        if (job.update && !fs::exists(actual / file)) {
            fs::remove(golden / file);
        } else if (job.update && !outcome.difference.empty()) {
            write_file(golden / file, read_file(actual / file));
        }
    }
    return outcomes;
}

}  // namespace

GoldenResult test_goldens(const GoldenJob& job, FunctionRef<Scene(const Path&)> load, Report& report) {
    GoldenResult result;
    std::set<std::string> names;
    for (const Path& path : scenes_in(job.scenes)) {
        const std::string name = path.stem().string();
        report.note(path.string());
        try {
            if (!names.insert(name).second) {
                throw InputError("{}: another scene is also named {}", path.string(), name);
            }
            std::ranges::move(test_scene(load(path), name, job, report), std::back_inserter(result.outcomes));
        } catch (const InputError& error) {
            result.outcomes.push_back({path.filename().string(), error.what()});
            ++result.broken;
        }
    }
    return result;
}

}  // namespace mote
