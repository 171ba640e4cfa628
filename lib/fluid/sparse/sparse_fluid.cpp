#include "fluid/sparse/sparse_fluid.h"

#include "archive/archive.h"
#include "fluid/solver/terms.h"
#include "fluid/sparse/tile_voxels.h"

namespace mote {
namespace {

Boxi room_within(const Boxi& domain, const Borders& borders) {
    Boxi room = TileMap().room();
    for (int axis = 0; axis < 3; ++axis) {
        room.low[axis] = borders[2 * axis].is_open ? room.low[axis] : domain.low[axis];
        room.high[axis] = borders[2 * axis + 1].is_open ? room.high[axis] : domain.high[axis];
    }
    return room;
}

/// Trilinear interpolation, at a position that is counted from the tile's origin and lies within a cell of the tile.
[[gnu::always_inline, gnu::flatten]] inline float value_near(const Tile& tile, const Field& field, Vec3 position) {
    // No coordinate is below -1, so truncation rounds down.
    const Vec3i low = (position + Vec3::all(1)).as<int>() - Vec3i::all(1);
    const Vec3 fraction = position - low.as<float>();
    // Each axis adds its own part to the number of the tile, and to the offset within it.
    const auto split = [&](Vec3i cell) {
        return std::pair(Tile::position_of(cell) * Vec3i{1, 3, 9},
                         Vec3i{cell.x & 15, cell.y & 7, cell.z & 7} * Tile::stride);
    };
    const std::array sides{split(low), split(low + Vec3i::all(1))};
    const auto at = [&](int x, int y, int z) {
        return field[tile.around[13 + sides[x].first.x + sides[y].first.y + sides[z].first.z] + sides[x].second.x +
                     sides[y].second.y + sides[z].second.z];
    };
    const auto between = [](float from, float to, float part) { return from + part * (to - from); };
    const auto row = [&](int y, int z) { return between(at(0, y, z), at(1, y, z), fraction.x); };
    return between(between(row(0, 0), row(1, 0), fraction.y), between(row(0, 1), row(1, 1), fraction.y), fraction.z);
}

}  // namespace

SparseFluid::SparseFluid(Vec3i domain, const FluidRules& rules, bool fills_domain)
    : domain_{{}, domain - Vec3i::all(1)},
      rules_(rules),
      fills_domain_(fills_domain),
      map_(room_within(domain_, rules.borders)) {
    MOTE_ASSERT(rules.advection != Advection::semi_lagrangian && rules.viscosity == 0);
    TileSet tiles;
    tiles.add(fills_domain ? domain_ : Boxi{});
    set_tiles(tiles.sorted());
}

int SparseFluid::index_of(Vec3i cell) const {
    const int index = map_.index_of(cell);
    return index < TileMap::first_own ? absent : index;
}

Vec3 SparseFluid::velocity_at(Vec3i cell) const {
    const Tile& tile = *map_.find(Tile::position_of(cell));
    const Vec3i own = cell - tile.origin();
    const auto along = [&](int axis) {
        return (state_.velocity[axis][tile.index_of(own)] +
                state_.velocity[axis][tile.index_of(own + face_steps[2 * axis + 1])]) /
               2;
    };
    return {along(0), along(1), along(2)};
}

void SparseFluid::sample(const Affine& world_from_cell, const Column3& points, std::size_t first, std::size_t count,
                         Column3& result, Column<float>& inside) const {
    const Affine cell_from_world = world_from_cell.inverse();
    const Vec3d end = (domain_.high + Vec3i::all(1)).as<double>();
    const Boxd room{map_.room().low.as<double>(), map_.room().high.as<double>()};
    for (std::size_t slot = 0; slot < count; ++slot) {
        const Vec3d position = cell_from_world.point(points[first + slot].as<double>());
        const bool is_in_domain = is_finite(position) && smallest(position) >= 0 && smallest(end - position) > 0;
        const Tile* const tile = is_in_domain ? map_.find(Tile::position_of(position.as<int>())) : nullptr;
        Vec3 velocity;
        if (tile != nullptr) {
            const Vec3d origin = tile->origin().as<double>();
            const Vec3 on_faces = (position - origin).as<float>();
            // Along a wall the fluid slips, so the last cell's velocity holds up to it.
            const Vec3 at_centres = (min(max(position - Vec3d::all(0.5), room.low), room.high) - origin).as<float>();
            velocity = {value_near(*tile, state_.velocity[0], {on_faces.x, at_centres.y, at_centres.z}),
                        value_near(*tile, state_.velocity[1], {at_centres.x, on_faces.y, at_centres.z}),
                        value_near(*tile, state_.velocity[2], {at_centres.x, at_centres.y, on_faces.z})};
        }
        result.set(slot, world_from_cell.vector(velocity));
        inside[slot] = is_in_domain ? 1 : 0;
    }
}

std::vector<Field*> SparseFluid::lasting_fields() {
    std::vector<Field*> fields = state_.lasting(rules_);
    std::ranges::transform(state_.velocity, std::back_inserter(fields), [](Field& field) { return &field; });
    return fields;
}

void SparseFluid::set_tiles(std::span<const Vec3i> positions) {
    const std::vector<int> fresh = map_.assign(positions);
    std::vector<Field*> fields = lasting_fields();
    // Pins are cleared only after a step that has set some.
    fields.push_back(&state_.pin);
    const std::size_t cleared = fields.size();
    fields.push_back(&state_.expansion);
    for (const std::span<Field> group : {std::span<Field>(state_.force), std::span<Field>(reflected_)}) {
        std::ranges::transform(group, std::back_inserter(fields), [](Field& field) { return &field; });
    }
    parallel_for(fields.size(), [&](std::size_t which) {
        map_.fit(*fields[which]);
        for (const int start : which < cleared ? std::span(fresh) : std::span<const int>()) {
            std::fill_n(&(*fields[which])[start], Tile::cells, 0.F);
        }
    });
    state_.windows = map_.windows();
    solids_.clear();
    is_domain_stale_ = true;
}

void SparseFluid::make_room(std::span<const Boxi> wanted, int margin) {
    if (fills_domain_) {
        return;
    }
    // A tile stays until the smoke is this much farther off than would wake it, or tiles would come and go every step.
    constexpr int hysteresis = 4;
    TileSet needed;
    TileSet allowed;
    const auto add = [&](const Boxi& cells) {
        for (const auto& [tiles, reach] : {std::pair(&needed, margin), {&allowed, margin + hysteresis}}) {
            if (!cells.empty()) {
                tiles->add(cells.expanded(reach).intersection(domain_));
            }
        }
    };
    std::ranges::for_each(wanted, add);
    std::ranges::for_each(occupied_cells(state_, faintest_tracked), add);
    for (const Vec3i position : allowed.sorted()) {
        if (const Tile* const tile = map_.find(position)) {
            needed.add({tile->origin(), tile->origin()});
        }
    }
    if (const std::vector<Vec3i> positions = needed.sorted();
        !std::ranges::equal(positions, map_.tiles(), {}, {}, &Tile::position)) {
        set_tiles(positions);
    }
}

void SparseFluid::set_solids(std::vector<SolidCell> solids) {
    is_domain_stale_ = is_domain_stale_ || !std::ranges::equal(solids, solids_, {}, &SolidCell::cell, &SolidCell::cell);
    solids_ = std::move(solids);
}

void SparseFluid::prepare_solver() {
    if (std::exchange(is_domain_stale_, false)) {
        std::vector<int> indices(solids_.size());
        std::ranges::transform(solids_, indices.begin(),
                               [&](const SolidCell& solid) { return map_.index_of(solid.cell); });
        solver_.set_domain(map_, domain_, indices);
    }
}

void SparseFluid::set_solid_faces(Velocity& velocity) const {
    const Tile* tile = nullptr;
    for (const SolidCell& solid : solids_) {
        if (const Vec3i position = Tile::position_of(solid.cell); tile == nullptr || tile->position != position) {
            tile = map_.find(position);
        }
        for (int axis = 0; axis < 3 && solid.velocity != Vec3{}; ++axis) {
            for (const Vec3i face : {solid.cell, solid.cell + face_steps[2 * axis + 1]}) {
                if (const int index = tile->index_of(face - tile->origin()); index >= TileMap::first_own) {
                    velocity[axis][index] = solid.velocity[axis];
                }
            }
        }
    }
}

void SparseFluid::solve_pressure(const Velocity& velocity, const Field* pin, float tolerance, Field& pressure) {
    find_tile_divergence_error(space(), velocity, state_.expansion, solver_.right());
    clear_outside_air(space(), pressure);
    iterations_ = solver_.solve(pin, tolerance, pressure);
}

TileAdvection SparseFluid::reflect_half_way(float seconds) {
    // This projection keeps the divergence that the last step left on purpose.
    advect_tiles(space(), {&state_.velocity, &state_.velocity, &reflected_, seconds / 2, {}, 0, &state_.expansion});
    set_solid_faces(reflected_);
    solve_pressure(reflected_, nullptr, midstep_slack * rules_.tolerance, state_.midstep_pressure);
    // The forces are not needed until the end, so their fields hold the velocity half way.
    subtract_tile_gradient(space(), state_.midstep_pressure, reflected_, state_.force);
    return {&state_.force, &reflected_, &state_.velocity, seconds / 2, {}, seconds};
}

void SparseFluid::advect(float seconds) {
    prepare_solver();
    const bool reflects = rules_.advection == Advection::reflection;
    if (!reflects) {
        std::swap(state_.velocity, reflected_);
    }
    TileAdvection pass = reflects ? reflect_half_way(seconds)
                                  : TileAdvection{&reflected_, &reflected_, &state_.velocity, seconds, {}, seconds};
    const std::vector<Field*> carried = state_.carried();
    next_.resize(carried.size());
    for (std::size_t which = 0; which < carried.size(); ++which) {
        map_.fit(next_[which]);
        pass.centres.push_back({carried[which], &next_[which]});
    }
    advect_tiles(space(), pass);
    for (std::size_t which = 0; which < carried.size(); ++which) {
        std::swap(*carried[which], next_[which]);
    }
    set_solid_faces(state_.velocity);
    react(rules_, seconds, state_);
    start_tile_forces(space(), rules_, state_, {reflected_.data(), &reflected_[1], &reflected_[2], next_.data()});
}

void SparseFluid::project(float seconds) {
    prepare_solver();
    accelerate_tiles(space(), seconds, state_);
    set_solid_faces(state_.velocity);
    solve_pressure(state_.velocity, state_.is_pinned ? &state_.pin : nullptr, rules_.tolerance, state_.pressure);
    subtract_tile_gradient(space(), state_.pressure, state_.velocity, state_.velocity);
    for (Field* field : state_.carried()) {
        clear_outside_air(space(), *field);
    }
    if (rules_.has_fuel) {
        clear_outside_air(space(), state_.flame);
    }
}

VoxelShape SparseFluid::snapshot(float cell_size, Vec3i zero, float behind, bool is_whole) const {
    std::array fields{&state_.density,   &state_.temperature, &state_.flame,
                      state_.dye.data(), &state_.dye[1],      &state_.dye[2]};
    std::array<Field, fields.size()> earlier;
    TileAdvection back{.velocity = &state_.velocity, .centre_seconds = -behind};
    for (std::size_t which = 0; which < fields.size(); ++which) {
        if (fields[which]->empty()) {
            fields[which] = nullptr;
        } else if (behind > 0) {
            map_.fit(earlier[which]);
            back.centres.push_back({std::exchange(fields[which], &earlier[which]), &earlier[which]});
        }
    }
    if (behind > 0) {
        advect_tiles(space(), back);
    }
    std::array<Field, 3> velocity;
    find_centre_velocity(map_, state_.velocity, velocity);
    VoxelShape shape = voxels_of_tiles(
        map_, {fields[0], fields[1], fields[2], {fields[3], fields[4], fields[5]}, &velocity, cell_size}, zero,
        is_whole);
    shape.model_from_index = Affine::scaling(Vec3d::all(cell_size));
    return shape;
}

void SparseFluid::serialize(Archive& archive) {
    const std::vector<Vec3i> positions = serialize_positions(archive, map_, domain_);
    if (archive.is_reading()) {
        Archive::require(!fills_domain_ || positions.size() == map_.tiles().size());
        set_tiles(positions);
    }
    for (Field* field : lasting_fields()) {
        serialize_tiles(archive, map_, *field);
    }
}

}  // namespace mote
