// Two-way coupling: a fluid takes the momentum that particles lose to its drag.
#pragma once

#include "fluid/solver/fluid.h"
#include "fluid/source.h"

namespace mote {

/// What particles have given to a fluid since its last step.
class ParticlePush {
public:
    /// Adds the drag of the scene's last step on the particles of `system`. The fluid must not have stepped since.
    void collect(const std::string& system, const std::string& volume, const CellSpace& space,
                 const SimulationContext& sim_context);
    std::vector<Vec3i> cells() const;
    /// Adds it all to the forces of a step. `air_mass` is that of one cell, in kg.
    void apply(const CellSpace& space, float air_mass, float seconds, Fluid& fluid);
    void serialize(Archive& archive, const CellSpace& space);

private:
    struct Impulse {
        Vec3i cell;
        Vec3 momentum;  ///< In world space, were the air not to give way.
        /// How much less the momentum is for each m/s by which the air gives way, in kg.
        float coupled_mass = 0;

        void serialize(Archive& archive) { archive(cell, momentum, coupled_mass); }
    };

    std::vector<Impulse> impulses_;  ///< One for each cell, in order.
};

}  // namespace mote
