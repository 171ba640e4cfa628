#pragma once

#include <span>

#include "math/random.h"
#include "particles/particles.h"
#include "particles/uniform_column.h"

namespace mote {

class IdAllocator;

/// Where a stuck particle is held.
struct Anchor {
    static constexpr std::int32_t loose = -1;

    std::int32_t solid = loose;
    std::uint32_t triangle = 0;
    Vec3d position;  ///< In coordinates that the collider's geometry defines.

    void serialize(Archive& archive);
};

/// Whether the simulation keeps an attribute of that name for itself.
bool is_internal_attribute(std::string_view name);

/// One emitter's rows of its system's table, under simulation. A negative age is the time until birth. A particle whose
/// age has reached its life is dead.
struct ParticleBuffer : Particles {
    /// As `Particles::add_internal`, for a name that `is_internal_attribute` knows, so that no system can declare it.
    template <class Storage>
    Storage& add_internal(const std::string& name) {
        MOTE_ASSERT(is_internal_attribute(name));
        return Particles::add_internal<Storage>(name);
    }

    /// The position at the start of the last step, or at birth.
    Column3& previous = add_internal<Column3>("previous");
    UniformColumn mass{1};
    UniformColumn charge{0};
    const IdAllocator* ids = nullptr;  ///< What gave out the ids, if anything did.
    RandomKey expression_key;          ///< Of `random` in its system's expressions.

    // These attributes are null until a rule that needs them adds them.
    /// Advection velocity, as from a vortex or a parent: it moves a particle without being added to `velocity`.
    Column3* carry = nullptr;
    Column3* origin = nullptr;  ///< The position at birth.
    std::vector<Anchor>* anchors = nullptr;
    /// With Coulomb friction: 1 for a particle that was last found far from any surface, and has not bounced since.
    Column<std::int32_t>* is_airborne = nullptr;
    Column<float>* held = nullptr;      ///< 1 until its emitter releases it, and then 0.
    Column3* start_velocity = nullptr;  ///< For matter: the velocity before the step's forces.

    /// Where its rows are in the `Crowd` of its system, if they are in it.
    std::optional<std::size_t> first_in_crowd;

    ParticleBuffer() = default;
    ParticleBuffer(const ParticleBuffer&) = delete;
    ParticleBuffer& operator=(const ParticleBuffer&) = delete;

    void add_carry() { carry = &add_internal<Column3>("carry"); }
    void add_origin() { origin = &add_internal<Column3>("origin"); }
    void add_anchors() { anchors = &add_internal<std::vector<Anchor>>("anchor"); }

    /// As `Particles::resize`, but reserves spare capacity.
    void resize(std::size_t count);
    /// Removes the rows `holes`, which must rise, by filling them from the end.
    void remove(std::span<const std::uint32_t> holes) { resize(close_holes(holes, size())); }

    /// Saves or restores every attribute, with its name. To restore, the same attributes must have been added.
    void serialize(Archive& archive);
    /// Before version 3, a checkpoint held no names, and each emitter put its own attributes after the rest, in its own
    /// order. This restores those of `names` that the table has; `serialize` has restored the rest.
    void restore_unnamed(Archive& archive, std::initializer_list<std::string_view> names);

    void place_newborn(std::size_t index, Vec3 at, Vec3 moving);

    Vec3 full_velocity(std::size_t index) const {
        return carry != nullptr ? velocity[index] + (*carry)[index] : velocity[index];
    }
    bool is_held(std::size_t index) const { return held != nullptr && (*held)[index] != 0; }
    /// Whether it is held or stuck, so that no force moves it.
    bool is_fixed(std::size_t index) const {
        return is_held(index) || (anchors != nullptr && (*anchors)[index].solid != Anchor::loose);
    }
    bool is_dead(std::size_t index) const { return age[index] >= life[index]; }
    /// The position `behind` seconds before the end of the last step, which moved the particle for `moved` seconds.
    Vec3 position_before(std::size_t index, float behind, float moved) const {
        return behind > 0 && moved > 0 ? mix(position[index], previous[index], std::min(behind / moved, 1.F))
                                       : position[index];
    }
};

}  // namespace mote
