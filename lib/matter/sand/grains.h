// The state of the sand solver. Grains are in the order of a `NeighborGrid`, in groups of 16 that a kernel takes
// together. Each contact is listed by both its grains, which compute it alike, so no grain writes to another.
#pragma once

#include "archive/archive.h"
#include "collision/collider.h"
#include "collision/neighbor_grid.h"
#include "math/float4.h"
#include "os/parallel.h"

namespace mote {

constexpr std::size_t grains_per_group = widest_lanes;
constexpr std::size_t groups_per_chunk = 32;
constexpr std::size_t grains_per_chunk = groups_per_chunk * grains_per_group;
/// Grains this much of a diameter apart feel cohesion.
constexpr float cohesion_range = 0.1F;

/// A place after all the groups of so many grains, where there is none.
constexpr std::size_t spare_place(std::size_t grains) {
    return chunk_count(grains, grains_per_group) * grains_per_group;
}

template <class T>
using GroupLanes = std::array<T, grains_per_group>;

struct Grains {
    Column3 position;  ///< From the solver's origin.
    Column3 velocity;
    Column3 acceleration;  ///< Of the system's forces.
    Column<float> radius;
    Column<float> mobility;             ///< 1, or 0 for a grain that is fixed.
    Column<float> agitation;            ///< From 0 to 1, by how fast its contacts have slipped of late.
    std::vector<std::uint32_t> number;  ///< In the `MatterRows`.
    std::vector<std::int32_t> earlier;  ///< Its place when the contacts were last found, or -1.

    std::size_t size() const { return number.size(); }
    /// A kernel may read a whole vector from any grain. Those beyond the last are fixed.
    void resize(std::size_t count);
};

/// One contact of each grain of a group. A grain with fewer has the `spare_place` as its `other`.
struct alignas(64) ContactBlock {
    GroupLanes<std::int32_t> other;
    /// The offset to the other grain at which friction last caught hold, or zero.
    std::array<GroupLanes<float>, 3> anchor;
    /// The distance at which the two touch. For grains that were first seen overlapping, it grows to the sum of their
    /// radii only slowly, so that they do not fly apart.
    GroupLanes<float> rest;

    void serialize(Archive& archive) { archive(other, anchor, rest); }
};

/// One collider's surface near each grain of a group, as the plane normal · x = offset.
struct alignas(64) WallBlock {
    std::array<GroupLanes<float>, 3> normal{};
    GroupLanes<float> offset{};
    std::array<GroupLanes<float>, 3> velocity{};
    GroupLanes<float> friction{};
    GroupLanes<float> static_friction{};
};

/// The contacts of the groups of one chunk.
struct ChunkContacts {
    /// Each group's first block, and then the count.
    std::array<std::uint32_t, groups_per_chunk + 1> starts{};
    std::vector<ContactBlock> blocks;
    std::vector<std::uint32_t> active;  ///< For each block, a bit for each lane that has an anchor or a short `rest`.
    std::array<std::uint32_t, groups_per_chunk + 1> wall_starts{};
    std::vector<WallBlock> walls;

    void serialize(Archive& archive) { archive(starts, blocks, active); }
};

struct ContactSearch {
    const NeighborGrid& grid;  ///< Of the grains, which are in its order.
    const Grains& grains;
    const Column3& ahead;  ///< Where each would be by the next search.
    float margin;          ///< The gap within which a pair is listed, as a fraction of its diameter.
    float reach;           ///< The grid's radius.
    std::span<const ChunkContacts> earlier;
    std::span<const std::int32_t> place_of_earlier;  ///< Or -1. It includes the spare place.
};

/// Lists the pairs that touch or soon may, and keeps the state of those that touched before.
void find_grain_contacts(const ContactSearch& search, Chunk grains, ChunkContacts& contacts);

/// Lists the surfaces that grains may meet from `time` through `span`, which are fractions of a step.
void find_grain_walls(std::span<const Collider* const> solids, const Grains& grains, const Column3& ahead, Vec3d origin,
                      double time, double span, Chunk chunk, ChunkContacts& contacts);

struct GrainRules {
    float duration = 0;  ///< Of a substep.
    float friction = 0;  ///< Between two grains.
    float cohesion = 0;  ///< The acceleration toward a grain that touches.
    /// √(g d), the speed of a grain that has fallen by its radius, by which other speeds are judged.
    float pace = 0;
    float frequency = 0;  ///< The pace over the diameter.
    bool has_one_radius = true;
};

/// The angular frequency of a grain on one contact, times the substep. Any more would be unstable in a dense pile.
constexpr float stiffest_contact = 0.36F;

/// Sets the probes of a chunk, as `step_grains` would have left them.
void place_probes(const GrainRules& rules, Chunk chunk, const Grains& grains, std::span<Float4> probes);

/// Moves a chunk of grains through one substep, which starts `elapsed` seconds after their walls were found. A grain's
/// probe is its position one substep ahead, and its radius, whose last eight bits hold its agitation. This reads
/// `probes`, and writes `next_probes`.
void step_grains(const GrainRules& rules, float elapsed, Chunk chunk, std::span<const Float4> probes,
                 std::span<Float4> next_probes, ChunkContacts& contacts, Grains& grains);

}  // namespace mote
