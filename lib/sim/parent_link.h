// `local` children, which live in the frame of a parent particle. The parent's motion is their carry. If the parent
// turns by R in a step of dt, a child at the offset r from it is carried a further (R r - r) / dt, and its own velocity
// and angular velocity turn by R. When the parent is gone, a child keeps the motion that it last had.
#pragma once

#include "forces/force.h"
#include "sim/births.h"
#include "world/simulation_context.h"

namespace mote {

class ParentLink {
public:
    /// Adds its attributes to the children's empty table. All three must outlive it.
    ParentLink(const std::string& parent_system, const SimulationContext& sim_context, ParticleBuffer& buffer);

    /// For a batch that was written from row `first` on.
    void initialize(const Births& births, std::size_t first);
    /// Adds the parents' motion to a chunk's forces at each evaluation, when `fraction` of the step has passed.
    void add_to(Chunk chunk, const Step& step, double fraction, ForceAccumulator& accumulator);

private:
    struct Parent {
        std::uint32_t id = 0;
        Vec3 velocity;  ///< The carry velocity that the parent last gave the child.

        void serialize(Archive& archive) { archive(id, velocity); }
    };

    /// Returns the velocity that the parent's turning gives the child.
    Vec3 turn_with(const Trace& parent, const Rotation& rotation, std::size_t row, const Step& step);

    const std::string& system_;
    const SimulationContext& sim_context_;
    ParticleBuffer& buffer_;
    std::vector<Parent>& parents_;
    /// The angular velocity of each child's parent, as last seen. Null if the parents have no orientation.
    Column3* parent_spin_ = nullptr;
    Column3* angular_velocity_ = nullptr;
};

}  // namespace mote
