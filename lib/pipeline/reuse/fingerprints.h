// What each result depends on, judged by content: no date, folder, comment or order of keys counts.
#pragma once

#include <mutex>
#include <set>

#include "pipeline/scene.h"

namespace mote {

/// A digest for each part of a scene, by its key: `systems.sparks.forces`.
using Parts = std::map<std::string, std::string>;

/// The part that stands for Mote's own version.
constexpr const char* version_part = "Mote";
/// In place of the digest of a part whose file is not there.
constexpr const char* missing_file = "missing";

std::string key_of(const Parts& parts);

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

/// Each file is read only once. Safe to share between threads.
class Fingerprints {
public:
    /// The scene must outlive it.
    explicit Fingerprints(const Scene& scene) : scene_(scene) {}

    Parts of_voxels(const std::string& shape) const;
    Parts of_baking(const std::string& shape) const;
    Parts of_motion(const Selection& chosen) const;
    /// With no frame, what all frames share.
    Parts of_picture(std::optional<int> frame) const;

private:
    void add(const std::string& key, const Json* value, Parts& parts) const;
    /// All of one thing's keys, but those that are `left_out`.
    void add_thing(const std::string& section, const std::string& name, std::string_view left_out, Parts& parts) const;
    void add_shape(const std::string& name, std::string_view left_out, Parts& parts) const;
    std::string canonical(const Json& value, const std::string& key) const;
    std::string content_of(const NamedFile& file) const;

    const Scene& scene_;
    mutable std::mutex mutex_;
    mutable std::map<std::pair<Path, std::string>, std::string> contents_;
};

}  // namespace mote
