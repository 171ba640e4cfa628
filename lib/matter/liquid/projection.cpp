// The pressure of a liquid. It is 0 on the free surface, which lies between two cells' centres where the fill passes a
// half (the ghost fluid method; Gibou, Fedkiw, Cheng and Kang 2002). The multigrid takes that as a pin on each cell of
// the surface. A second solve moves particles apart where they crowd, and together where they thin out, so that volume
// is kept without adding energy (Kugelstadt, Longva, Thuerey and Bender 2021).
#include "matter/liquid/fields_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Keeps the equation solvable in a vessel that is full to the brim.
constexpr float faint_pin = 2e-6F;
/// For a cell that comes away from a wall.
constexpr float firm_pin = 200;

void find_liquid(LiquidGrid& grid) {
    const Layout& layout = grid.layout;
    parallel_for(6, [&](std::size_t which) {
        if (which < 2) {
            // The solver reads these two beyond the spans.
            reset(layout, which == 0 ? grid.liquid : grid.pin);
        } else {
            grid.prepare(which == 2 ? std::span(&grid.fill, 1)
                                    : std::span<Field>(which == 3   ? grid.old_velocity
                                                       : which == 4 ? grid.velocity
                                                                    : grid.conductance));
        }
    });
    for_vectors(layout, layout.size,
                [colors = reinterpret_cast<const float*>(grid.colors.data()), room = grid.room.data(),
                 fill = grid.fill.data(), liquid = grid.liquid.data()](int index, Vec3i) {
                    std::array<Floats, 4> parts;
                    hn::LoadInterleaved4(FloatTag(), colors + 4 * index, parts[0], parts[1], parts[2], parts[3]);
                    const Mask has_room = all(0) < load(room + index);
                    const Floats own = hn::IfThenElse(has_room, parts[3] / load(room + index), all(1));
                    store(own, fill + index);
                    store(one_where(hn::And(has_room, all(0.5F) < own)), liquid + index);
                });
    for (int axis = 0; axis < 3; ++axis) {
        for_vectors(
            layout, layout.size,
            [step = layout.stride[axis], splat = grid.splat[axis].data(), open = grid.open[axis].data(),
             fill = grid.fill.data(), liquid = grid.liquid.data(), by_wall = grid.by_wall.data(),
             wall = grid.wall_velocity[axis].data(), old = grid.old_velocity[axis].data(),
             velocity = grid.velocity[axis].data(), conductance = grid.conductance[axis].data()](int index, Vec3i) {
                std::array<Floats, 3> momenta;
                std::array<Floats, 3> volumes;
                for (int which = 0; which < 3; ++which) {
                    hn::LoadInterleaved2(FloatTag(), splat + 2 * (index + (which - 1) * step), momenta[which],
                                         volumes[which]);
                }
                // A face that no particle reaches takes the velocity of those before and behind it.
                const Floats own = (momenta[1] + all(1e-5F) * (momenta[0] + momenta[2])) /
                                   (volumes[1] + all(1e-5F) * (volumes[0] + volumes[2]) + all(1e-20F));
                const int low = index - step;
                const Floats of_wall = (load(wall + low) + load(wall + index)) /
                                       greater(load(by_wall + low) + load(by_wall + index), all(1));
                const Floats count = load(liquid + low) + load(liquid + index);
                const Floats fuller = lesser(greater(load(fill + low), load(fill + index)), all(1));
                const Floats beyond =
                    lesser((fuller - lesser(load(fill + low), load(fill + index))) / (fuller - all(0.5F)), all(10));
                const Mask is_open = all(0) < load(open + index);
                store(own, old + index);
                store(hn::IfThenElse(is_open, own, of_wall), velocity + index);
                store(hn::IfThenElseZero(hn::And(is_open, all(0) < count),
                                         hn::IfThenElse(count == all(1), beyond, all(1))),
                      conductance + index);
            });
    }
    for_vectors(layout, layout.size,
                [stride = layout.stride, liquid = grid.liquid.data(), conductance = data_of(grid.conductance),
                 pin = grid.pin.data()](int index, Vec3i) {
                    Floats sum = all(faint_pin);
                    for (int axis = 0; axis < 3; ++axis) {
                        sum = sum + load(conductance[axis] + index) * (all(1) - load(liquid + index - stride[axis])) +
                              load(conductance[axis] + index + stride[axis]) *
                                  (all(1) - load(liquid + index + stride[axis]));
                    }
                    store(load(liquid + index) * sum, pin + index);
                });
    grid.solver.set_domain(layout, {}, grid.liquid);
    std::vector<std::pair<int, int>> cuts;
    for (const int index : grid.wall_cells) {
        for (int axis = 0; axis < 3 && grid.liquid[index] > 0; ++axis) {
            for (const int high : {index, index + layout.stride[axis]}) {
                // A face between two wall cells is listed by the higher.
                const int other = high == index ? index - layout.stride[axis] : high;
                if (grid.open[axis][high] == 0 && grid.liquid[other] > 0 &&
                    (high == index || grid.by_wall[other] == 0)) {
                    cuts.emplace_back(index, other);
                }
            }
        }
    }
    grid.solver.set_cuts(std::move(cuts));
}

void solve_for_divergence(float tolerance, LiquidGrid& grid) {
    for_vectors(grid.layout, grid.layout.size,
                [stride = grid.layout.stride, velocity = data_of(grid.velocity), right = grid.solver.right().data()](
                    int index, Vec3i) {
                    Floats inflow = all(0);
                    for (int axis = 0; axis < 3; ++axis) {
                        inflow = inflow + (load(velocity[axis] + index) - load(velocity[axis] + index + stride[axis]));
                    }
                    store(inflow, right + index);
                });
    grid.solver.solve(&grid.pin, tolerance, grid.pressure);
}

/// Where a wall would have to pull on the liquid, the cell is opened to the air instead. Returns those cells.
std::vector<int> part_from_walls(LiquidGrid& grid) {
    std::vector<int> parted;
    for (const int index : grid.wall_cells) {
        if (grid.pressure[index] < 0) {
            parted.push_back(index);
            grid.pin[index] += firm_pin;
            grid.pressure[index] = 0;
        }
    }
    return parted;
}

void project(bool may_part, LiquidGrid& grid) {
    const Layout& layout = grid.layout;
    grid.pressure.resize(layout.count);
    grid.clear(grid.pressure, 0.F);
    std::vector<int> parted;
    if (may_part && !grid.wall_cells.empty()) {
        solve_for_divergence(0.03F, grid);
        parted = part_from_walls(grid);
    }
    solve_for_divergence(2e-3F, grid);
    for_vectors(layout, layout.size,
                [stride = layout.stride, velocity = data_of(grid.velocity), conductance = data_of(grid.conductance),
                 pressure = grid.pressure.data()](int index, Vec3i) {
                    for (int axis = 0; axis < 3; ++axis) {
                        store(load(velocity[axis] + index) -
                                  load(conductance[axis] + index) *
                                      (load(pressure + index) - load(pressure + index - stride[axis])),
                              velocity[axis] + index);
                    }
                });
    for (const int index : parted) {
        for (int axis = 0; axis < 3; ++axis) {
            const int high = index + layout.stride[axis];
            Field& velocity = grid.velocity[axis];
            velocity[index] = grid.open[axis][index] > 0 ? velocity[index]
                                                         : std::max(velocity[index], grid.old_velocity[axis][index]);
            velocity[high] =
                grid.open[axis][high] > 0 ? velocity[high] : std::min(velocity[high], grid.old_velocity[axis][high]);
        }
    }
}

void find_correction(LiquidGrid& grid) {
    constexpr float rate = 0.5F;
    const Layout& layout = grid.layout;
    for_vectors(layout, layout.size,
                [fill = grid.fill.data(), pin = grid.pin.data(), right = grid.solver.right().data()](int index, Vec3i) {
                    const Floats excess = lesser(load(fill + index) - all(1), all(1));
                    // A cell of the surface need not be full.
                    store(all(rate) * hn::IfThenElse(load(pin + index) < all(0.5F), excess, greater(excess, all(0))),
                          right + index);
                });
    grid.pressure.resize(layout.count);
    grid.clear(grid.pressure, 0.F);
    grid.solver.solve(&grid.pin, 0.1F, grid.pressure);
    grid.correction.resize(std::max(grid.correction.size(), layout.count));
    for_vectors(layout, layout.size,
                [stride = layout.stride, conductance = data_of(grid.conductance), pressure = grid.pressure.data(),
                 fill = grid.fill.data(), to = reinterpret_cast<float*>(grid.correction.data())](int index, Vec3i) {
                    const auto along = [&](int axis) HWY_ATTR {
                        const Floats own = load(pressure + index);
                        const Floats sum =
                            load(conductance[axis] + index) * (load(pressure + index - stride[axis]) - own) +
                            load(conductance[axis] + index + stride[axis]) *
                                (own - load(pressure + index + stride[axis]));
                        return lesser(greater(all(0.5F) * sum, all(-0.4F)), all(0.4F));
                    };
                    hn::StoreInterleaved4(along(0), along(1), along(2), load(fill + index), FloatTag(), to + 4 * index);
                });
}

void publish_changes(LiquidGrid& grid) {
    const Layout& layout = grid.layout;
    grid.prepare(std::span(grid.scratch).first(4));
    float* const change = grid.scratch[0].data();
    float* const known = grid.scratch[1].data();
    float* const wider_change = grid.scratch[2].data();
    float* const wider_known = grid.scratch[3].data();
    const Vec3i stride = layout.stride;
    const auto extended = [stride](const float* values, const float* weights, int index, Floats& count) HWY_ATTR {
        count = sum_around<3>(weights + index, stride);
        return hn::IfThenElse(all(0) < load(weights + index), load(values + index),
                              sum_around<3>(values + index, stride) / greater(count, all(1)));
    };
    for (int axis = 0; axis < 3; ++axis) {
        const float* const old = grid.old_velocity[axis].data();
        for_vectors(
            layout, layout.size, [=, velocity = grid.velocity[axis].data(), fill = grid.fill.data()](int index, Vec3i) {
                const Mask is_known = all(0.5F) < greater(load(fill + index), load(fill + index - stride[axis]));
                store(hn::IfThenElseZero(is_known, load(velocity + index) - load(old + index)), change + index);
                store(one_where(is_known), known + index);
            });
        // What stairs passed is a substep old, so their change too is taken from the open faces.
        for (const int cell : grid.stair_cells) {
            for (const int face : {cell, cell + stride[axis]}) {
                change[face] *= grid.open[axis][face];
                known[face] *= grid.open[axis][face];
            }
        }
        for_vectors(layout, layout.size, [=](int index, Vec3i) {
            Floats count;
            store(extended(change, known, index, count), wider_change + index);
            store(one_where(all(0) < count + load(known + index)), wider_known + index);
        });
        for_vectors(layout, layout.size, [=, to = grid.splat[axis].data()](int index, Vec3i) {
            Floats count;
            hn::StoreInterleaved2(load(old + index), extended(wider_change, wider_known, index, count), FloatTag(),
                                  to + 2 * index);
        });
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(find_liquid);
HWY_EXPORT(project);
HWY_EXPORT(find_correction);
HWY_EXPORT(publish_changes);

void find_liquid(LiquidGrid& grid) {
    HWY_DYNAMIC_DISPATCH(find_liquid)(grid);
}

void project(bool may_part, LiquidGrid& grid) {
    HWY_DYNAMIC_DISPATCH(project)(may_part, grid);
}

void find_correction(LiquidGrid& grid) {
    HWY_DYNAMIC_DISPATCH(find_correction)(grid);
}

void publish_changes(LiquidGrid& grid) {
    HWY_DYNAMIC_DISPATCH(publish_changes)(grid);
}

}  // namespace mote
#endif
