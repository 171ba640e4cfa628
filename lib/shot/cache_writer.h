#pragma once

#include "cache/workspace.h"
#include "io/particles/particle_files.h"

namespace mote {

/// Brings a cache up to date. It simulates only the systems and volumes whose files are due, and what moves them.
class CacheWriter {
public:
    /// The files are those of each frame, and of any others that a look or a looped shot needs. With no `format`, they
    /// are only what drawing needs, as PLY unless the cache already has another. With `in_world_space`, volumes are
    /// written with their transforms applied. The scene and the workspace must outlive it.
    CacheWriter(const Scene& scene, std::span<const int> frames, const Workspace& workspace, const Path& folder,
                std::optional<ParticleFormat> format, bool in_world_space = false);
    CacheWriter(const CacheWriter&) = delete;
    CacheWriter& operator=(const CacheWriter&) = delete;
    ~CacheWriter();

    /// Declares every file that a writer would cover, due or not. Reads none of them.
    static void guard_outputs(const Scene& scene, std::span<const int> frames, const Path& folder,
                              std::optional<ParticleFormat> format, OutputGuard& guard);

    std::vector<int> frames_due() const;
    /// The numbers of the partitions that have a file due. The first holds all that is in no other.
    std::vector<int> partitions_due() const;
    void list_tasks(std::vector<Task>& tasks) const;
    /// If it takes the motion `from` another cache, nothing is simulated, though its fluids may still get their upres
    /// and loops.
    void write(Report& report, const std::optional<Path>& from = {}) const;

private:
    struct Partition;

    struct Output {
        std::string name;
        bool is_volume = false;
        std::string suffix;
        Path file;
    };

    /// Every output file, with its frame.
    static std::vector<std::pair<int, Output>> outputs_of(const Scene& scene, std::span<const int> pictures,
                                                          const Path& folder, std::optional<ParticleFormat> format);
    KeyInputs inputs_of(const Output& output, int frame) const;
    void write_own(Report& report, const std::optional<Path>& from) const;
    void consider(int frame, const Output& output);

    const Scene& scene_;
    const Workspace& workspace_;
    bool in_world_space_;
    std::map<std::pair<std::string, bool>, KeyInputs> inputs_;
    std::map<int, std::vector<Output>> due_;
    Selection selection_;
    FrameTasks tasks_;
    std::map<int, std::unique_ptr<Partition>> later_partitions_;
};

/// The key for the cache's folder lock. Runs whose keys differ may not use the cache at the same time.
std::string cache_purpose(const Scene& scene, const CacheKeys& cache_keys);

/// Warns of files that Mote once wrote in a cache and that belong to no system or volume of the scene, or to a frame
/// beyond both `frames` and the timeline.
void warn_of_cache_leftovers(const Scene& scene, std::span<const int> frames, const Path& folder, Report& report);

}  // namespace mote
