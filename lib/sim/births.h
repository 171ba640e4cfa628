// Particles are born a batch at a time. Each stage is one pass over the batch's columns: the emitter's kind picks
// places, its frame takes them to the world, and the traits are drawn.
#pragma once

#include "config/animated.h"
#include "math/affine.h"
#include "particles/particle_buffer.h"

namespace mote {

class ParentTransform;
struct InitialAttributes;

struct Births {
    /// A whole number of vectors, and few enough for the columns to stay in the first-level cache.
    static constexpr std::size_t maximum = 256;

    std::size_t count = 0;
    RandomKey key;
    std::uint64_t first_id = 0;
    std::uint64_t first_serial = 0;  ///< Picks its random numbers; see Census.
    std::uint64_t first_birth = 0;   ///< Counts the births of this emitter alone.
    double now = 0;                  ///< Ages count from then, so they are negative for those born later.
    double earliest = 0;
    double latest = 0;
    Column<double> time{maximum};
    Column<float> age{maximum};
    Column<std::uint32_t> run{maximum};  ///< Which of the planned runs each belongs to.

    /// Where each starts, and what it takes from there. `clear_launches` gives these their defaults.
    Column3 position{maximum};
    Column3 direction{maximum};
    Column3 velocity{maximum};  ///< Besides that of its own speed.
    Column3 color{maximum};
    Column<float> alpha{maximum};
    Column<std::uint32_t> parent{maximum};
    bool has_radius = false;
    Column<float> radius{maximum};

    /// Filled by `draw_uniforms`.
    std::array<Column<float>, 5> uniforms{Column<float>(maximum), Column<float>(maximum), Column<float>(maximum),
                                          Column<float>(maximum), Column<float>(maximum)};
};

/// Where an emitter is on what it rides on, and how it sends particles off.
struct EmitterPlacement {
    RandomRange<Vec3> position;
    Keyed<Vec3> rotation;
    std::optional<RandomRange<Vec3>> direction;
    float inherit = 0;
};

/// At the origin, at rest, facing +y, opaque white, and with no parent or radius.
void clear_launches(Births& births);

/// Fills the first `columns` of `births.uniforms` from [0, 1), for a kind that looks its places up in a table.
void draw_uniforms(std::size_t columns, Births& births);

/// Takes births from an emitter's own space to the world, each at its own moment. `steady_frame` is the map, if that
/// stays the same throughout.
void place_in_world(const EmitterPlacement& placement, const ParentTransform& parent_transform,
                    const std::optional<Affine>& steady_frame, Births& births);

/// Draws the rest, and writes the births from item `first` on. The swarm must have room for a whole last vector.
void draw_initial_attributes(const InitialAttributes& initial, const Keyed<float>& cone, const Births& births,
                             ParticleBuffer& buffer, std::size_t first);

}  // namespace mote
