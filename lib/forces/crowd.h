// What particles learn of their neighbours. Before any force of a step, a system's particles are gathered into a
// `Crowd`, and each force that needs neighbours surveys it once.
#pragma once

#include "collision/neighbor_grid.h"
#include "forces/force.h"

namespace mote {

class Collider;

/// The particles of all a system's emitters as a step begins.
struct Crowd {
    Column3 position;
    Column3 velocity;
    Column<float> mass;

    std::size_t size() const { return mass.size(); }
    void resize(std::size_t count) {
        position.resize(count);
        velocity.resize(count);
        mass.resize(count);
    }
};

/// One force's result for a crowd, with working space that is worth keeping.
struct Survey {
    const Force* force = nullptr;
    Column3 acceleration;  ///< For each of the crowd.

    Crowd others;
    NeighborGrid grid;
    NeighborGrid queries;
    Column3 sorted_velocity;
    std::array<Column<float>, 2> sorted_mass;
};

struct SurveyInput {
    const Crowd& crowd;
    const SimulationContext& sim_context;
    std::span<const Collider* const> solids;  ///< Those that the system collides with.
};

/// Base of the forces between particles.
class CrowdForce : public Force {
public:
    void check(const Json& json) override;
    const CrowdForce* as_crowd_force() const final { return this; }
    /// Sets `survey.acceleration`, which has the crowd's size.
    virtual void survey(const SurveyInput& input, Survey& survey) const = 0;

private:
    bool has_own_frame() const final { return true; }
    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const final;
};

/// Sums over one particle's neighbours, without itself.
struct Neighborhood {
    float count = 0;
    Vec3 offset;  ///< From the particle to each.
    Vec3 velocity;
    Vec3 crowding;  ///< The unit vector toward each within the `near` distance, times (1 - distance / near)².
};

struct NeighborhoodRules {
    float radius = 1;
    float near = 0;
    /// The least cosine between a particle's velocity and a neighbour that it sees. Crowding is felt all round.
    float view = -1;
};

/// Calls `visit(index, neighborhood)` for each of the crowd, from many threads.
void visit_neighborhoods(const Crowd& crowd, const NeighborhoodRules& rules, Survey& survey,
                         FunctionRef<void(std::size_t, const Neighborhood&)> visit);

}  // namespace mote
