// Where colliders and fixed particles close the faces of a liquid's grid.
#include "matter/liquid/liquid_grid.h"

namespace mote {
namespace {

/// Half the diagonal of a cube of 2³ cells.
constexpr float cube_radius = 1.74F;

/// Marks the sides of a cell that a slanting wall closes.
constexpr unsigned stairs_bit = 1U << 6U;

bool is_slanting(Vec3 normal) {
    return largest(abs(normal)) < 0.9999F && normal != Vec3{};
}

CubeWalls planes_of(const Touches& touches, float duration) {
    CubeWalls walls;
    for (std::size_t index = 0; index < touches.count; ++index) {
        const Touch& touch = touches.items[index];
        walls.distances[index] = 0.99F * touch.distance - duration * length(touch.velocity);
        // With no room for more touches, all that is known of the rest is that they are farther than the last.
        if (index + 1 == Touches::most) {
            walls.distances[index] -= cube_radius + 1;
            break;
        }
        for (int axis = 0; axis < 3; ++axis) {
            walls.normals[axis][index] = touch.normal[axis];
        }
    }
    return walls;
}

class FaceCloser {
public:
    FaceCloser(const LiquidSubstep& substep, LiquidGrid& grid) : substep_(substep), grid_(grid) {}

    /// Returns a bit for each closed side of a cell: 2a for the low side on axis a, and 2a + 1 for the high.
    unsigned examine(Vec3i cell) const {
        const int index = grid_.layout.index(cell);
        Vec3 velocity;
        unsigned closed = 0;
        if (const std::uint32_t number = grid_.wall_numbers[grid_.cube_of(cell)];
            number != 0 && any_below(grid_.cube_walls[number].heights(cell.as<float>() + Vec3::all(0.5F) -
                                                                      LiquidGrid::cube_center(cell)),
                                     1)) {
            closed = meet_walls(cell, velocity);
        }
        if (grid_.has_fixed) {
            closed |= meet_fixed(index, closed, velocity);
        }
        if (closed != 0) {
            grid_.by_wall[index] = 1;
            for (int axis = 0; axis < 3; ++axis) {
                grid_.wall_velocity[axis][index] = velocity[axis];
            }
        }
        return closed;
    }

private:
    unsigned meet_walls(Vec3i cell, Vec3& velocity) const {
        const Touches touches = substep_.touches((grid_.corner + cell).as<float>() + Vec3::all(0.5F), 1);
        unsigned closed = 0;
        float room = 1;
        for (const Touch& touch : touches) {
            const Vec3 steepness = abs(touch.normal);
            velocity = closed == 0 ? touch.velocity : velocity;
            for (int axis = 0; axis < 3; ++axis) {
                if (touch.distance < steepness[axis]) {
                    velocity[axis] = (closed >> (2 * axis) & 3U) == 0 ? touch.velocity[axis] : velocity[axis];
                    closed |= 1U << (2 * axis + (touch.normal[axis] < 0 ? 1 : 0));
                }
            }
            // The cell reaches to the wall, and takes the particles of the next that lie before it.
            room *= touch.distance < largest(steepness) ? 0.5F + touch.distance / largest(steepness) : 1;
        }
        const int index = grid_.layout.index(cell);
        grid_.room[index] = room;
        if (closed == 0 || !grid_.has_stairs || !(grid_.sliding[index][3] > 0) ||
            std::ranges::none_of(touches, is_slanting, &Touch::normal)) {
            return closed;
        }
        // Without a little drag, a flow within the stairs would never die away.
        velocity = mix(xyz(grid_.sliding[index]) / grid_.sliding[index][3], velocity, substep_.pic / 2);
        for (int pass = 0; pass < (touches.count > 1 ? 4 : 1); ++pass) {
            for (const Touch& touch : touches) {
                velocity +=
                    (touch.distance < largest(abs(touch.normal)) ? dot(touch.velocity - velocity, touch.normal) : 0) *
                    touch.normal;
            }
        }
        return closed | stairs_bit;
    }

    bool is_solid(int index) const { return grid_.fixed[index][3] > 0.5F; }

    unsigned meet_fixed(int index, unsigned closed_by_walls, Vec3& velocity) const {
        unsigned closed = 0;
        Float4 sum{};
        for (int side = 0; side < 6; ++side) {
            const int beside = index + (side % 2 * 2 - 1) * grid_.layout.stride[side / 2];
            if (is_solid(index) || is_solid(beside)) {
                closed |= 1U << side;
                sum += grid_.fixed[is_solid(index) ? index : beside];
            }
        }
        if (closed != 0 && (closed_by_walls == 0 || is_solid(index))) {
            velocity = xyz(sum) / sum[3];
        }
        grid_.room[index] = is_solid(index) ? 0 : grid_.room[index];
        return closed;
    }

    const LiquidSubstep& substep_;
    LiquidGrid& grid_;
};

}  // namespace

void find_cube_walls(const LiquidSubstep& substep, const LiquidIsland& island, LiquidGrid& grid) {
    constexpr int tile = 4;
    const Vec3i tiles = (grid.cubes + Vec3i::all(tile - 1)) / tile;
    std::vector<std::uint32_t> is_used(static_cast<std::size_t>(tiles.x) * tiles.y * tiles.z);
    for (const std::uint32_t block : island.blocks) {
        const Boxi& cells = substep.bins.blocks[block].cells;
        const Boxi range{(cells.low - Vec3i::all(1) - grid.corner) / (2 * tile),
                         (cells.high + Vec3i::all(1) - grid.corner) / (2 * tile)};
        for (int z = range.low.z; z <= range.high.z; ++z) {
            for (int y = range.low.y; y <= range.high.y; ++y) {
                std::fill_n(&is_used[(z * tiles.y + y) * tiles.x + range.low.x], range.size().x + 1, 1);
            }
        }
    }
    const auto first_cube = [&](std::size_t index) {
        const auto number = static_cast<int>(index);
        return tile * Vec3i{number % tiles.x, number / tiles.x % tiles.y, number / tiles.x / tiles.y};
    };
    parallel_chunks(is_used.size(), 64, [&](Chunk chunk) {
        for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
            const float needed = CubeWalls::reach + tile * cube_radius;
            if (is_used[index] != 0 &&
                substep.is_clear((grid.corner + 2 * first_cube(index) + Vec3i::all(tile)).as<float>(), needed)) {
                is_used[index] = 0;
            }
        }
    });
    std::vector<Vec3i> near;
    for (std::size_t index = 0; index < is_used.size(); ++index) {
        if (is_used[index] != 0) {
            near.push_back(first_cube(index));
        }
    }
    constexpr int cubes_per_tile = tile * tile * tile;
    grid.wall_numbers.resize(static_cast<std::size_t>(grid.cubes.x) * grid.cubes.y * grid.cubes.z);
    std::ranges::fill(grid.wall_numbers, 0);
    grid.cube_walls.resize(1 + near.size() * cubes_per_tile);
    std::vector<std::uint8_t> slants(near.size());
    parallel_for(near.size(), [&](std::size_t index) {
        for (int item = 0; item < cubes_per_tile; ++item) {
            const Vec3i cube = near[index] + Vec3i{item % tile, item / tile % tile, item / tile / tile};
            const Touches touches = smallest(grid.cubes - cube) > 0
                                        ? substep.touches((grid.corner + 2 * cube + Vec3i::all(1)).as<float>(),
                                                          CubeWalls::reach + cube_radius)
                                        : Touches{};
            if (touches.count > 0) {
                const std::size_t number = 1 + index * cubes_per_tile + item;
                grid.wall_numbers[grid.cube_of(2 * cube)] = static_cast<std::uint32_t>(number);
                grid.cube_walls[number] = planes_of(touches, substep.duration);
                slants[index] |= std::ranges::any_of(touches, is_slanting, &Touch::normal) ? 1 : 0;
            }
        }
    });
    grid.has_stairs = !substep.is_viscous() && std::ranges::count(slants, 1) > 0;
}

void close_faces(const LiquidSubstep& substep, LiquidGrid& grid) {
    const Layout& layout = grid.layout;
    parallel_for(8, [&](std::size_t which) {
        Field& field = which < 3    ? grid.open[which]
                       : which < 6  ? grid.wall_velocity[which - 3]
                       : which == 6 ? grid.room
                                    : grid.by_wall;
        grid.clear(field, which < 3 || which == 6 ? 1.F : 0.F);
    });
    const FaceCloser closer(substep, grid);
    std::vector<std::vector<std::pair<int, unsigned>>> found(layout.size.z);
    parallel_chunks(found.size(), 1 + 8000 / (layout.size.x * layout.size.y), [&](Chunk chunk) {
        for (auto z = static_cast<int>(chunk.begin); std::cmp_less(z, chunk.end); ++z) {
            for (int y = 0; y < layout.size.y; ++y) {
                const Vec2i span = grid.spans[z * layout.size.y + y];
                for (int x = span.x, index = layout.index({x, y, z}); x < std::min(span.y, layout.size.x);
                     ++x, ++index) {
                    if (const unsigned closed = grid.colors[index][3] > 0 ? closer.examine({x, y, z}) : 0;
                        closed != 0) {
                        found[z].emplace_back(index, closed);
                    }
                }
            }
        }
    });
    grid.wall_cells.clear();
    grid.stair_cells.clear();
    for (const auto& [index, closed] : concatenated(found)) {
        grid.wall_cells.push_back(index);
        if ((closed & stairs_bit) != 0 && grid.room[index] > 0) {
            grid.stair_cells.push_back(index);
        }
        for (int side = 0; side < 6; ++side) {
            if ((closed >> side & 1U) != 0) {
                grid.open[side / 2][index + side % 2 * layout.stride[side / 2]] = 0;
            }
        }
    }
}

}  // namespace mote
