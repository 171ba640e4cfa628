// The staggered grid of one island of liquid, for one substep. Lengths are in cells, and times in seconds.
//
// A face is closed where a collider's surface lies between the centres of its two cells, so a wall needs no thickness
// and no inside (Guendelman, Selle, Losasso and Fedkiw 2005). A cell is liquid where particles fill half of the room
// that the walls leave it.
//
// The closed faces of a slanting wall form stairs, which would brake the liquid. So unless it is viscous, they pass the
// flow along the true wall that the particles there had in the last substep.
#pragma once

#include "collision/touches.h"
#include "fluid/solver/pressure.h"
#include "matter/liquid/drops.h"

namespace mote {

using FaceFields = std::array<Field, 3>;

/// What all islands share in a substep.
struct LiquidSubstep {
    std::span<Drop> drops;
    const DropBins& bins;
    std::span<const Collider* const> walls;
    Vec3d origin;  ///< Of the drops' coordinates, in the world.
    float cell_size = 0;
    float duration = 0;
    double time = 0;      ///< At its start, as a fraction of the step.
    double span = 1;      ///< Likewise, its length.
    float viscosity = 0;  ///< Kinematic, times the duration.
    float tension = 0;    ///< Over the density, times the duration.
    float pic = 0;        ///< How far a particle's velocity is drawn to the grid's.
    float mixing = 0;     ///< Likewise its colour.

    /// Below this, viscosity changes less than the transfers themselves do.
    bool is_viscous() const { return viscosity > 1e-3F; }
    /// The surfaces near a point, with distances and velocities in cells.
    Touches touches(Vec3 position, float reach) const;
    bool is_clear(Vec3 position, float reach) const;
};

/// Up to four planes, behind which lie all the walls near a cube of 2³ cells. They spare most particles a query.
struct CubeWalls {
    /// They tell nothing of what is farther than this from the cube.
    static constexpr float reach = 3.3F;

    std::array<Float4, 3> normals{};
    Float4 distances = float4(1e9F);  ///< From the cube's centre, less what the wall moves in the substep.

    /// Of a point at that offset from the centre, above each plane.
    Float4 heights(Vec3 offset) const {
        return distances + offset.x * normals[0] + offset.y * normals[1] + offset.z * normals[2];
    }
};

inline bool any_below(Float4 values, float limit) {
    return std::min(std::min(values[0], values[1]), std::min(values[2], values[3])) < limit;
}

struct LiquidGrid {
    Vec3i corner;  ///< The drops' coordinates of its cell (0, 0, 0). They are even.
    /// Its spans hold the cells near the liquid. Fields have values there and one cell beyond; the rest is stale.
    Layout layout;
    std::vector<Vec2i> spans;
    std::vector<Vec2i> runs;    ///< The indices of those cells.
    std::vector<Vec2i> fringe;  ///< The indices of the cells around them.

    /// For each cube of 2³ cells: the number of its `cube_walls`, or 0 for those of one that is far from any.
    std::vector<std::uint32_t> wall_numbers;
    std::vector<CubeWalls> cube_walls;
    bool has_stairs = false;
    bool has_fixed = false;
    Vec3i cubes;

    // From the particles.
    FaceFields splat;             ///< Two numbers for each face: momentum and volume. Later, velocity and its change.
    std::vector<Float4> colors;   ///< Colour times volume, and volume.
    std::vector<Float4> fixed;    ///< Of fixed particles: momentum and volume, if it `has_fixed`.
    std::vector<Float4> sliding;  ///< The same of those by a slanting wall, before the forces, if it `has_stairs`.
    FaceFields old_velocity;

    // From the walls, and the cells that fixed particles fill.
    FaceFields open;
    Field room;                ///< How much a cell can hold; 0 if fixed particles fill it.
    Field by_wall;             ///< 1 where `wall_velocity` is set.
    FaceFields wall_velocity;  ///< At the cells' centres.
    std::vector<int> wall_cells;
    std::vector<int> stair_cells;  ///< Those of them whose closed faces pass a flow.

    Field fill;    ///< Volume over room.
    Field liquid;  ///< 1 or 0.
    /// For each face: 1 within the liquid, more where the surface is near the centre of a liquid cell, and 0 if it is
    /// closed or in the air.
    FaceFields conductance;
    FaceFields velocity;
    /// For each cell: the displacement that evens out the particles, and the fill.
    std::vector<Float4> correction;

    PressureSolver solver;
    Field pin;
    Field pressure;
    std::array<Field, 18> scratch;

    void cover(const DropBins& bins, const LiquidIsland& island);

    /// Sizes a field that has `width` items for each cell, and sets them in the fringe; with `is_whole`, in the spans
    /// too.
    template <class Values, class Value>
    void clear(Values& field, Value value, bool is_whole = true, std::size_t width = 1) const {
        // Memory costs nothing until it is touched, and a field that had to move would touch its memory anew.
        field.reserve(width * std::max(layout.count, std::min(std::bit_ceil(layout.count) * 8, std::size_t{1} << 21U)));
        field.resize(std::max(field.size(), width * layout.count));
        for (const std::vector<Vec2i>* ranges : {&fringe, &runs}) {
            for (const Vec2i range : ranges == &fringe || is_whole ? std::span(*ranges) : std::span<const Vec2i>()) {
                std::fill(field.data() + width * range.x, field.data() + width * range.y, value);
            }
        }
    }
    /// For fields that a kernel is about to write.
    void prepare(std::span<Field> fields) const {
        std::ranges::for_each(fields, [&](Field& field) { clear(field, 0.F, false); });
    }

    int cube_of(Vec3i cell) const { return ((cell.z >> 1) * cubes.y + (cell.y >> 1)) * cubes.x + (cell.x >> 1); }
    static Vec3 cube_center(Vec3i cell) { return Vec3i{cell.x | 1, cell.y | 1, cell.z | 1}.as<float>(); }
};

// The stages of a substep, in their order.
void find_cube_walls(const LiquidSubstep& substep, const LiquidIsland& island, LiquidGrid& grid);
void splat_drops(const LiquidSubstep& substep, const LiquidIsland& island, LiquidGrid& grid);
void close_faces(const LiquidSubstep& substep, LiquidGrid& grid);
/// Finds the liquid cells, and the velocities and conductances of the faces.
void find_liquid(LiquidGrid& grid);
void add_tension(float tension, LiquidGrid& grid);
/// Makes the velocity free of divergence. With `may_part`, the liquid can come away from walls.
void project(bool may_part, LiquidGrid& grid);
void diffuse_momentum(float viscosity, LiquidGrid& grid);
void find_correction(LiquidGrid& grid);
/// Puts each face's old velocity and its change in `splat`, and extends the change beyond the liquid.
void publish_changes(LiquidGrid& grid);
void move_drops(const LiquidSubstep& substep, const LiquidIsland& island, const LiquidGrid& grid);

/// For drops that are in no island.
void move_spray(const LiquidSubstep& substep, std::span<const SortItem> which);

}  // namespace mote
