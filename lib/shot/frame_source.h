#pragma once

#include "cache/checkpoints.h"
#include "io/particles/particle_files.h"
#include "shot/retained.h"

namespace mote {

class VolumeLoop;

/// `DIR/<system>.0001.ply`
Path cache_file(const Path& folder, const std::string& system, int frame, ParticleFormat format);
/// The cache file in whichever format exists, or else as PLY. Throws an InputError if several exist.
Path find_cache_file(const Path& folder, const std::string& system, int frame);

/// The key input, and the VDB metadata, that mark a volume's cache file as written in world space.
constexpr const char* world_space_key = "mote_world_space";

/// The bytes of a volume's cache file, with the volume's transform at that time applied to its grids.
std::string encode_in_world_space(const VoxelShape& shape, const MovingTransform& placement);

/// What lets a run use the work of earlier ones. Any may be null.
struct Reuse {
    const Workspace* workspace = nullptr;
    Checkpoints* checkpoints = nullptr;
    Retained* retained = nullptr;
};

/// Supplies each system's particles and each flow's state, frame by frame: from its own files, from a cache, or from a
/// running simulation.
class FrameSource {
public:
    /// With a `cache` folder nothing is simulated. The scene and the world must outlive the source.
    FrameSource(const Scene& scene, const World& world, std::optional<Path> cache, Report& report,
                const Reuse& reuse = {});
    FrameSource(const FrameSource&) = delete;
    FrameSource& operator=(const FrameSource&) = delete;
    ~FrameSource();

    /// Upres must see every frame, so it runs along with the simulation. Before the first frame, this spares that work
    /// for the volumes whose state nobody will ask for.
    void limit_upres_to(const std::set<std::string>& volumes);

    /// Frame numbers must not decrease between calls. The particles are valid until the next call for that system.
    const Particles& particles(const std::string& system, int frame);
    /// The same, without those of later partitions.
    const Particles& own_particles(const std::string& system, int frame);

    /// As for `particles`, frame numbers must not decrease. `flow` is only for a source without a cache.
    const Flow& flow(const std::string& volume, int frame);
    VolumeMoment moment(const std::string& volume, int frame);
    /// A flow's snapshot with its upres, as it would be without its `loop`.
    VoxelShape unlooped_state(const std::string& volume, int frame);

private:
    struct Held {
        Particles particles;
        Path file;  ///< Where they came from, so that a frame which is asked for twice is read once.
    };

    struct Partition;

    /// All of a system's partitions at one frame.
    struct Joined {
        Particles particles;
        std::optional<int> frame;
    };

    /// A volume's upres, and the frame that it needs next.
    struct Refining {
        std::unique_ptr<Upres> upres;
        int next_frame = 0;
    };

    FrameSource& source_of_partition(int number);
    Refining start_upres(const std::string& volume) const;
    void refine(const std::string& volume, const VoxelShape& coarse);
    /// A cache has no frames of the warm-up, so this simulates them again.
    void refine_warmup(const std::string& volume);
    void serialize_upres(Archive& archive);
    /// Reads a volume's file, which is as the solver left it unless it `is_finished`.
    VoxelShape cached_state(const std::string& volume, int frame, bool is_finished);
    const Particles& made_particles(const std::string& system, int frame);
    VoxelShape made_state(const std::string& volume, int frame);
    const Simulation& simulated_to(int frame);
    /// Throws an InputError if a file of the cache is not what the scene would make.
    Path checked(const Path& file, KeyInputs inputs, int frame);
    const CacheKeys& keys() const { return reuse_.workspace != nullptr ? reuse_.workspace->cache_keys : cache_keys_; }

    const Scene& scene_;
    const World& world_;
    std::optional<Path> cache_;
    Report& report_;
    Reuse reuse_;
    CacheKeys cache_keys_;
    bool has_warned_ = false;
    std::unique_ptr<Simulation> simulation_;
    std::optional<int> simulated_frame_;
    std::map<std::string, Held> held_;
    std::map<int, std::unique_ptr<Partition>> partitions_;
    std::map<std::string, Joined> joined_;
    std::map<std::string, ParticleSequenceReader> readers_;
    std::map<std::string, Refining> refining_;
    std::map<std::string, std::unique_ptr<VolumeLoop>> loops_;
};

}  // namespace mote
