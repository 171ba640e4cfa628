// Other programs' particle caches: placed in the scene, and given what their files lack.
#pragma once

#include <deque>
#include <mutex>

#include "config/sequence.h"
#include "config/transform.h"
#include "io/models/model_reader.h"
#include "io/particles/particle_files.h"

namespace mote {

/// One radius for all files of a sequence that have none: that which covers the fullest of its `sample_files`. Safe to
/// share between threads.
class SteadyRadius {
public:
    explicit SteadyRadius(Sequence files) : files_(std::move(files)) {}

    /// Leaves a file with radii of its own, or one that serves all frames, as it is.
    void apply_to(ParticleFile& file);

private:
    Sequence files_;
    std::mutex mutex_;
    std::optional<float> radius_;
};

/// The keys of a system that is drawn from files.
struct ParticleSource {
    Sequence files;
    std::optional<Vec3> origin;
    std::optional<Axis> up;
    std::optional<float> radius;
    Transform transform;

    /// All but the name of the files.
    void declare(Parameters& parameters);
    bool changes() const { return files.is_numbered() || !transform.is_constant(); }
    /// Every file that may count for a frame, whether or not it exists. The frame's own is the last.
    std::vector<Path> files_at(int frame) const;
};

class ParticleSequenceReader {
public:
    /// The source and the report must outlive the reader. `needs_velocity` says whether a lack of it is worth a
    /// warning.
    ParticleSequenceReader(const ParticleSource& source, bool needs_velocity, Report& report)
        : source_(source), needs_velocity_(needs_velocity), report_(report), radius_(source.files) {}

    /// In the world. The particles are valid until the next call.
    const Particles& at(int frame);

private:
    /// A file's particles, less the point that was taken off their positions: the stated `origin`, or the middle of a
    /// file that lies far away.
    struct Stored {
        Path path;
        ParticleFile file;
        Vec3d origin;
    };

    const Stored& read(const Path& path);
    void add_velocities(int number, Stored& stored);
    void place(double time, Stored& stored);

    const ParticleSource& source_;
    bool needs_velocity_;
    Report& report_;
    SteadyRadius radius_;
    std::deque<Stored> held_;  ///< The latest last.
    Particles placed_;
    bool has_warned_ = false;
};

}  // namespace mote
