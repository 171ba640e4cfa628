#include "fluid/solver/terms.h"

#include <bit>

#include "base/assert.h"
#include "math/math.h"

#include "fluid/solver/rows_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void diffuse_field(const Layout& layout, int axis, float fraction, const Field& field, Field& result) {
    for_vectors(layout, layout.extent(axis), [=, from = field.data(), to = result.data()](int index, Vec3i cell) {
        const Floats around =
            layout.axes == 2 ? sum_around<2>(from + index, layout.stride) : sum_around<3>(from + index, layout.stride);
        const Floats own = load(from + index);
        store(within(layout.extent(axis).x, cell,
                     own + all(fraction) * (around - all(static_cast<float>(2 * layout.axes)) * own)),
              to + index);
    });
}

/// Returns the fuel that burns in a step, and the part of it that makes soot.
HWY_INLINE std::pair<Floats, Floats> burn(const FluidRules& rules, float consumed, int index, FluidState& state) {
    const Floats fuel = faded(load(&state.fuel[index]), 1);
    // Fuel ignites over a narrow range of temperatures, or the flame's edge would follow the cells.
    const Floats lit = smoothstep((load(&state.temperature[index]) - all(rules.ignition)) * all(20) + all(1));
    if (rules.combustion == CombustionModel::gradual) {
        const Floats burnt = all(consumed) * (fuel * lit);
        store(fuel * lit, &state.flame[index]);
        store(fuel - burnt, &state.fuel[index]);
        return {burnt, burnt};
    }
    // At a steady rate fuel runs out at a definite place, which is the flame's front. Soot comes of the last unit of
    // it, and most of that of the very last, so that a flame is clean at its root.
    const Floats burnt = lesser(fuel, all(consumed) * lit);
    const auto soot_left = [](Floats left) {
        const Floats spent = greater(all(1) - left, all(0));
        return all(1) - spent * spent * spent;
    };
    store((fuel - burnt) * lit, &state.flame[index]);
    store(fuel - burnt, &state.fuel[index]);
    return {burnt, soot_left(fuel) - soot_left(fuel - burnt)};
}

void react_in_cells(const FluidRules& rules, float seconds, FluidState& state) {
    constexpr float calming_rate = 0.3F;
    const float consumed = rules.combustion == CombustionModel::gradual
                               ? 1 - mote::exponential(-rules.burn_rate * seconds)
                               : rules.burn_rate * seconds;
    const float warm = mote::exponential(-rules.cooling * seconds);
    const float thick = mote::exponential(-rules.dissipation * seconds);
    const float restless = mote::exponential(-calming_rate * seconds);
    for_vectors(state.windows, [=, &rules, &state](int index, Vec3i) {
        const auto [burnt, sooty] = rules.has_fuel ? burn(rules, consumed, index, state) : std::pair(all(0), all(0));
        const Floats cooled = faded(load(&state.temperature[index]), warm);
        store(lesser(cooled + all(rules.heat) * burnt, greater(cooled, all(rules.flame_temperature))),
              &state.temperature[index]);
        store(faded(load(&state.density[index]), thick) + all(rules.soot) * sooty, &state.density[index]);
        for (int part = 0; part < 3 && rules.has_dye; ++part) {
            store(faded(load(&state.dye[part][index]), thick) + all(rules.soot * rules.soot_color[part]) * sooty,
                  &state.dye[part][index]);
        }
        if (rules.has_stirring) {
            store(faded(load(&state.stirring[index]), restless), &state.stirring[index]);
        }
        store(all(rules.swelling / seconds) * burnt, &state.expansion[index]);
        if (state.is_pinned) {
            update(all(0), &state.pin[index]);
        }
    });
    state.is_pinned = false;
}

/// The central difference, along one axis, of the velocity component along another.
HWY_INLINE Floats shear(const float* velocity, int own_stride, int across) {
    const auto centred = [&](const float* at) { return load(at) + load(at + own_stride); };
    return all(0.25F) * (centred(velocity + across) - centred(velocity - across));
}

/// Writes the vorticity to the first three fields (in 2D only the third), and its magnitude to the fourth.
void find_curl(const FluidState& state, const std::array<Field*, 4>& curl) {
    const Layout& layout = state.layout;
    const std::array to{curl[0]->data(), curl[1]->data(), curl[2]->data(), curl[3]->data()};
    for_vectors(layout, layout.size,
                [=, u = state.velocity[0].data(), v = state.velocity[1].data(), w = state.velocity[2].data()](int index,
                                                                                                              Vec3i) {
                    const Vec3i step = layout.stride;
                    Floats3 spin{all(0), all(0), shear(v + index, step.y, step.x) - shear(u + index, step.x, step.y)};
                    if (layout.axes == 3) {
                        spin.x = shear(w + index, step.z, step.y) - shear(v + index, step.y, step.z);
                        spin.y = shear(u + index, step.x, step.z) - shear(w + index, step.z, step.x);
                        store(spin.x, to[0] + index);
                        store(spin.y, to[1] + index);
                    }
                    store(spin.z, to[2] + index);
                    store(hn::Sqrt(dot(spin, spin)), to[3] + index);
                });
    fill_ghosts(layout, Layout::centres, {}, *curl[3]);
}

void find_forces(const FluidRules& rules, FluidState& state, const std::array<Field*, 4>& scratch) {
    const Layout& layout = state.layout;
    if (rules.vorticity > 0) {
        find_curl(state, scratch);
    }
    const std::array curl{scratch[0]->data(), scratch[1]->data(), scratch[2]->data(), scratch[3]->data()};
    const std::array to{state.force[0].data(), state.force[1].data(), state.force[2].data()};
    for_vectors(layout, layout.size,
                [=, &rules, heat = state.temperature.data(), smoke = state.density.data()](int index, Vec3i) {
                    Floats3 force = all(Vec3{});
                    if (rules.vorticity > 0) {
                        const auto slope = [&](int step) {
                            return load(curl[3] + index + step) - load(curl[3] + index - step);
                        };
                        const Floats3 inward{slope(layout.stride.x), slope(layout.stride.y), slope(layout.stride.z)};
                        const Floats3 spin{layout.axes == 3 ? load(curl[0] + index) : all(0),
                                           layout.axes == 3 ? load(curl[1] + index) : all(0), load(curl[2] + index)};
                        force =
                            (all(rules.vorticity) / hn::Sqrt(dot(inward, inward) + all(1e-8F))) * cross(inward, spin);
                    }
                    store(force.x, to[0] + index);
                    store(force.y + all(rules.buoyancy) * load(heat + index) - all(rules.weight) * load(smoke + index),
                          to[1] + index);
                    if (layout.axes == 3) {
                        store(force.z, to[2] + index);
                    }
                });
}

/// Adds to each face `before` times the field in the cell before it, and `after` times that in the cell after.
void add_to_faces(const Layout& layout, int axis, const Field& field, float before, float after, Field& faces) {
    for_vectors(
        layout, layout.extent(axis),
        [=, step = layout.stride[axis], from = field.data(), to = faces.data()](int index, Vec3i) {
            store(faded(load(to + index) + (all(before) * load(from + index - step) + all(after) * load(from + index)),
                        1),
                  to + index);
        });
}

void find_divergence_errors(const FluidState& state, Field& result) {
    const Layout& layout = state.layout;
    const std::array velocity{state.velocity[0].data(), state.velocity[1].data(), state.velocity[2].data()};
    for_vectors(layout, layout.size, [=, expansion = state.expansion.data(), to = result.data()](int index, Vec3i) {
        Floats sum = load(expansion + index);
        for (int axis = 0; axis < layout.axes; ++axis) {
            sum = sum - (load(velocity[axis] + index + layout.stride[axis]) - load(velocity[axis] + index));
        }
        store(sum, to + index);
    });
}

void measure_divergence(FluidState& state) {
    const Layout& layout = state.layout;
    for_vectors(layout, layout.size, [&](int index, Vec3i) {
        Floats sum = all(0);
        for (int axis = 0; axis < layout.axes; ++axis) {
            sum = sum + (load(state.velocity[axis].data() + index + layout.stride[axis]) -
                         load(state.velocity[axis].data() + index));
        }
        store(sum, state.expansion.data() + index);
    });
}

void reflect_field(const Layout& layout, int axis, const Field& mirror, Field& field) {
    for_vectors(layout, layout.extent(axis), [about = mirror.data(), to = field.data()](int index, Vec3i) {
        store(all(2) * load(about + index) - load(to + index), to + index);
    });
}

/// Runs `body(window, rows, result)` for each layer of one window, or for each of many windows.
template <class Result, class Body>
std::vector<Result> survey(std::span<const Window> windows, const Body& body) {
    const bool is_one = windows.size() == 1;
    std::vector<Result> results(is_one ? windows[0].layout.size.z : windows.size());
    parallel_chunks(results.size(), is_one ? 1 : 16, [&](Chunk chunk) HWY_FLATTEN {
        for (std::size_t item = chunk.begin; item < chunk.end; ++item) {
            const Window& window = windows[is_one ? 0 : item];
            const auto height = static_cast<std::size_t>(window.layout.size.y);
            results[item] = body(window, is_one ? Chunk{0, item * height, (item + 1) * height}
                                                : Chunk{0, 0, height * window.layout.size.z});
        }
    });
    return results;
}

std::vector<Boxi> find_occupied(const FluidState& state, float faint) {
    return survey<Boxi>(state.windows, [&](const Window& window, Chunk rows) {
        Boxi bounds;
        visit_rows(window.layout, window.layout.size, rows, [&](int index, Vec3i cell) {
            const auto at = [&](const Field& field) { return field.empty() ? all(0) : load(field.data() + index); };
            const Floats maximum =
                greater(greater(at(state.density), at(state.temperature)), greater(at(state.fuel), at(state.stirring)));
            if (const unsigned found = lane_bits(all(faint) < within(window.layout.size.x, cell, maximum));
                found != 0) {
                bounds.include(window.origin + cell + Vec3i{std::countr_zero(found), 0, 0});
                bounds.include(window.origin + cell + Vec3i{static_cast<int>(std::bit_width(found)) - 1, 0, 0});
            }
        });
        return bounds;
    });
}

std::vector<float> find_top_speeds(const FluidState& state) {
    return survey<float>(state.windows, [&](const Window& window, Chunk rows) {
        Floats top = all(0);
        visit_rows(window.layout, window.layout.size, rows, [&](int index, Vec3i cell) {
            for (int axis = 0; axis < window.layout.axes; ++axis) {
                top = greater(within(window.layout.size.x, cell, hn::Abs(load(state.velocity[axis].data() + index))),
                              top);
            }
        });
        return hn::GetLane(hn::MaxOfLanes(FloatTag(), top));
    });
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(diffuse_field);
HWY_EXPORT(react_in_cells);
HWY_EXPORT(find_forces);
HWY_EXPORT(add_to_faces);
HWY_EXPORT(find_divergence_errors);
HWY_EXPORT(measure_divergence);
HWY_EXPORT(reflect_field);
HWY_EXPORT(find_occupied);
HWY_EXPORT(find_top_speeds);

void diffuse(const Layout& layout, int axis, float fraction, const Field& field, Field& result) {
    MOTE_ASSERT(&field != &result && result.size() == field.size());
    HWY_DYNAMIC_DISPATCH(diffuse_field)(layout, axis, fraction, field, result);
}

void react(const FluidRules& rules, float seconds, FluidState& state) {
    HWY_DYNAMIC_DISPATCH(react_in_cells)(rules, seconds, state);
}

void start_forces(const FluidRules& rules, FluidState& state, const std::array<Field*, 4>& scratch) {
    HWY_DYNAMIC_DISPATCH(find_forces)(rules, state, scratch);
}

void accelerate(float seconds, FluidState& state) {
    for (int axis = 0; axis < state.layout.axes; ++axis) {
        HWY_DYNAMIC_DISPATCH(add_to_faces)(state.layout, axis, state.force[axis], seconds / 2, seconds / 2,
                                           state.velocity[axis]);
    }
}

void find_divergence_error(const FluidState& state, Field& result) {
    HWY_DYNAMIC_DISPATCH(find_divergence_errors)(state, result);
}

void expand_as_now(FluidState& state) {
    HWY_DYNAMIC_DISPATCH(measure_divergence)(state);
}

void subtract_gradient(const Field& pressure, FluidState& state) {
    for (int axis = 0; axis < state.layout.axes; ++axis) {
        HWY_DYNAMIC_DISPATCH(add_to_faces)(state.layout, axis, pressure, 1, -1, state.velocity[axis]);
    }
}

void reflect(const Layout& layout, int axis, const Field& mirror, Field& field) {
    HWY_DYNAMIC_DISPATCH(reflect_field)(layout, axis, mirror, field);
}

std::vector<Boxi> occupied_cells(const FluidState& state, float faint) {
    return HWY_DYNAMIC_DISPATCH(find_occupied)(state, faint);
}

float top_speed(const FluidState& state) {
    const std::vector<float> speeds = HWY_DYNAMIC_DISPATCH(find_top_speeds)(state);
    return speeds.empty() ? 0 : std::ranges::max(speeds);
}

}  // namespace mote
#endif
