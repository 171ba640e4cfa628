#include "fluid/upres/coarse_frame.h"

#include "fluid/sparse/tiles_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Replaces each value by `combine(before, own, after)` along x, then y, then z.
template <class Combine>
void filter_field(const TileMap& map, Field& field, const Combine& combine) {
    Field next;
    map.fit(next);
    for (int axis = 0; axis < 3; ++axis) {
        for_tiles(map, [&](const Tile& tile) {
            const Star from(field, tile);
            visit_tile([&](int at, Vec3i) {
                store(combine(from.beside(2 * axis, at), from.at(at), from.beside(2 * axis + 1, at)),
                      next.data() + tile.start + at);
            });
        });
        std::swap(field, next);
    }
}

/// `side` is the weight of each neighbour along an axis.
void blur_field(const TileMap& map, Field& field, float side) {
    filter_field(map, field, [=](Floats before, Floats own, Floats after) {
        return all(side) * (before + after) + all(1 - 2 * side) * own;
    });
}

void widen_field(const TileMap& map, Field& field) {
    filter_field(map, field,
                 [](Floats before, Floats own, Floats after) { return greater(greater(before, after), own); });
}

void extend_frame(CoarseFrame& frame) {
    constexpr int layers = 5;
    widen_field(frame.map, frame.support);
    std::array<Field, 4> next;
    std::ranges::for_each(next, [&](Field& field) { frame.map.fit(field); });
    for (int layer = 0; layer < layers; ++layer) {
        for_tiles(frame.map, [&](const Tile& tile) {
            const Star known(frame.is_known, tile);
            const std::array velocity{Star(frame.velocity[0], tile), Star(frame.velocity[1], tile),
                                      Star(frame.velocity[2], tile)};
            visit_tile([&](int at, Vec3i) {
                const Floats count = known.sum_around(at);
                for (int axis = 0; axis < 3; ++axis) {
                    store(hn::IfThenElse(all(0) < known.at(at), velocity[axis].at(at),
                                         velocity[axis].sum_around(at) / greater(count, all(1))),
                          next[axis].data() + tile.start + at);
                }
                store(lesser(known.at(at) + count, all(1)), next[3].data() + tile.start + at);
            });
        });
        std::swap_ranges(frame.velocity.begin(), frame.velocity.end(), next.begin());
        std::swap(frame.is_known, next[3]);
    }
}

struct TracingScratch {
    alignas(64) TileVectors offsets;
    alignas(64) TileValues known;
    alignas(64) TileValues found;
    TileSampler sampler;
};

/// The trapezoid rule along each path, by two fixed-point iterations. Where the last frame had no smoke, it has no
/// velocity either, and the present one stands in.
HWY_INLINE void find_departures(const CoarseFrame& previous, const Tile& tile, TracingScratch& scratch,
                                CoarseFrame& frame) {
    for (int axis = 0; axis < 3; ++axis) {
        visit_tile([&](int at, Vec3i) {
            store(hn::Neg(load(frame.velocity[axis].data() + tile.start + at)),
                  frame.departure[axis].data() + tile.start + at);
        });
    }
    const auto aim = [&] {
        for (int axis = 0; axis < 3; ++axis) {
            std::copy_n(frame.departure[axis].data() + tile.start, Tile::cells, scratch.offsets[axis].begin());
        }
        scratch.sampler.aim(previous.map, tile, Layout::centres, scratch.offsets);
        scratch.sampler.resample(previous.is_known, scratch.known.data());
    };
    for (int iteration = 0; iteration < 2; ++iteration) {
        aim();
        for (int axis = 0; axis < 3; ++axis) {
            scratch.sampler.resample(previous.velocity[axis], scratch.found.data());
            visit_tile([&](int at, Vec3i) {
                const Floats now = load(frame.velocity[axis].data() + tile.start + at);
                const Floats before = load(&scratch.found[at]) + (all(1) - load(&scratch.known[at])) * now;
                store(all(-0.5F) * (now + before), frame.departure[axis].data() + tile.start + at);
            });
        }
    }
    aim();
}

HWY_INLINE void find_eddy_speed(const Tile& tile, CoarseFrame& frame) {
    const Star known(frame.is_known, tile);
    const std::array velocity{Star(frame.velocity[0], tile), Star(frame.velocity[1], tile),
                              Star(frame.velocity[2], tile)};
    visit_tile([&](int at, Vec3i) {
        const auto slope = [&](int along, int across) {
            const auto to = [&](int side) {
                return known.beside(side, at) * (velocity[along].beside(side, at) - velocity[along].at(at));
            };
            return all(0.5F) * (to(2 * across + 1) - to(2 * across));
        };
        Floats squares = all(0);
        HWY_UNROLL(3)
        for (int along = 0; along < 3; ++along) {
            const Floats3 gradient{slope(along, 0), slope(along, 1), slope(along, 2)};
            squares = squares + dot(gradient, gradient);
        }
        store(known.at(at) * hn::Sqrt(squares), frame.eddy_speed.data() + tile.start + at);
    });
}

void trace_coarse_frame(const CoarseFrame& previous, std::array<int, 2> ages, CoarseFrame& frame) {
    for_tiles(
        frame.map,
        [&](const Tile& tile) {
            auto& scratch = thread_scratch<TracingScratch>();
            find_departures(previous, tile, scratch, frame);
            find_eddy_speed(tile, frame);
            for (std::size_t set = 0; set < ages.size(); ++set) {
                for (int axis = 0; axis < 3 && ages[set] > 0; ++axis) {
                    scratch.sampler.resample(previous.rest[set][axis], scratch.found.data());
                    visit_tile([&](int at, Vec3i) {
                        // Air that comes from where nothing is known is taken to have come at a steady pace.
                        const Floats frames =
                            all(1) + (all(1) - load(&scratch.known[at])) * all(static_cast<float>(ages[set] - 1));
                        store(load(&scratch.found[at]) + frames * load(frame.departure[axis].data() + tile.start + at),
                              frame.rest[set][axis].data() + tile.start + at);
                    });
                }
            }
        },
        2);
    // The eddies within a billow ruffle its skin, where the flow itself is smooth.
    widen_field(frame.map, frame.eddy_speed);
    blur_field(frame.map, frame.eddy_speed, 0.25F);
}

void find_coarse_correction(const TileMap& map, const Field& wanted, Field& means, std::span<const Field> dye,
                            std::span<Field> dye_means, Correction& correction) {
    // A gain keeps sharp edges sharp. What would need more than this is new, and is added.
    constexpr float highest_gain = 1.5F;
    // No fine cell may exceed the coarse cells around it by more than this factor.
    constexpr float headroom = 1.5F;
    // What is fainter than this fraction of its surroundings is the coarse grid's blur, and would only add a halo.
    constexpr float faintest_new = 0.25F;
    Field smooth = wanted;
    // The means are matched over a few cells. Cell by cell, the fine field would be as blurred as the coarse one.
    constexpr float side = 0.17F;
    blur_field(map, smooth, side);
    blur_field(map, means, side);
    correction.ceiling = wanted;
    widen_field(map, correction.ceiling);
    Field peak = correction.ceiling;
    widen_field(map, peak);
    for (Field* field : {&correction.gain, &correction.added}) {
        map.fit(*field);
    }
    for_tiles(map, [&](const Tile& tile) {
        visit_tile([&](int at, Vec3i) {
            const int index = tile.start + at;
            const Floats target = load(smooth.data() + index);
            const Floats gain = lesser(target / (load(means.data() + index) + all(1e-7F)), all(highest_gain));
            const Floats missing = greater(target - gain * load(means.data() + index), all(0));
            store(gain, correction.gain.data() + index);
            const Floats own = load(wanted.data() + index);
            store(own * smoothstep(own / (all(faintest_new) * load(peak.data() + index) + all(1e-7F))) * missing /
                      (target + all(1e-7F)),
                  correction.added.data() + index);
            store(all(headroom) * load(correction.ceiling.data() + index), correction.ceiling.data() + index);
        });
    });
    // Channels with gains of their own would part at the edges, and fringe them with other hues.
    for (std::size_t channel = 0; channel < dye.size(); ++channel) {
        Field& added = correction.added_dye[channel] = dye[channel];
        Field& shift = correction.color_shift[channel] = std::move(dye_means[channel]);
        blur_field(map, added, side);
        blur_field(map, shift, side);
        for_tiles(map, [&](const Tile& tile) {
            visit_tile([&](int at, Vec3i) {
                const int index = tile.start + at;
                const Floats target = load(smooth.data() + index);
                const Floats mean = load(means.data() + index);
                const Floats color = load(added.data() + index) / (target + all(1e-20F));
                const Floats error = color - load(shift.data() + index) / (mean + all(1e-20F));
                store(hn::IfThenElseZero(all(1e-6F) < lesser(target, mean), all(0.5F) * error), shift.data() + index);
                store(color * load(correction.added.data() + index), added.data() + index);
            });
        });
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(extend_frame);
HWY_EXPORT(trace_coarse_frame);
HWY_EXPORT(find_coarse_correction);

void extend_beyond_smoke(CoarseFrame& frame) {
    HWY_DYNAMIC_DISPATCH(extend_frame)(frame);
}

void trace_frame(const CoarseFrame& previous, std::array<int, 2> ages, CoarseFrame& frame) {
    for (VectorField* vector : {&frame.departure, frame.rest.data(), &frame.rest[1]}) {
        for (Field& field : *vector) {
            frame.map.fit(field);
            field.fill(0);
        }
    }
    frame.map.fit(frame.eddy_speed);
    HWY_DYNAMIC_DISPATCH(trace_coarse_frame)(previous, ages, frame);
}

void find_correction(const TileMap& map, const Field& wanted, Field means, std::span<const Field> dye,
                     std::span<Field> dye_means, Correction& correction) {
    HWY_DYNAMIC_DISPATCH(find_coarse_correction)(map, wanted, means, dye, dye_means, correction);
}

}  // namespace mote
#endif
