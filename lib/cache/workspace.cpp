#include "cache/workspace.h"

#include "base/assert.h"
#include "os/frames.h"

namespace mote {
namespace {

constexpr ArchiveFormat shape_format{"shape", 1};

std::pair<Path, KeyInputs> file_and_inputs(const Workspace& workspace, const std::string& name, Stage stage) {
    MOTE_ASSERT(stage == Stage::voxelize || stage == Stage::bake);
    const bool is_baked = stage == Stage::bake;
    return {workspace.folder / hidden_folder / (name + (is_baked ? ".baked" : ".voxels")),
            is_baked ? workspace.cache_keys.of_baking(name) : workspace.cache_keys.of_voxels(name)};
}

}  // namespace

void FrameTasks::list(const std::string& stage, std::vector<Task>& tasks) const {
    for (const auto& [why, frames] : frames_) {
        tasks.push_back({stage, format_frames(std::vector(frames.begin(), frames.end())), why});
    }
}

std::optional<std::string> Workspace::why_outdated(const Path& file, const KeyInputs& inputs) const {
    return settings.force ? "--force" : mote::why_outdated(file, inputs);
}

Workspace::KeptShape Workspace::shape(const std::string& name, Stage stage, FunctionRef<KeptShape()> make,
                                      Report& report) const {
    const auto [file, inputs] = file_and_inputs(*this, name, stage);
    KeptShape kept;
    // The key is in the file too, since another run may replace it between the check and the reading.
    std::string key;
    const auto serialize = [&](Archive& archive) {
        archive(key, kept.shape, kept.animated_span.first, kept.animated_span.second);
    };
    if (!why_outdated(file, inputs)) {
        const std::string bytes = read_file(file);
        const bool is_read = Diagnostics().attempt([&] {
            Archive archive(shape_format.decode(bytes));
            serialize(archive);
        });
        if (is_read && key == key_of(inputs)) {
            return kept;
        }
    }
    kept = make();
    if (is_writable()) {
        key = inputs.touched_file() == nullptr ? key_of(inputs) : "";
        shape_format.write(file, serialize);
        write_cache_record(file, inputs, report);
    }
    return kept;
}

void Workspace::list_shape_tasks(const Scene& scene, const std::set<std::string>& shapes,
                                 std::vector<Task>& tasks) const {
    for (const std::string& name : shapes) {
        const auto check = [&](Stage stage, const char* label) {
            const auto [file, inputs] = file_and_inputs(*this, name, stage);
            if (const std::optional<std::string> why = why_outdated(file, inputs)) {
                tasks.push_back({label, name, *why});
            }
        };
        if (!scene.shapes.at(name).file) {
            check(Stage::voxelize, "voxelize");
        }
        if (scene.shapes.at(name).recipe) {
            check(Stage::bake, "bake");
        }
    }
}

}  // namespace mote
