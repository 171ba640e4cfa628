#pragma once

#include "config/kind.h"
#include "core/random.h"
#include "particles/particles.h"

namespace mote {

/// The sum of the forces on a run of particles: dv/dt = acceleration - damping v.
/// Damping is kept apart so that the integrator can stay stable however strong it is.
struct Pull {
    Column3 acceleration;
    Column<float> damping;
};

/// Particles `first` up to `first + count`, whose pull is item 0 up to `count` of a Pull.
struct ForceInput {
    const Particles& particles;
    std::size_t first = 0;
    std::size_t count = 0;
    double time = 0;
    /// The scene's, so that systems which share a force also share its pattern.
    RandomKey key;
};

class Force : public Kind {
public:
    static constexpr Heading family{"force", "Acts on all the particles of a system."};
    static std::vector<KindOf<Force>> kinds();

    /// Runs on many threads at once.
    virtual void add_to(const ForceInput& input, Pull& pull) const = 0;
};

using Forces = std::vector<std::shared_ptr<const Force>>;

}  // namespace mote
