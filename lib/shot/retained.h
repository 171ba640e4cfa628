// What one process keeps from each rendering of a scene for the next, as the scene is edited. Each thing is kept under
// its cache key, so it is used only if all that made it is the same.
#pragma once

#include "cache/cache_keys.h"
#include "render/renderer.h"

namespace mote {

/// Thrown to stop a rendering whose scene has changed.
class Outdated : public std::exception {};

struct Retained {
    template <class T>
    struct Kept {
        std::string key;
        T value;
    };
    /// Of one system or fluid, by frame.
    template <class T>
    using Frames = Kept<std::map<int, T>>;

    /// Called between steps and between frames. It may throw `Outdated`.
    std::function<void()> check = [] {};
    std::optional<Renderer> renderer;
    std::map<std::string, Kept<PlacedShape>> shapes;
    std::map<std::string, Kept<PlacedObject>> objects;
    std::map<std::string, Frames<Particles>> particles;
    std::map<std::string, Frames<VoxelShape>> fluids;

    /// Forgets the frames that the scene would no longer give.
    void keep_frames_of(const Scene& scene, const CacheKeys& cache_keys);
    /// Whether more frames may be kept. They take at most a third of the memory.
    bool has_room() const;

    /// The thing of that name, made anew unless it was made with this key.
    template <class T>
    static const T& current(std::map<std::string, Kept<T>>& all, const std::string& name, const std::string& key,
                            FunctionRef<T()> make) {
        if (const auto found = all.find(name); found != all.end() && found->second.key == key) {
            return found->second.value;
        }
        all.erase(name);
        return all.emplace(name, Kept<T>{key, make()}).first->second.value;
    }
};

}  // namespace mote
