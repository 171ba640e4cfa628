#include "fluid/sparse/tile_terms.h"

#include "fluid/sparse/tiles_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Which cells and faces of a tile are in the air.
class AirMask {
public:
    HWY_INLINE AirMask(const TileSpace& space, const Tile& tile)
        : media_(space.solver.medium(), tile), is_plain_(space.solver.is_plain(&tile - space.map.tiles().data())) {}

    bool is_plain() const { return is_plain_; }
    HWY_INLINE Mask of_cells(int at) const { return media_.at(at) == all(medium::air); }
    HWY_INLINE Floats in_cells(int at, Floats value) const {
        return is_plain_ ? value : hn::IfThenElseZero(of_cells(at), value);
    }
    /// `value` on the low faces across `axis` that have air on both sides, and `other` on the rest.
    HWY_INLINE Floats on_faces(int axis, int at, Floats value, Floats other) const {
        return is_plain_ ? value
                         : hn::IfThenElse(hn::And(of_cells(at), media_.beside(2 * axis, at) == all(medium::air)), value,
                                          other);
    }
    /// `value` in the cells of air that have no neighbour of the medium `other`, and 0 in the rest.
    HWY_INLINE Floats away_from(float other, int at, Floats value) const {
        if (!is_plain_) {
            HWY_UNROLL(6)
            for (int side = 0; side < 6; ++side) {
                value = hn::IfThenZeroElse(media_.beside(side, at) == all(other), value);
            }
        }
        return in_cells(at, value);
    }

private:
    Star media_;
    bool is_plain_;
};

/// The velocity in and around a tile.
struct TileFlow {
    /// Constant, so that the offsets of neighbours are too.
    static constexpr Vec3i stride{1, 3 * Tile::size.x, 3 * Tile::size.x*(Tile::size.y + 2)};

    std::array<const float*, 3> faces;

    HWY_INLINE LocalFlow<3> at(Vec3i cell) const {
        const int index = dot(cell, stride);
        return {{faces[0] + index, faces[1] + index, faces[2] + index}, stride};
    }
};

/// Holds the dense copy that a `TileFlow` reads.
class FlowBlock {
public:
    HWY_INLINE TileFlow fill(const TileMap& map, const Tile& tile, const Velocity& velocity) {
        block_.plan(map, tile.origin(), {Vec3i::all(-1), Tile::size});
        MOTE_ASSERT(block_.stride() == TileFlow::stride);
        return {{block_.copy(velocity[0], 0, values_[0]), block_.copy(velocity[1], 1, values_[1]),
                 block_.copy(velocity[2], 2, values_[2])}};
    }

private:
    Block block_;
    std::array<Field, 3> values_;
};

struct AdvectionScratch {
    alignas(64) TileVectors convection;
    alignas(64) TileVectors offsets;
    FlowBlock flow;
    TileSampler sampler;
};

template <int Axis>
HWY_NOINLINE HWY_FLATTEN void aim_upstream(const TileMap& map, const Tile& tile, TileFlow flows, float seconds,
                                           AdvectionScratch& scratch) {
    visit_tile([&](int at, Vec3i cell) {
        store(departure(flows.at(cell).velocity(Axis), load(scratch.convection, at), seconds), scratch.offsets, at);
    });
    scratch.sampler.aim(map, tile, Axis, scratch.offsets);
}

template <int Axis>
HWY_NOINLINE HWY_FLATTEN void advect_faces(const TileSpace& space, const Tile& tile, const TileAdvection& pass,
                                           TileFlow flows, AdvectionScratch& scratch) {
    aim_upstream<Axis>(space.map, tile, flows, pass.face_seconds, scratch);
    const AirMask air(space, tile);
    float* const to = (*pass.advected_faces)[Axis].data() + tile.start;
    scratch.sampler.sample<false>((*pass.faces)[Axis],
                                  [&](int at, Floats value) { store(air.on_faces(Axis, at, value, all(0)), to + at); });
}

void advect_in_tiles(const TileSpace& space, const TileAdvection& pass) {
    for_tiles(
        space.map,
        [&](const Tile& tile) {
            auto& scratch = thread_scratch<AdvectionScratch>();
            const TileFlow flows = scratch.flow.fill(space.map, tile, *pass.velocity);
            float* const divergence = pass.divergence != nullptr ? pass.divergence->data() + tile.start : nullptr;
            visit_tile([&](int at, Vec3i cell) {
                const LocalFlow<3> flow = flows.at(cell);
                const Floats outflow = flow.derivative(0, 0) + flow.derivative(1, 1) + flow.derivative(2, 2);
                store(flow.convection(), scratch.convection, at);
                if (divergence != nullptr) {
                    store(outflow, divergence + at);
                }
            });
            if (pass.faces != nullptr) {
                advect_faces<0>(space, tile, pass, flows, scratch);
                advect_faces<1>(space, tile, pass, flows, scratch);
                advect_faces<2>(space, tile, pass, flows, scratch);
            }
            if (pass.centres.empty()) {
                return;
            }
            aim_upstream<Layout::centres>(space.map, tile, flows, pass.centre_seconds, scratch);
            for (const AdvectedField& field : pass.centres) {
                scratch.sampler.resample(*field.from, field.to->data() + tile.start);
            }
        },
        4);
}

void find_tile_forces(const TileSpace& space, const FluidRules& rules, FluidState& state,
                      const std::array<Field*, 4>& curl) {
    if (rules.vorticity > 0) {
        for_tiles(space.map, [&](const Tile& tile) {
            const TileFlow flow = thread_scratch<FlowBlock>().fill(space.map, tile, state.velocity);
            visit_tile([&](int at, Vec3i cell) {
                const Floats3 spin = flow.at(cell).curl();
                store(spin.x, curl[0]->data() + tile.start + at);
                store(spin.y, curl[1]->data() + tile.start + at);
                store(spin.z, curl[2]->data() + tile.start + at);
                store(hn::Sqrt(dot(spin, spin)), curl[3]->data() + tile.start + at);
            });
        });
    }
    for_tiles(space.map, [&](const Tile& tile) {
        const AirMask air(space, tile);
        const Star magnitude(*curl[3], tile);
        visit_tile([&](int at, Vec3i) {
            const int index = tile.start + at;
            Floats3 force = all(Vec3{});
            if (rules.vorticity > 0) {
                const auto slope = [&](int axis) {
                    return magnitude.beside(2 * axis + 1, at) - magnitude.beside(2 * axis, at);
                };
                const Floats3 inward{slope(0), slope(1), slope(2)};
                const Floats3 spin{load_ahead(curl[0]->data() + index), load_ahead(curl[1]->data() + index),
                                   load_ahead(curl[2]->data() + index)};
                // The shear against the still air beyond the tiles is no swirl to keep.
                force =
                    air.away_from(medium::open, at, all(rules.vorticity) / hn::Sqrt(dot(inward, inward) + all(1e-8F))) *
                    cross(inward, spin);
            }
            store(force.x, state.force[0].data() + index);
            store(force.y + all(rules.buoyancy) * load_ahead(state.temperature.data() + index) -
                      all(rules.weight) * load_ahead(state.density.data() + index),
                  state.force[1].data() + index);
            store(force.z, state.force[2].data() + index);
        });
    });
}

void accelerate_in_tiles(const TileSpace& space, float seconds, FluidState& state) {
    for_tiles(space.map, [&](const Tile& tile) {
        const AirMask air(space, tile);
        HWY_UNROLL(3)
        for (int axis = 0; axis < 3; ++axis) {
            const Star force(state.force[axis], tile);
            float* const faces = state.velocity[axis].data() + tile.start;
            visit_tile([&](int at, Vec3i) {
                const Floats pushed =
                    load_ahead(faces + at) + all(seconds / 2) * (force.at(at) + force.beside(2 * axis, at));
                store(air.on_faces(axis, at, faded(pushed, 1), all(0)), faces + at);
            });
        }
    });
}

void find_errors_in_tiles(const TileSpace& space, const Velocity& velocity, const Field& expansion, Field& result) {
    for_tiles(space.map, [&](const Tile& tile) {
        const AirMask air(space, tile);
        const std::array faces{Star(velocity[0], tile), Star(velocity[1], tile), Star(velocity[2], tile)};
        visit_tile([&](int at, Vec3i) {
            const auto outflow = [&](int axis) { return faces[axis].beside(2 * axis + 1, at) - faces[axis].at(at); };
            store(
                air.away_from(medium::open, at,
                              load_ahead(expansion.data() + tile.start + at) - (outflow(0) + outflow(1) + outflow(2))),
                result.data() + tile.start + at);
        });
    });
}

void subtract_gradient_in_tiles(const TileSpace& space, const Field& pressure, Velocity& velocity,
                                Velocity& projected) {
    for_tiles(space.map, [&](const Tile& tile) {
        const AirMask air(space, tile);
        const Star own(pressure, tile);
        HWY_UNROLL(3)
        for (int axis = 0; axis < 3; ++axis) {
            float* const from = velocity[axis].data() + tile.start;
            float* const to = projected[axis].data() + tile.start;
            visit_tile([&](int at, Vec3i) {
                const Floats gradient = air.on_faces(axis, at, own.at(at) - own.beside(2 * axis, at), all(0));
                const Floats once = faded(load_ahead(from + at) - gradient, 1);
                store(once - gradient, from + at);
                store(once, to + at);
            });
        }
    });
}

void clear_in_tiles(const TileSpace& space, Field& field) {
    for_tiles(space.map, [&](const Tile& tile) {
        if (const AirMask air(space, tile); !air.is_plain()) {
            float* const values = field.data() + tile.start;
            visit_tile([&](int at, Vec3i) { store(air.in_cells(at, load(values + at)), values + at); });
        }
    });
}

void average_faces_in_tiles(const TileMap& map, const Velocity& faces, std::array<Field, 3>& centres) {
    for_tiles(map, [&](const Tile& tile) {
        HWY_UNROLL(3)
        for (int axis = 0; axis < 3; ++axis) {
            const Star own(faces[axis], tile);
            visit_tile([&](int at, Vec3i) {
                store(all(0.5F) * (own.at(at) + own.beside(2 * axis + 1, at)), centres[axis].data() + tile.start + at);
            });
        }
    });
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(advect_in_tiles);
HWY_EXPORT(find_tile_forces);
HWY_EXPORT(accelerate_in_tiles);
HWY_EXPORT(find_errors_in_tiles);
HWY_EXPORT(subtract_gradient_in_tiles);
HWY_EXPORT(clear_in_tiles);
HWY_EXPORT(average_faces_in_tiles);

void advect_tiles(const TileSpace& space, const TileAdvection& pass) {
    HWY_DYNAMIC_DISPATCH(advect_in_tiles)(space, pass);
}

void start_tile_forces(const TileSpace& space, const FluidRules& rules, FluidState& state,
                       const std::array<Field*, 4>& scratch) {
    HWY_DYNAMIC_DISPATCH(find_tile_forces)(space, rules, state, scratch);
}

void accelerate_tiles(const TileSpace& space, float seconds, FluidState& state) {
    HWY_DYNAMIC_DISPATCH(accelerate_in_tiles)(space, seconds, state);
}

void find_tile_divergence_error(const TileSpace& space, const Velocity& velocity, const Field& expansion,
                                Field& result) {
    HWY_DYNAMIC_DISPATCH(find_errors_in_tiles)(space, velocity, expansion, result);
}

void subtract_tile_gradient(const TileSpace& space, const Field& pressure, Velocity& velocity, Velocity& projected) {
    HWY_DYNAMIC_DISPATCH(subtract_gradient_in_tiles)(space, pressure, velocity, projected);
}

void clear_outside_air(const TileSpace& space, Field& field) {
    HWY_DYNAMIC_DISPATCH(clear_in_tiles)(space, field);
}

void find_centre_velocity(const TileMap& map, const Velocity& faces, std::array<Field, 3>& centres) {
    std::ranges::for_each(centres, [&](Field& field) { map.fit(field); });
    HWY_DYNAMIC_DISPATCH(average_faces_in_tiles)(map, faces, centres);
}

}  // namespace mote
#endif
