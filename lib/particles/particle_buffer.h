#pragma once

#include <span>

#include "particles/particles.h"
#include "particles/uniform_column.h"

namespace mote {

class Census;

/// Where a stuck particle is held.
struct Anchor {
    static constexpr std::int32_t loose = -1;

    std::int32_t solid = loose;
    std::uint32_t triangle = 0;
    Vec3d place;  ///< In terms that the solid's geometry chose.

    void transfer(Archive& archive);
};

/// Particles under simulation. A negative age is the time until birth. One whose age has reached its life is dead.
struct Swarm : Particles {
    Column3 previous;  ///< The position at the start of the last step, or at birth.
    TraitColumn mass{1};
    TraitColumn charge{0};
    const Census* census = nullptr;  ///< What gave out the ids, if anything did.

    /// The columns below are empty unless the flag before them is set.
    bool is_carried = false;
    /// Velocity that moves a particle without becoming its own, as a vortex's or a parent's does.
    Column3 carry;
    bool has_origins = false;
    Column3 origin;
    bool has_anchors = false;
    std::vector<Anchor> anchors;

    void resize(std::size_t count);
    void copy(std::size_t from, std::size_t to);
    /// The flags stay as they are.
    void transfer(Archive& archive);
    void place_newborn(std::size_t index, Vec3 at, Vec3 moving);

    Vec3 full_velocity(std::size_t index) const {
        return is_carried ? velocity[index] + carry[index] : velocity[index];
    }
    bool is_dead(std::size_t index) const { return age[index] >= life[index]; }
    /// The position `behind` seconds before the end of the last step, which moved the particle for `moved` seconds.
    Vec3 position_before(std::size_t index, float behind, float moved) const {
        return behind > 0 && moved > 0 ? mix(position[index], previous[index], std::min(behind / moved, 1.F))
                                       : position[index];
    }
};

/// Removes the items at `holes`, which must rise, by filling them from the end. Returns the new size.
template <class Copy>
std::size_t close_holes(std::span<const std::uint32_t> holes, std::size_t size, const Copy& copy) {
    while (!holes.empty()) {
        --size;
        if (holes.back() == size) {
            holes = holes.first(holes.size() - 1);
        } else {
            copy(size, holes.front());
            holes = holes.subspan(1);
        }
    }
    return size;
}

}  // namespace mote
