// The files that a scene reads.
#pragma once

#include "io/guard/output_guard.h"
#include "os/frames.h"
#include "scene/scene.h"

namespace mote {

/// Numbered files of which a frame depends on only a few: a system's particles, a volume, or the background image. A
/// simulation depends on all the files of its sequences.
struct FileSequence {
    std::string key;  ///< Such as `systems.scan.file`.
    /// The files that may count for one frame, whether or not they exist.
    std::function<std::vector<Path>(int frame)> files_at;
};

/// The frames before `frame` that a system's streaks or trails reach back to, latest first.
std::vector<int> earlier_frames(const Scene& scene, const SystemSettings& system, int frame);

/// All the scene's sequences of that kind. The scene must outlive them.
std::vector<FileSequence> sequences_of(const Scene& scene);

/// Whether the key takes a model, and the file has the extension of one.
bool names_model(const NamedFile& file);

/// Whether the file is a model that physical shading draws, and so is read with all its maps.
bool has_physical_surfaces(const Scene& scene, const NamedFile& file);

/// The model that a file holds, or null if it is none or cannot be read. Only importing a model tells which textures
/// and buffers it uses; the scene then holds on to it, so that later readers need not import it again.
std::shared_ptr<const ImportedModel> imported_model(const Scene& scene, const NamedFile& file);

/// Declares all that the scene reads, or only the named files that are `wanted`. Outputs must be declared first.
void guard_inputs(const Scene& scene, OutputGuard& guard);
void guard_inputs(const Scene& scene, OutputGuard& guard,
                  FunctionRef<bool(const std::string& key, const Path&)> wanted);

struct WeightedFrame {
    int number = 0;
    float weight = 1;
};

/// The frames that picture `number` shows: itself, unless the shot loops. The weights add up to 1.
std::vector<WeightedFrame> frames_shown_in(const Scene& scene, int number);
/// All that these pictures show, in order.
std::vector<int> frames_shown_in(const Scene& scene, std::span<const int> numbers);

}  // namespace mote
