// The particles that show a flame. They are sampled once, around a straight, still flame, and then mapped to each
// spine in each frame.
#pragma once

#include "os/parallel.h"
#include "particles/particles.h"
#include "sim/flames/flame_settings.h"

namespace mote {

/// A whole flame or a piece of one, at one moment.
struct FlameStretch {
    static constexpr int spans = 16;

    std::array<Vec3, spans + 1> spine;  ///< From its foot up.
    std::array<Vec3, spans + 1> velocity;
    Vec3 foot;         ///< Of the flame that it came from.
    float length = 0;  ///< Of the flame that it came from, in still air.
    /// The fraction of the flame's profile and colour ramp at which the stretch starts.
    float cut = 0;
    float age = 0;
    float life = 0;
    std::uint32_t first_id = 0;
    std::uint32_t flame = 0;
    std::size_t count = 0;  ///< Of samples.
};

class FlameBody {
public:
    /// The settings must outlive it.
    FlameBody(const FlameSettings& settings, std::size_t samples, RandomKey key);

    std::size_t samples() const { return samples_.size(); }
    /// Overwrites items from `first` on, with samples `chunk.begin` up to `chunk.end`.
    void show(const FlameStretch& stretch, double time, Chunk chunk, Particles& frame, std::size_t first) const;

private:
    struct Sample {
        float height = 0;  ///< From 0 to 1, and a little beyond.
        Vec2 offset;       ///< In radii.
        float density = 0;
        Vec3 color;
    };

    const FlameSettings& settings_;
    RandomKey key_;
    std::vector<Sample> samples_;
};

}  // namespace mote
