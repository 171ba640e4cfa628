#include "shot/partitions.h"

#include <numeric>

namespace mote {

bool is_later_partition(const Scene& scene) {
    return std::ranges::any_of(scene.systems, [](const auto& entry) { return entry.second.rules.partition > 1; });
}

int partition_count(const Scene& scene) {
    int count = 1;
    for (const auto& [name, system] : scene.systems) {
        count = std::max(count, system.partitions);
    }
    return is_later_partition(scene) ? 1 : count;
}

Scene partition_of(const Scene& scene, int number) {
    MOTE_ASSERT(number > 1);
    Selection chosen;
    for (const auto& [name, system] : scene.systems) {
        if (system.partitions >= number) {
            chosen.systems.insert(name);
        }
    }
    Scene partition = reduced(scene, with_dependencies(scene, chosen));
    for (const std::string& name : chosen.systems) {
        partition.systems.at(name).rules.partition = number;
    }
    return partition;
}

Path partition_folder(const Path& cache, int number) {
    return cache / fmt::format("partition-{}", number);
}

void append_partition(const Particles& partition, int number, Particles& all) {
    // Multiples of 2³² over the golden ratio stay evenly apart, however many there are.
    const std::uint32_t first_id = static_cast<std::uint32_t>(number - 1) * 0x9e3779b9U;
    const std::size_t first = all.size();
    all.add_attributes_of(partition);
    all.resize(first + partition.size());
    parallel_chunks(partition.size(), 16'384, [&](Chunk chunk) {
        std::vector<std::uint32_t> rows(chunk.size());
        std::iota(rows.begin(), rows.end(), chunk.begin);
        all.copy_rows(partition, rows, first + chunk.begin);
        for (const std::uint32_t row : rows) {
            all.id[first + row] += first_id;
        }
    });
}

}  // namespace mote
