#include "fluid/solver/dense_fluid.h"

#include "archive/archive.h"
#include "base/assert.h"
#include "fluid/solver/terms.h"

namespace mote {
namespace {

constexpr GhostRule nothing{0, 0};
constexpr GhostRule same{1, 0};
/// What advection finds beyond an open border. Were air to come in at the speed that it meets, a draught would feed
/// itself.
constexpr GhostRule still_air = nothing;

Boxi grown(const Boxi& cells, int margin, Vec3i domain) {
    const auto aligned = [](Vec3i cell) { return Brick::origin_of(cell); };
    return {max(aligned(cells.low - Vec3i::all(margin)), Vec3i{}),
            min(aligned(cells.high + Vec3i::all(margin + Brick::side)), domain) - Vec3i::all(1)};
}

double volume_of(const Boxi& cells) {
    const Vec3d size = (cells.size() + Vec3i::all(1)).as<double>();
    return size.x * size.y * size.z;
}

}  // namespace

DenseFluid::DenseFluid(Vec3i domain, int axes, const FluidRules& rules, bool fills_domain)
    : domain_(domain), rules_(rules), fills_domain_(fills_domain) {
    state_.layout.axes = axes;
    move_window(fills_domain ? Boxi{{}, domain - Vec3i::all(1)} : grown({{}, {}}, 0, domain));
}

void DenseFluid::move_window(const Boxi& window) {
    MOTE_ASSERT(smallest(window.low) >= 0 && smallest(domain_ - window.high) > 0);
    const Layout old = state_.layout;
    const Layout layout(window.size() + Vec3i::all(1), old.axes);
    const Vec3i low = max(window.low, origin_);
    const Vec3i shared = min(window.high + Vec3i::all(1), origin_ + old.size) - low;
    const auto move = [&](Field& field, int axis) {
        reset(layout, traced_);
        const Vec3i extent = shared + layout.extent(axis) - layout.size;
        parallel_for(field.empty() || smallest(shared) <= 0 ? 0 : extent.z, [&](std::size_t z) {
            for (Vec3i row = low + Vec3i{0, 0, static_cast<int>(z)}; row.y < low.y + extent.y; ++row.y) {
                std::copy_n(&field[old.index(row - origin_)], extent.x, &traced_[layout.index(row - window.low)]);
            }
        });
        std::swap(field, traced_);
    };
    for (int axis = 0; axis < layout.axes; ++axis) {
        move(state_.velocity[axis], axis);
        reset(layout, state_.force[axis]);
        reset(layout, next_[axis]);
        if (rules_.advection == Advection::reflection) {
            reset(layout, reflected_[axis]);
        }
    }
    for (Field* field : state_.lasting(rules_)) {
        move(*field, Layout::centres);
    }
    for (Field* field : {&state_.expansion, &state_.pin, &traced_, bounds_.data(), &bounds_[1]}) {
        reset(layout, *field);
    }
    state_.layout = layout;
    origin_ = window.low;
    state_.windows = {{origin_, layout}};
    solids_.clear();
    is_domain_stale_ = true;
    for (int axis = 0; axis < 3; ++axis) {
        borders_[2 * axis] = window.low[axis] == 0 ? rules_.borders[2 * axis] : Border{};
        borders_[2 * axis + 1] = window.high[axis] + 1 == domain_[axis] ? rules_.borders[2 * axis + 1] : Border{};
    }
    for (int axis = 0; axis < layout.axes; ++axis) {
        settle_velocity(axis, state_.velocity[axis], still_air);
    }
}

void DenseFluid::serialize(Archive& archive) {
    Vec3i origin = origin_;
    Vec3i size = state_.layout.size;
    archive(origin, size);
    Archive::require(smallest(origin) >= 0 && smallest(size) > 0 && min(size, domain_ - origin) == size &&
                     (!fills_domain_ || size == domain_));
    if (archive.is_reading()) {
        move_window({origin, origin + size - Vec3i::all(1)});
    }
    std::vector<Field*> fields = state_.carried();
    fields.insert(fields.end(),
                  {&state_.flame, &state_.pressure, state_.velocity.data(), &state_.velocity[1], &state_.velocity[2]});
    if (rules_.advection == Advection::reflection) {
        fields.push_back(&state_.midstep_pressure);
    }
    for (Field* field : fields) {
        const std::size_t count = field->size();
        archive(*field);
        Archive::require(field->size() == count);
    }
}

void DenseFluid::sample(const Affine& world_from_cell, const Column3& points, std::size_t first, std::size_t count,
                        Column3& result, Column<float>& inside) const {
    sample_velocity(state_.layout, state_.velocity, world_from_cell * Affine::translation(origin_.as<double>()), points,
                    first, count, result, inside);
}

void DenseFluid::make_room(std::span<const Boxi> wanted, int margin) {
    if (fills_domain_) {
        return;
    }
    Boxi cells;
    std::ranges::for_each(wanted, [&](const Boxi& box) { cells.include(box); });
    std::ranges::for_each(occupied_cells(state_, faintest_tracked), [&](const Boxi& box) { cells.include(box); });
    const Boxi needed = grown(cells.empty() ? Boxi{origin_, origin_} : cells, margin, domain_);
    const Boxi window{origin_, origin_ + state_.layout.size - Vec3i::all(1)};
    Boxi both = window;
    both.include(needed);
    // The window shrinks only when that saves much, since each move loses the flow outside it.
    if (volume_of(both) > 1.6 * volume_of(needed)) {
        move_window(needed);
    } else if (volume_of(both) > volume_of(window)) {
        move_window(both);
    }
}

void DenseFluid::set_solids(std::vector<SolidCell> solids) {
    for (SolidCell& solid : solids) {
        solid.cell -= origin_;
        MOTE_ASSERT(state_.layout.holds(solid.cell));
    }
    is_domain_stale_ = is_domain_stale_ || !std::ranges::equal(solids, solids_, {}, &SolidCell::cell, &SolidCell::cell);
    solids_ = std::move(solids);
}

/// Applies the velocity boundary conditions: sets the faces of solids and closed borders, and fills the ghosts.
/// `beyond` is the ghost rule for the flow through an open border.
void DenseFluid::settle_velocity(int axis, Field& field, GhostRule beyond) const {
    const Layout& layout = state_.layout;
    for (const SolidCell& solid : solids_) {
        field[layout.index(solid.cell)] = field[layout.index(solid.cell) + layout.stride[axis]] = solid.velocity[axis];
    }
    std::array<GhostRule, 6> rules;
    for (int side = 0; side < 2 * layout.axes; ++side) {
        const Border& border = borders_[side];
        if (side / 2 != axis) {
            rules[side] = border.velocity ? GhostRule{-1, 2 * (*border.velocity)[axis]} : same;
        } else if (border.is_open) {
            rules[side] = beyond;
        } else {
            Vec3i extent = layout.size;
            extent[axis] = 1;
            const int first = layout.first + side % 2 * layout.size[axis] * layout.stride[axis];
            for (int row = 0; row < extent.y * extent.z; ++row) {
                std::fill_n(&field[first + row % extent.y * layout.stride.y + row / extent.y * layout.stride.z],
                            extent.x, border.velocity.value_or(Vec3{})[axis]);
            }
        }
    }
    fill_ghosts(layout, axis, rules, field);
}

void DenseFluid::advect(float seconds, int axis, const Field& field, Field& result) {
    const Layout& layout = state_.layout;
    if (rules_.advection == Advection::reflection) {
        trace_back_cubic(layout, state_.velocity, seconds, axis, field, result);
        return;
    }
    if (rules_.advection == Advection::semi_lagrangian) {
        trace_back(layout, state_.velocity, seconds, axis, field, result);
        return;
    }
    trace_back(layout, state_.velocity, seconds, axis, field, traced_, &bounds_);
    fill_ghosts(layout, axis, {}, traced_);
    correct(layout, state_.velocity, seconds, axis, field, traced_, bounds_);
    std::swap(result, bounds_[0]);
}

void DenseFluid::advect_carried(float seconds) {
    for (Field* field : state_.carried()) {
        fill_ghosts(state_.layout, borders_, nothing, same, *field);
        advect(seconds, Layout::centres, *field, next_[0]);
        std::swap(*field, next_[0]);
    }
}

void DenseFluid::advect_with_reflection(float seconds) {
    const Layout& layout = state_.layout;
    // The first projection keeps the divergence that the last step left on purpose.
    expand_as_now(state_);
    for (int axis = 0; axis < layout.axes; ++axis) {
        advect(seconds / 2, axis, state_.velocity[axis], reflected_[axis]);
    }
    for (int axis = 0; axis < layout.axes; ++axis) {
        settle_velocity(axis, reflected_[axis], still_air);
        state_.velocity[axis] = reflected_[axis];
    }
    remove_divergence(nullptr, midstep_slack * rules_.tolerance, state_.midstep_pressure);
    advect_carried(seconds);
    for (int axis = 0; axis < layout.axes; ++axis) {
        reflect(layout, axis, state_.velocity[axis], reflected_[axis]);
        settle_velocity(axis, reflected_[axis], still_air);
        advect(seconds / 2, axis, reflected_[axis], next_[axis]);
    }
}

void DenseFluid::advect(float seconds) {
    const Layout& layout = state_.layout;
    if (rules_.advection == Advection::reflection) {
        advect_with_reflection(seconds);
    } else {
        advect_carried(seconds);
        for (int axis = 0; axis < layout.axes; ++axis) {
            advect(seconds, axis, state_.velocity[axis], next_[axis]);
        }
    }
    // Explicit diffusion is stable if each substep leaves a sample more of itself than it takes from any neighbour.
    const auto substeps =
        static_cast<int>(std::ceil(rules_.viscosity * seconds * static_cast<float>(2 * layout.axes + 1)));
    for (int axis = 0; axis < layout.axes; ++axis) {
        std::swap(state_.velocity[axis], next_[axis]);
        settle_velocity(axis, state_.velocity[axis], same);
        for (int substep = 0; substep < substeps; ++substep) {
            diffuse(layout, axis, rules_.viscosity * seconds / static_cast<float>(substeps), state_.velocity[axis],
                    next_[axis]);
            std::swap(state_.velocity[axis], next_[axis]);
            settle_velocity(axis, state_.velocity[axis], same);
        }
    }
    react(rules_, seconds, state_);
    start_forces(rules_, state_, {&traced_, bounds_.data(), &bounds_[1], next_.data()});
}

void DenseFluid::remove_divergence(const Field* pin, float tolerance, Field& pressure) {
    const Layout& layout = state_.layout;
    if (std::exchange(is_domain_stale_, false)) {
        reset(layout, traced_, 1);
        for (const SolidCell& solid : solids_) {
            traced_[layout.index(solid.cell)] = 0;
        }
        solver_.set_domain(layout, borders_, traced_);
    }
    find_divergence_error(state_, solver_.right());
    iterations_ = solver_.solve(pin, tolerance, pressure);
    fill_ghosts(layout, borders_, {-1, 0}, same, pressure);
    subtract_gradient(pressure, state_);
    fill_ghosts(layout, borders_, nothing, nothing, pressure);
    for (int axis = 0; axis < layout.axes; ++axis) {
        settle_velocity(axis, state_.velocity[axis], still_air);
    }
}

void DenseFluid::project(float seconds) {
    const Layout& layout = state_.layout;
    for (int axis = 0; axis < layout.axes; ++axis) {
        fill_ghosts(layout, Layout::centres, {}, state_.force[axis]);
    }
    accelerate(seconds, state_);
    for (int axis = 0; axis < layout.axes; ++axis) {
        settle_velocity(axis, state_.velocity[axis], still_air);
    }
    remove_divergence(state_.is_pinned ? &state_.pin : nullptr, rules_.tolerance, state_.pressure);
    for (Field* field : state_.carried()) {
        for (const SolidCell& solid : solids_) {
            (*field)[layout.index(solid.cell)] = 0;
        }
        fill_ghosts(layout, borders_, nothing, same, *field);
    }
}

}  // namespace mote
