// Particles are born a batch at a time. Each stage is one pass over the batch's columns: the emitter's type samples
// positions, its transform takes them to world space, and the initial attributes are drawn.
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
    RandomKey expression_key;
    std::uint64_t first_id = 0;
    std::uint64_t first_serial = 0;  ///< Selects the first birth's random stream; see IdAllocator.
    std::uint64_t first_birth = 0;   ///< Counts the births of this emitter alone.
    std::uint64_t birth_stride = 1;  ///< How many of those each stands for, in a draft.
    double now = 0;                  ///< Ages count from this time, so later births have negative ages.
    double earliest = 0;
    double latest = 0;
    Column<double> time{maximum};
    Column<float> age{maximum};
    Column<std::uint32_t> run{maximum};  ///< Which of the planned runs each belongs to.

    /// The launch of each particle: where it starts and what it inherits. `clear_launches` sets the defaults.
    Column3 position{maximum};
    Column3 direction{maximum};
    Column3 velocity{maximum};  ///< Inherited; `speed` along `direction` is added to it.
    Column3 color{maximum};
    Column<float> alpha{maximum};
    Column<std::uint32_t> parent{maximum};
    bool has_radius = false;
    Column<float> radius{maximum};

    /// Filled by `draw_uniforms`.
    std::array<Column<float>, 5> uniforms{Column<float>(maximum), Column<float>(maximum), Column<float>(maximum),
                                          Column<float>(maximum), Column<float>(maximum)};
};

/// An emitter's transform relative to its parent, and how it launches particles.
struct EmitterPlacement {
    RandomRange<Vec3> position;
    Keyed<Vec3> rotation;
    std::optional<RandomRange<Vec3>> direction;
    float inherit = 0;
};

/// Resets each launch: at the origin, at rest, facing +y, opaque white, and with no parent or radius.
void clear_launches(Births& births);

/// Fills the first `columns` of `births.uniforms` from [0, 1), for emitters that sample positions from a table.
void draw_uniforms(std::size_t columns, Births& births);

/// Transforms births from the emitter's local space to world space, each at its own time. `steady_frame` is the
/// transform if it is constant over the step.
void transform_to_world(const EmitterPlacement& placement, const ParentTransform& parent_transform,
                        const std::optional<Affine>& steady_frame, Births& births);

/// Draws the remaining attributes, and writes the births to `buffer` from row `first` on. The buffer must have room
/// for a whole last vector. Each birth's direction becomes the one that it takes within the cone.
void draw_initial_attributes(const InitialAttributes& initial, const Keyed<float>& cone, Births& births,
                             ParticleBuffer& buffer, std::size_t first);

}  // namespace mote
