#include "shot/retained.h"

#include "os/resource_limits.h"

namespace mote {

void Retained::keep_frames_of(const Scene& scene, const CacheKeys& cache_keys) {
    const Selection all = all_simulated(scene);
    const auto renew = [&](auto& kept, std::set<std::string> Selection::* kind) {
        std::erase_if(kept, [&](const auto& entry) { return !(all.*kind).contains(entry.first); });
        for (const std::string& name : all.*kind) {
            Selection one;
            (one.*kind).insert(name);
            if (const std::string key = key_of(cache_keys.of_finished_motion(one)); kept[name].key != key) {
                kept[name] = {key};
            }
        }
    };
    renew(particles, &Selection::systems);
    renew(fluids, &Selection::volumes);
}

bool Retained::has_room() const {
    std::size_t floats = 0;
    for (const auto& [name, frames] : particles) {
        const std::size_t columns = frames.value.empty() ? 0 : frames.value.begin()->second.components().size();
        std::ranges::for_each(frames.value, [&](const auto& frame) { floats += frame.second.size() * columns; });
    }
    for (const auto& [name, frames] : fluids) {
        for (const auto& [frame, shape] : frames.value) {
            floats += shape.voxels.size() * (shape.scalars.size() + 3 * shape.vectors.size());
        }
    }
    return floats * sizeof(float) < usable_memory() / 3;
}

}  // namespace mote
