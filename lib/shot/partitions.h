// Partitions: the same system simulated under several seeds. The scene itself is the first. Each later one is a scene
// of its own, with a folder of its own in a cache, so it is simulated, reused and resumed as any scene is.
#pragma once

#include "cache/cache_keys.h"

namespace mote {

/// The highest of the systems' `partitions`; or 1 if the scene is itself a later partition.
int partition_count(const Scene& scene);
bool is_later_partition(const Scene& scene);

/// The systems that have a partition of that number, from 2 on, and what moves them.
Scene partition_of(const Scene& scene, int number);
/// `CACHE/partition-2`
Path partition_folder(const Path& cache, int number);

/// Appends a partition's particles, with ids that are far from those of the others.
void append_partition(const Particles& partition, int number, Particles& all);

}  // namespace mote
