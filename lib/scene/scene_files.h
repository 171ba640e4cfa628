// The files that a scene reads.
#pragma once

#include "io/guard/output_guard.h"
#include "os/frames.h"
#include "scene/scene.h"

namespace mote {

/// Numbered files that follow the timeline: a system's particles, a volume, or the background image.
struct FileSequence {
    std::string key;  ///< Such as `systems.scan.file`.
    FileName name;
    /// The numbers of the files that one frame reads.
    std::function<std::vector<int>(int frame)> numbers_at;

    std::vector<Path> files_at(int frame) const;
};

/// The frames before `frame` that a system's streaks or trails reach back to, latest first.
std::vector<int> earlier_frames(const Scene& scene, const SystemSettings& system, int frame);

/// All the scene's file sequences. The scene must outlive them.
std::vector<FileSequence> sequences_of(const Scene& scene);

/// Whether the key takes a model, and the file has the extension of one.
bool names_model(const NamedFile& file);

/// The model that a file holds, or null if it is none or cannot be read. Only importing a model tells which textures
/// and buffers it uses; the scene then holds on to it, so that later readers need not import it again.
std::shared_ptr<const ImportedModel> imported_model(const Scene& scene, const NamedFile& file);

/// Declares all that the scene reads, or only the named files that are `wanted`. Outputs must be declared first.
void guard_inputs(const Scene& scene, OutputGuard& guard);
void guard_inputs(const Scene& scene, OutputGuard& guard,
                  FunctionRef<bool(const std::string& key, const Path&)> wanted);

}  // namespace mote
