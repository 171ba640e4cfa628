#include "fluid/solver/terms.h"

#include <bit>

#include "base/assert.h"
#include "math/math.h"

#include "fluid/solver/rows_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Multiplies by `kept`, and flushes tiny values to zero before they become denormal and slow.
HWY_INLINE Floats faded(Floats value, float kept) {
    return hn::IfThenElseZero(all(1e-9F) < hn::Abs(value), all(kept) * value);
}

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

void react_in_cells(const FluidRules& rules, float seconds, FluidState& state) {
    const float burning = 1 - mote::exponential(-rules.burn_rate * seconds);
    const float warm = mote::exponential(-rules.cooling * seconds);
    const float thick = mote::exponential(-rules.dissipation * seconds);
    for_vectors(state.layout, state.layout.size, [=, &rules, &state](int index, Vec3i) {
        Floats burnt = all(0);
        if (rules.has_fuel) {
            const Floats fuel = faded(load(&state.fuel[index]), 1);
            // Fuel ignites over a narrow range of temperatures, or the flame's edge would follow the cells.
            const Floats flame =
                fuel * smoothstep((load(&state.temperature[index]) - all(rules.ignition)) * all(20) + all(1));
            burnt = all(burning) * flame;
            store(flame, &state.flame[index]);
            store(fuel - burnt, &state.fuel[index]);
        }
        store(faded(load(&state.temperature[index]), warm) + all(rules.heat) * burnt, &state.temperature[index]);
        store(faded(load(&state.density[index]), thick) + all(rules.soot) * burnt, &state.density[index]);
        for (int part = 0; part < 3 && rules.has_dye; ++part) {
            store(faded(load(&state.dye[part][index]), thick) + all(rules.soot * rules.soot_color[part]) * burnt,
                  &state.dye[part][index]);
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

Boxi find_occupied(const FluidState& state, float faint) {
    const Layout& layout = state.layout;
    std::vector<Boxi> layers(layout.size.z);
    parallel_for(layers.size(), [&](std::size_t z) {
        const Chunk rows{0, z * layout.size.y, (z + 1) * layout.size.y};
        visit_rows(layout, layout.size, rows, [&](int index, Vec3i cell) {
            const Floats maximum =
                greater(greater(load(state.density.data() + index), load(state.temperature.data() + index)),
                        state.fuel.empty() ? all(0) : load(state.fuel.data() + index));
            if (const unsigned found = lane_bits(all(faint) < within(layout.size.x, cell, maximum)); found != 0) {
                layers[z].include(cell + Vec3i{std::countr_zero(found), 0, 0});
                layers[z].include(cell + Vec3i{static_cast<int>(std::bit_width(found)) - 1, 0, 0});
            }
        });
    });
    Boxi bounds;
    for (const Boxi& layer : layers) {
        bounds.include(layer);
    }
    return bounds;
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
HWY_EXPORT(find_occupied);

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

void subtract_gradient(FluidState& state) {
    for (int axis = 0; axis < state.layout.axes; ++axis) {
        HWY_DYNAMIC_DISPATCH(add_to_faces)(state.layout, axis, state.pressure, 1, -1, state.velocity[axis]);
    }
}

Boxi occupied_cells(const FluidState& state, float faint) {
    return HWY_DYNAMIC_DISPATCH(find_occupied)(state, faint);
}

}  // namespace mote
#endif
