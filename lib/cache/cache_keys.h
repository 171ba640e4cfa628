// Content-addressed cache keys: a digest of all that a result depends on. Dates, folders, comments and the order of
// JSON keys do not count.
#pragma once

#include <mutex>
#include <set>

#include "scene/scene_files.h"

namespace mote {

/// The inputs of a cache key: a digest for each setting, by its path in the scene, such as `systems.sparks.forces`.
struct KeyInputs : std::map<std::string, std::string> {
    using map::map;

    /// The files whose content went into the digests, each stamped before it was first read.
    std::vector<FileStamp> files;

    /// A file that has been touched since its stamp, or null. What was read of it may differ from what was hashed.
    const FileStamp* touched_file() const;
};

/// The names of the key inputs that hold Mote's build and the frame number.
constexpr const char* version_part = "Mote";
constexpr const char* frame_part = "frame";
/// Replaces the digest of a key input whose file does not exist.
constexpr const char* missing_file = "missing";

/// The cache key: one digest of all the inputs.
std::string key_of(const KeyInputs& inputs);

/// A subset of a scene, by name.
struct Selection {
    std::set<std::string> shapes;
    std::set<std::string> objects;
    std::set<std::string> systems;
    std::set<std::string> volumes;
};

/// Returns `chosen` with everything that its motion depends on, directly or not.
Selection with_dependencies(const Scene& scene, Selection chosen);
/// Every system and volume that is simulated.
Selection all_simulated(const Scene& scene);
/// The scene with only what `kept` names. If `kept` comes from `with_dependencies`, it simulates exactly as before.
Scene reduced(Scene scene, const Selection& kept);

/// Finds the key inputs of each stage. Each file is hashed once, and a sequence's files only for the frames asked
/// about. Safe to share between threads.
class CacheKeys {
public:
    /// The scene must outlive this object.
    explicit CacheKeys(const Scene& scene) : scene_(scene), sequences_(sequences_of(scene)) {}

    KeyInputs of_voxels(const std::string& shape) const;
    KeyInputs of_baking(const std::string& shape) const;
    /// The key inputs that all frames share: of simulating `chosen`, and of rendering the scene.
    KeyInputs of_motion(const Selection& chosen) const;
    KeyInputs of_picture() const;
    /// Of the files of some volumes: their motion, and then their upres and loops.
    KeyInputs of_finished_motion(const Selection& chosen) const;
    /// Of shapes and objects as a `World` holds them.
    KeyInputs of_loading(const Selection& chosen) const;

    /// Adds one frame's own inputs: its number, and its files in the sequences that `shared` names.
    KeyInputs at_frame(KeyInputs shared, int frame) const;

private:
    void add(const std::string& key, const Json* value, KeyInputs& inputs) const;
    /// Adds the keys of one shape, object, system or volume that are declared to affect `stage`.
    void add_item(const std::string& section, const std::string& name, const Parameters& declared, Stage stage,
                  KeyInputs& inputs) const;
    void add_items(const Selection& items, Stage stage, KeyInputs& inputs) const;
    /// Adds the OpenColorIO config, if the scene uses one. It may come from the environment.
    void add_color_config(KeyInputs& inputs) const;
    /// Adds the normal, roughness and other such maps of the models that physical shading draws.
    void add_data_maps(KeyInputs& inputs) const;
    /// `value` as text, with members sorted and each path reduced to its file name.
    std::string canonical(const Json& value, const std::string& key) const;
    /// The digest of a file, or of one frame's files. Both append the files that they hash to `inputs.files`.
    template <class Inputs>
    std::string content_of(const NamedFile& file, Inputs& inputs) const;
    std::string content_of(const FileSequence& sequence, int frame, KeyInputs& inputs) const;

    struct Content {
        std::string digest;
        std::vector<FileStamp> files;
        /// Of the maps that only physical shading reads, which count for a picture alone.
        std::string data_maps;
    };

    const Scene& scene_;
    std::vector<FileSequence> sequences_;
    mutable std::recursive_mutex mutex_;
    mutable std::map<std::pair<Path, std::string>, Content> contents_;
};

}  // namespace mote
