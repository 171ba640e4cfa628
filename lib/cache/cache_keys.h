// What each result depends on, judged by content: no date, folder, comment or order of keys counts.
#pragma once

#include <mutex>
#include <set>

#include "scene/scene_files.h"

namespace mote {

/// A digest for each part of a scene, by its key: `systems.sparks.forces`.
struct KeyInputs : std::map<std::string, std::string> {
    using map::map;

    /// The files whose content went into them, each as it was before it was first read.
    std::vector<FileStamp> files;

    /// One of those that has been touched since, if any. What was read of it may then differ from what was hashed.
    const FileStamp* touched_file() const;
};

/// The parts that stand for Mote's own build, and for the number of a frame.
constexpr const char* version_part = "Mote";
constexpr const char* frame_part = "frame";
/// In place of the digest of a part whose file is not there.
constexpr const char* missing_file = "missing";

std::string key_of(const KeyInputs& parts);

/// The names of some of a scene's things.
struct Selection {
    std::set<std::string> shapes;
    std::set<std::string> objects;
    std::set<std::string> systems;
    std::set<std::string> volumes;
};

/// With all that their motion depends on.
Selection with_causes(const Scene& scene, Selection chosen);
/// Every system and volume that is simulated.
Selection all_simulated(const Scene& scene);
/// The scene without the rest. What is left moves just as it did.
Scene reduced(Scene scene, const Selection& kept);

/// Each file is hashed only once, and of a sequence only those that are asked about. Safe to share between threads.
class CacheKeys {
public:
    /// The scene must outlive it.
    explicit CacheKeys(const Scene& scene) : scene_(scene), sequences_(sequences_of(scene)) {}

    KeyInputs of_voxels(const std::string& shape) const;
    KeyInputs of_baking(const std::string& shape) const;
    /// These two are what all frames share.
    KeyInputs of_motion(const Selection& chosen) const;
    KeyInputs of_picture() const;

    /// Adds what is one frame's own: its number, and its files of the sequences that `shared` names.
    KeyInputs at_frame(KeyInputs shared, int frame) const;

private:
    void add(const std::string& key, const Json* value, KeyInputs& parts) const;
    /// Adds the keys of one shape, object, system or volume that are declared to affect `stage`.
    void add_item(const std::string& section, const std::string& name, const Parameters& declared, Stage stage,
                  KeyInputs& parts) const;
    void add_items(const Selection& items, Stage stage, KeyInputs& parts) const;
    std::string canonical(const Json& value, const std::string& key) const;
    /// Each adds the files that it has hashed to those of `parts`.
    std::string content_of(const NamedFile& file, KeyInputs& parts) const;
    std::string content_of(const FileSequence& sequence, int frame, KeyInputs& parts) const;

    struct Content {
        std::string digest;
        std::vector<FileStamp> files;
    };

    const Scene& scene_;
    std::vector<FileSequence> sequences_;
    mutable std::mutex mutex_;
    mutable std::map<std::pair<Path, std::string>, Content> contents_;
};

}  // namespace mote
