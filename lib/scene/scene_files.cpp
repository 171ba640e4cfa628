#include "scene/scene_files.h"

#include <set>

#include "scene/load_scene.h"

namespace mote {

std::vector<FileSequence> sequences_of(const Scene& scene) {
    std::vector<FileSequence> sequences;
    for (const auto& entry : scene.systems) {
        if (const SystemSettings& system = entry.second; system.source.files.is_numbered()) {
            sequences.push_back({"systems." + entry.first + ".file", [&](int frame) {
                                     std::vector<Path> files;
                                     for (const int earlier : earlier_frames(scene, system, frame)) {
                                         std::ranges::copy(system.source.files_at(earlier), std::back_inserter(files));
                                     }
                                     std::ranges::copy(system.source.files_at(frame), std::back_inserter(files));
                                     return files;
                                 }});
        }
    }
    const auto add = [&](const std::string& key, const Sequence* files, bool has_samples) {
        if (files != nullptr && files->is_numbered()) {
            sequences.push_back(
                {key, [files, samples = has_samples ? files->sample_files() : std::vector<Path>{}](int frame) {
                     std::vector<Path> all = samples;
                     if (const std::optional<Path> own = files->file_of(files->number_of(frame))) {
                         all.push_back(*own);
                     }
                     return all;
                 }});
        }
    };
    const References references = scene.references();
    for (const auto& entry : scene.volumes) {
        // Each frame of a simulation that samples a volume depends on all its files.
        const auto samples_it = [&](const Reference& reference) {
            return reference.to == Reference::To::any_volume && reference.name.text == entry.first;
        };
        const Sequence* const files = std::ranges::any_of(references, samples_it) ? nullptr : entry.second->files();
        add("volumes." + entry.first + ".file", files, files != nullptr && entry.second->depends_on_samples());
    }
    add("output.background.image", &scene.output.background.footage.files, false);
    return sequences;
}

bool names_model(const NamedFile& file) {
    return (file.key.starts_with("objects.") || file.key.ends_with(".mesh") || file.key == "camera.file") &&
           is_model_file(file.path);
}

bool has_physical_surfaces(const Scene& scene, const NamedFile& file) {
    const auto draws_it = [&](const auto& object) {
        return file.key == "objects." + object.first + ".file" && object.second->visible != Visibility::none;
    };
    return scene.location.source && scene.location.source->shared->has_physical_shading && names_model(file) &&
           ((file.key.starts_with("systems.") && file.key.ends_with(".look.mesh")) ||
            std::ranges::any_of(scene.objects, draws_it));
}

std::shared_ptr<const ImportedModel> imported_model(const Scene& scene, const NamedFile& file) {
    if (!names_model(file)) {
        return nullptr;
    }
    std::vector<Path> folders;
    for (const NamedFile& folder : scene.files()) {
        if (folder.key.starts_with(file.key.substr(0, file.key.rfind('.')) + ".texture_path")) {
            folders.push_back(folder.path);
        }
    }
    std::shared_ptr<const ImportedModel>& held = (*scene.models)[file.key];
    // If it cannot be read, whoever needs it will say so.
    if (!Diagnostics().attempt([&] {
            held = kind_of(file.path) == FileKind::mesh
                       ? import_model(file.path, folders, has_physical_surfaces(scene, file))
                       : nullptr;
        })) {
        held = nullptr;
    }
    return held;
}

void guard_inputs(const Scene& scene, OutputGuard& guard) {
    guard_inputs(scene, guard, [](const std::string& /*key*/, const Path& /*file*/) { return true; });
}

void guard_inputs(const Scene& scene, OutputGuard& guard,
                  FunctionRef<bool(const std::string& key, const Path&)> wanted) {
    if (!guard.replaces_files()) {
        return;
    }
    guard.reads(scene.location.source->name);
    for (const NamedFile& named : scene.files()) {
        std::vector<Path> files{named.path};
        const FramePattern pattern(named.path);
        for (const int number : pattern.has_number() ? pattern.frames_on_disk() : std::vector<int>{}) {
            files.push_back(pattern.path_on_disk(number));
        }
        if (const std::shared_ptr<const ImportedModel> model =
                imported_model(scene, {files.size() > 1 && named.sequence ? files[1] : named.path, named.key})) {
            std::ranges::transform(model->stamps, std::back_inserter(files), &FileStamp::path);
        }
        for (const Path& file : files) {
            if (wanted(named.key, file)) {
                guard.reads(file);
            }
        }
    }
}

std::vector<WeightedFrame> frames_shown_in(const Scene& scene, int number) {
    if (!scene.output.loop) {
        return {{number}};
    }
    const int first = scene.timeline.frames.numbers.front();
    const int period = *scene.output.loop;
    const int phase = (number - first) % period;
    const float weight =
        std::min(static_cast<float>(phase) / static_cast<float>(scene.output.loop_fade.value_or(period / 2)), 1.F);
    std::vector<WeightedFrame> frames{{first + period + phase, 1 - weight}, {first + phase, weight}};
    std::erase_if(frames, [](WeightedFrame frame) { return frame.weight == 0; });
    return frames;
}

std::vector<int> frames_shown_in(const Scene& scene, std::span<const int> numbers) {
    std::set<int> all;
    for (const int number : numbers) {
        std::ranges::transform(frames_shown_in(scene, number), std::inserter(all, all.end()), &WeightedFrame::number);
    }
    return {all.begin(), all.end()};
}

std::vector<int> earlier_frames(const Scene& scene, const SystemSettings& system, int frame) {
    const bool never_changes = system.file && !system.source.changes();
    const int count = never_changes ? 0 : system.look->frames_back(static_cast<float>(1 / scene.timeline.fps));
    std::vector<int> frames;
    for (int earlier = frame - 1; earlier >= std::max(frame - count, scene.timeline.frames.numbers.front());
         --earlier) {
        frames.push_back(earlier);
    }
    return frames;
}

}  // namespace mote
