#include "fluid/upres/fine_frame.h"

#include <numeric>

#include "fluid/sparse/tiles_inl.h"
#include "simd/noise_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Interpolates coarse fields in one fine tile by a quadratic B-spline, an axis at a time.
class Upsampler {
public:
    HWY_INLINE void aim(const TileMap& coarse, const Tile& tile, int factor) {
        for (int axis = 0; axis < 3; ++axis) {
            Taps& taps = taps_[axis];
            for (int cell = 0; cell < Tile::size[axis]; ++cell) {
                const int fine = tile.origin()[axis] + cell;
                const int within = (fine % factor + factor) % factor;
                const float t = (static_cast<float>(within) + 0.5F) / static_cast<float>(factor) - 0.5F;
                const int node = (fine - within) / factor;
                cells_.low[axis] = cell == 0 ? node - 1 : cells_.low[axis];
                cells_.high[axis] = node + 1;
                taps.first[cell] = node - 1 - cells_.low[axis];
                taps.weights[0][cell] = (0.5F - t) * (0.5F - t) / 2;
                taps.weights[1][cell] = 0.75F - t * t;
                taps.weights[2][cell] = (0.5F + t) * (0.5F + t) / 2;
            }
        }
        block_.plan(coarse, {}, cells_);
    }

    HWY_INLINE bool is_blank(const Field& field) const { return block_.is_blank(field); }

    HWY_NOINLINE HWY_FLATTEN void upsample(const Field& field, TileValues& result) {
        const float* const values = block_.copy(field, Layout::centres, values_) + dot(cells_.low, block_.stride());
        const Vec3i size = cells_.size() + Vec3i::all(1);
        const auto blend = [&](int axis, int cell, const auto& value_at) {
            const Taps& taps = taps_[axis];
            return all(taps.weights[0][cell]) * value_at(taps.first[cell]) +
                   all(taps.weights[1][cell]) * value_at(taps.first[cell] + 1) +
                   all(taps.weights[2][cell]) * value_at(taps.first[cell] + 2);
        };
        for (int x = 0; x < Tile::size.x; x += static_cast<int>(lanes)) {
            const Taps& taps = taps_[0];
            const auto spread =
                hn::IndicesFromVec(FloatTag(), hn::Sub(load(&taps.first[x]), hn::Set(IntTag(), taps.first[x])));
            std::array<std::array<Floats, Tile::size.y>, most_across> layers;
            for (int z = 0; z < size.z; ++z) {
                std::array<Floats, most_across> rows;
                for (int y = 0; y < size.y; ++y) {
                    const float* const row = values + dot({taps.first[x], y, z}, block_.stride());
                    const auto tap = [&](int which) {
                        return load(&taps.weights[which][x]) * hn::TableLookupLanes(load(row + which), spread);
                    };
                    rows[y] = tap(0) + tap(1) + tap(2);
                }
                for (int y = 0; y < Tile::size.y; ++y) {
                    layers[z][y] = blend(1, y, [&](int row) { return rows[row]; });
                }
            }
            for (int z = 0; z < Tile::size.z; ++z) {
                for (int y = 0; y < Tile::size.y; ++y) {
                    store(blend(2, z, [&](int layer) { return layers[layer][y]; }),
                          &result[dot({x, y, z}, Tile::stride)]);
                }
            }
        }
    }

    HWY_INLINE void upsample(const VectorField& field, TileVectors& result) {
        for (int axis = 0; axis < 3; ++axis) {
            upsample(field[axis], result[axis]);
        }
    }

private:
    /// The most coarse cells that a tile reads along y or z.
    static constexpr int most_across = Tile::size.y / 2 + 2;

    struct Taps {
        std::array<std::int32_t, Tile::size.x> first{};
        std::array<std::array<float, Tile::size.x>, 3> weights{};
    };

    std::array<Taps, 3> taps_;
    Boxi cells_;
    Block block_;
    Field values_;
};

struct FineScratch {
    alignas(64) TileVectors offsets;
    alignas(64) TileVectors velocity;
    alignas(64) std::array<TileVectors, 2> rest;
    alignas(64) TileValues eddy_speed;
    alignas(64) TileValues support;
    Upsampler upsampler;
    TileSampler sampler;
};

/// Adds octaves of turbulence to a tile's velocity and offsets, which are in coarse cells. The first octave is for a
/// coarse tile, whose `factor` is 1, and the rest are for a fine one.
HWY_NOINLINE HWY_FLATTEN void add_turbulence(const Tile& tile, int factor, const Turbulence& turbulence,
                                             FineScratch& scratch) {
    // The first octave, in noise units per coarse cell, takes up the spectrum where the solver's own falls off.
    constexpr float first_frequency = 0.16F;
    constexpr float first_amplitude = 0.35F;
    // Makes up for what upsampling takes from that octave.
    constexpr float smoothing_gain = 1.3F;
    // Speeds go as the cube root of a swirl's size.
    constexpr float kolmogorov = 0.7937005F;
    // One step that went farther than this fraction of the noise's unit would fold the smoke over itself.
    constexpr float longest_step = 0.08F;
    const int first = factor == 1 ? 0 : 1;
    const int octaves = std::min(factor, 3);
    const float cell_width = 1 / static_cast<float>(factor);
    visit_tile([&](int at, Vec3i cell) {
        const Mask is_wanted = all(0) < load(&scratch.support[at]);
        if (hn::AllFalse(FloatTag(), is_wanted)) {
            return;
        }
        const Vec3i own = tile.origin() + cell;
        const Floats3 position = all(cell_width) * Floats3{columns_from(own), all(static_cast<float>(own.y)),
                                                           all(static_cast<float>(own.z))};
        Floats speed = hn::IfThenElseZero(
            is_wanted, all((factor == 1 ? smoothing_gain : 1) * first_amplitude * turbulence.strength) *
                           load(&scratch.eddy_speed[at]));
        Floats3 velocity = load(scratch.velocity, at);
        Floats3 offset = load(scratch.offsets, at);
        float frequency = first_frequency;
        for (int octave = 0; octave < octaves; ++octave, frequency *= 2, speed = all(kolmogorov) * speed) {
            if (octave < first) {
                continue;
            }
            Floats3 noise = all(Vec3{});
            for (std::size_t set = 0; set < 2; ++set) {
                noise = noise + all(turbulence.weights[set]) *
                                    curl_noise(all(frequency) * (position + load(scratch.rest[set], at)),
                                               turbulence.seeds[set] + octave);
            }
            const Floats excess = speed * all(frequency / longest_step);
            velocity = select(is_wanted, velocity + speed * noise, velocity);
            offset = select(is_wanted, offset - speed / hn::Sqrt(all(1) + excess * excess) * noise, offset);
        }
        store(velocity, scratch.velocity, at);
        store(offset, scratch.offsets, at);
    });
}

void advect_fine_tiles(const CoarseFrame& coarse, int factor, const Turbulence& turbulence, const FineFrame& previous,
                       FineFrame& frame, VectorField& velocity) {
    VectorField departure = coarse.departure;
    VectorField flow = coarse.velocity;
    for_tiles(
        coarse.map,
        [&](const Tile& tile) {
            auto& scratch = thread_scratch<FineScratch>();
            const auto fetch = [&](const Field& field, TileValues& values) {
                std::copy_n(field.data() + tile.start, Tile::cells, values.begin());
            };
            for (int axis = 0; axis < 3; ++axis) {
                fetch(departure[axis], scratch.offsets[axis]);
                fetch(flow[axis], scratch.velocity[axis]);
                fetch(coarse.rest[0][axis], scratch.rest[0][axis]);
                fetch(coarse.rest[1][axis], scratch.rest[1][axis]);
            }
            fetch(coarse.eddy_speed, scratch.eddy_speed);
            fetch(coarse.is_known, scratch.support);
            add_turbulence(tile, 1, turbulence, scratch);
            for (int axis = 0; axis < 3; ++axis) {
                std::ranges::copy(scratch.offsets[axis], departure[axis].data() + tile.start);
                std::ranges::copy(scratch.velocity[axis], flow[axis].data() + tile.start);
            }
        },
        2);
    for_tiles(
        frame.map,
        [&](const Tile& tile) {
            auto& scratch = thread_scratch<FineScratch>();
            Upsampler& upsampler = scratch.upsampler;
            upsampler.aim(coarse.map, tile, factor);
            upsampler.upsample(departure, scratch.offsets);
            upsampler.upsample(flow, scratch.velocity);
            if (turbulence.strength > 0) {
                upsampler.upsample(coarse.rest[0], scratch.rest[0]);
                upsampler.upsample(coarse.rest[1], scratch.rest[1]);
                upsampler.upsample(coarse.eddy_speed, scratch.eddy_speed);
                upsampler.upsample(coarse.support, scratch.support);
                add_turbulence(tile, factor, turbulence, scratch);
            }
            visit_tile([&](int at, Vec3i) {
                store(all(static_cast<float>(factor)) * load(scratch.offsets, at), scratch.offsets, at);
            });
            for (int axis = 0; axis < 3; ++axis) {
                std::ranges::copy(scratch.velocity[axis], velocity[axis].data() + tile.start);
            }
            scratch.sampler.aim(previous.map, tile, Layout::centres, scratch.offsets);
            for (std::size_t which = 0; which < frame.carried.size(); ++which) {
                scratch.sampler.resample(previous.carried[which], frame.carried[which].data() + tile.start);
            }
        },
        4);
}

void average_tiles_down(const TileMap& fine_map, const Field& fine, int factor, const TileMap& coarse_map,
                        Field& means) {
    constexpr int most = 4;
    for_tiles(
        coarse_map,
        [&](const Tile& tile) {
            // The sums along y and z, for the fine tiles that lie side by side.
            alignas(64) std::array<float, most * Tile::cells> rows{};
            for (int child = 0; child < factor * factor * factor; ++child) {
                const Vec3i step{child % factor, child / factor % factor, child / factor / factor};
                if (const Tile* const own = fine_map.find(factor * tile.position + step)) {
                    visit_tile([&](int at, Vec3i cell) {
                        const Vec3i within = step * Tile::size + cell;
                        float* const sum =
                            &rows[most * dot({0, within.y / factor, within.z / factor}, Tile::stride) + within.x];
                        store(load(sum) + load(fine.data() + own->start + at), sum);
                    });
                }
            }
            for (int offset = 0; offset < Tile::cells; ++offset) {
                const int x = Tile::cell_at(offset).x;
                const float* const first = &rows[most * (offset - x) + factor * x];
                means[tile.start + offset] =
                    std::accumulate(first, first + factor, 0.F) / static_cast<float>(factor * factor * factor);
            }
        },
        1);
}

void correct_fine_tiles(const TileMap& coarse_map, const Correction& correction, int factor, const TileMap& fine_map,
                        Field& fine, std::span<Field> dye) {
    for_tiles(fine_map, [&](const Tile& tile) {
        auto& upsampler = thread_scratch<Upsampler>();
        float* const values = fine.data() + tile.start;
        upsampler.aim(coarse_map, tile, factor);
        if (upsampler.is_blank(correction.ceiling)) {
            visit_tile([&](int at, Vec3i) { store(all(0), values + at); });
            for (Field& channel : dye) {
                visit_tile([&](int at, Vec3i) { store(all(0), channel.data() + tile.start + at); });
            }
            return;
        }
        alignas(64) TileVectors terms;
        upsampler.upsample(correction.gain, terms[0]);
        upsampler.upsample(correction.added, terms[1]);
        upsampler.upsample(correction.ceiling, terms[2]);
        const Floats3 last = all((fine_map.room().high - tile.origin()).as<float>());
        alignas(64) TileValues corrected;
        visit_tile([&](int at, Vec3i cell) {
            const Floats value =
                lesser(load(values + at) * load(&terms[0][at]) + load(&terms[1][at]), load(&terms[2][at]));
            const Mask is_in_room = all_at_most(
                {columns_from(cell), all(static_cast<float>(cell.y)), all(static_cast<float>(cell.z))}, last);
            store(hn::IfThenElseZero(is_in_room, faded(value, 1)), &corrected[at]);
        });
        for (std::size_t channel = 0; channel < dye.size(); ++channel) {
            alignas(64) TileValues added;
            alignas(64) TileValues shift;
            upsampler.upsample(correction.added_dye[channel], added);
            upsampler.upsample(correction.color_shift[channel], shift);
            float* const own = dye[channel].data() + tile.start;
            visit_tile([&](int at, Vec3i) {
                const Floats kept = load(values + at) * load(&terms[0][at]);
                const Floats old_color =
                    lesser(load(own + at) / (load(values + at) + all(1e-20F)), all(1)) + load(&shift[at]);
                const Floats color = (kept * old_color + load(&added[at])) / (kept + load(&terms[1][at]) + all(1e-20F));
                store(faded(greater(color, all(0)) * load(&corrected[at]), 1), own + at);
            });
        }
        std::ranges::copy(corrected, values);
    });
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(advect_fine_tiles);
HWY_EXPORT(average_tiles_down);
HWY_EXPORT(correct_fine_tiles);

void advect_fine(const CoarseFrame& coarse, int factor, const Turbulence& turbulence, const FineFrame& previous,
                 FineFrame& frame, VectorField& velocity) {
    MOTE_ASSERT(factor >= 2 && factor <= 4 && previous.carried.size() == frame.carried.size());
    HWY_DYNAMIC_DISPATCH(advect_fine_tiles)(coarse, factor, turbulence, previous, frame, velocity);
}

void average_down(const TileMap& fine_map, const Field& fine, int factor, const TileMap& coarse_map, Field& means) {
    coarse_map.fit(means);
    HWY_DYNAMIC_DISPATCH(average_tiles_down)(fine_map, fine, factor, coarse_map, means);
}

void apply_correction(const TileMap& coarse_map, const Correction& correction, int factor, const TileMap& fine_map,
                      Field& fine, std::span<Field> dye) {
    HWY_DYNAMIC_DISPATCH(correct_fine_tiles)(coarse_map, correction, factor, fine_map, fine, dye);
}

}  // namespace mote
#endif
