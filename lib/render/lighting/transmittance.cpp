// Each caster's cross-section is splatted over the cells that it covers, in the two slices nearest its centre. A prefix
// sum over the slices, away from the lamp, then gives the optical depth. Each slice belongs to one thread, so every
// cell receives its terms in the casters' order.
#include "render/lighting/transmittance.h"

#include <bit>
#include <cstring>

#include "base/assert.h"
#include "math/float4.h"
#include "math/math.h"
#include "os/hash.h"
#include "os/parallel.h"
#include "render/camera.h"
#include "simd/robust_bounds.h"

#include <hwy/cache_control.h>

#include "render/lighting/light_space_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Transforms `positions` to unwarped light space in place, and stores the sideways stretch of each.
void view_samples(const LightSpace& space, Column3& positions, Column<float>& stretches) {
    for (std::size_t index = 0; index < positions.size(); index += lanes) {
        const Located at = seen_from_light(space, load(positions, index));
        store(at.position, positions, index);
        store(at.stretch.x, &stretches[index]);
    }
}

/// For the casters of `chunk`, writes grid coordinates to `positions`, and half-widths and areas in cells to `sizes`.
/// The output starts at index `to`.
void locate_casters(const LightSpace& space, const Casters& casters, Chunk chunk, std::size_t to, Column3& positions,
                    Column3& sizes) {
    // A footprint of (1 - x²)² (1 - y²)² this wide has the variance of a round sprite.
    const Floats footprint = all(casters.is_lattice ? 1 : 0.935F);
    const Floats narrowest = all(casters.is_lattice ? 2 : 0);
    for (std::size_t index = chunk.begin; index < chunk.end; index += lanes, to += lanes) {
        const Floats3 position = load(*casters.position, index);
        const Located at = in_grid(space, position);
        const Floats radius = all(casters.size) * load(casters.radius->data() + index);
        const Floats width = radius * at.stretch.x;
        const Floats height = radius * at.stretch.y;
        const Floats area = all(casters.strength * pi / 3) * load(casters.alpha->data() + index) * width * height;
        const Mask is_sound =
            hn::And(hn::And(all(0) < radius, all(0) < area), area + dot(position, position) < all(1e25F));
        store(at.position, positions, to);
        store({greater(footprint * width, narrowest), greater(footprint * height, narrowest),
               hn::IfThenElseZero(is_sound, area)},
              sizes, to);
    }
}

/// One axis of a footprint: weights that add up to 1 / `scale`, and zeros after them to the end of a vector.
struct Profile {
    static constexpr float widest = 120;

    int first = 0;
    int count = 0;
    float scale = 0;
    std::array<float, 256> weights;

    HWY_INLINE Profile(float position, float half_width, int cells) {
        half_width = std::clamp(half_width, 1.F, widest);
        first = static_cast<int>(std::max(position - half_width + 1, 0.F));
        count = std::min(static_cast<int>(position + half_width) + 1, cells) - first;
        const float inverse = 1 / half_width;
        float sum = 0;
        for (int cell = 0; cell < count; ++cell) {
            const float offset = (static_cast<float>(first + cell) - position) * inverse;
            const float falloff = std::max(1 - offset * offset, 0.F);
            sum += weights[cell] = falloff * falloff;
        }
        scale = 1 / sum;
        std::fill_n(&weights[count], 4, 0.F);
    }
};

/// The same, without loops, for a half-width of up to 2 that is clear of the grid's far side.
struct NarrowProfile {
    int first;
    Float4 weights;
    float scale;

    HWY_INLINE NarrowProfile(float position, float half_width) {
        half_width = std::max(half_width, 1.F);
        first = static_cast<int>(std::max(position - half_width + 1, 0.F));
        const Float4 cells = static_cast<float>(first) + Float4{0, 1, 2, 3};
        const Float4 offsets = (cells - position) * (1 / half_width);
        const Float4 falloffs = max(1 - offsets * offsets, Float4{});
        weights = cells <= position + half_width ? falloffs * falloffs : Float4{};
        scale = 1 / (weights[0] + weights[1] + weights[2] + weights[3]);
    }
};

/// Splats casters into the slices whose index, modulo `teams`, is `team`. `teams` is a power of two, and at least 2, so
/// that a caster has at most one such slice.
void deposit(const Column3& positions, const Column3& sizes, std::size_t count, unsigned team, unsigned teams,
             Vec3i cells, float* depths) {
    MOTE_ASSERT(teams >= 2 && std::has_single_bit(teams) && team < teams);
    constexpr std::size_t look_ahead = 12;
    constexpr float widest_point = 1.25F;
    const hn::CappedTag<float, 4> four;
    const auto cell_of = [&](int x, int y, int z) {
        return depths + (static_cast<std::size_t>(z) * cells.y + y) * cells.x + x;
    };
    const auto slice_of = [&](std::size_t index) {
        const auto below = static_cast<unsigned>(positions.z[index]);
        return static_cast<int>(below + ((team - below) & (teams - 1)));
    };
    for (std::size_t index = 0; index < count; ++index) {
        if (const std::size_t next = index + look_ahead; next < count) {
            const float* const soon = cell_of(static_cast<int>(positions.x[next]), static_cast<int>(positions.y[next]),
                                              std::min(slice_of(next), cells.z - 1));
            hwy::Prefetch(soon);
            hwy::Prefetch(soon + cells.x);
        }
        const Vec3 position = positions[index];
        const int slice = slice_of(index);
        const float area = sizes.z[index] * (1 - std::abs(position.z - static_cast<float>(slice)));
        if (!(area > 0)) {
            continue;
        }
        if (std::max(sizes.x[index], sizes.y[index]) < widest_point) {
            const Vec3i low = position.as<int>();
            const Vec3 fraction = position - low.as<float>();
            float* const cell = cell_of(low.x, low.y, slice);
            cell[0] += area * (1 - fraction.y) * (1 - fraction.x);
            cell[1] += area * (1 - fraction.y) * fraction.x;
            cell[cells.x] += area * fraction.y * (1 - fraction.x);
            cell[cells.x + 1] += area * fraction.y * fraction.x;
            continue;
        }
        if (std::max(sizes.x[index], sizes.y[index]) <= 2 && position.x + 4 < static_cast<float>(cells.x) &&
            position.y + 4 < static_cast<float>(cells.y)) {
            const NarrowProfile across(position.x, sizes.x[index]);
            const NarrowProfile down(position.y, sizes.y[index]);
            const Float4 amounts = area * across.scale * down.scale * down.weights;
#pragma GCC unroll 4
            for (int row = 0; row < 4; ++row) {
                float* const cell = cell_of(across.first, down.first + row, slice);
                Float4 sums;
                std::memcpy(&sums, cell, sizeof sums);
                sums += amounts[row] * across.weights;
                std::memcpy(cell, &sums, sizeof sums);
            }
            continue;
        }
        // The last row is left out, so that no vector runs on into another team's slice.
        const Profile across(position.x, sizes.x[index], cells.x);
        const Profile down(position.y, sizes.y[index], cells.y - 1);
        for (int row = 0; row < down.count; ++row) {
            const auto amount = hn::Set(four, area * across.scale * down.scale * down.weights[row]);
            float* const cell = cell_of(across.first, down.first + row, slice);
            for (int x = 0; x < across.count; x += static_cast<int>(hn::Lanes(four))) {
                hn::StoreU(hn::LoadU(four, cell + x) + amount * hn::LoadU(four, &across.weights[x]), four, cell + x);
            }
        }
    }
}

/// The prefix sum along the light: each cell becomes the sum of the cells before it plus half of its own value.
void sum_slices(Chunk columns, Vec3i cells, float* depths) {
    Column<float> before(columns.size());
    for (int slice = 0; slice < cells.z; ++slice) {
        float* const cell = depths + static_cast<std::size_t>(slice) * cells.x * cells.y + columns.begin;
        for (std::size_t index = 0; index < columns.size(); index += lanes) {
            const Floats own = load(cell + index);
            store(load(&before[index]) + all(0.5F) * own, cell + index);
            store(load(&before[index]) + own, &before[index]);
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(view_samples);
HWY_EXPORT(locate_casters);
HWY_EXPORT(deposit);
HWY_EXPORT(sum_slices);

namespace {

/// A subsample of the casters, each weighted by the area that it represents, from which the grid is fitted.
struct Survey {
    Column3 positions;
    std::vector<double> radii;
    std::vector<double> weights;
    std::size_t casters = 0;
    double total = 0;

    explicit Survey(std::span<const Casters> all) {
        constexpr std::size_t max_samples = 50'000;
        for (const Casters& some : all) {
            MOTE_ASSERT(some.radius->size() == some.position->size() && some.alpha->size() == some.position->size());
            const std::size_t stride = (1 + some.position->size() / max_samples) | 1U;
            casters += some.position->size();
            for (std::size_t index = 0; index < some.position->size(); index += stride) {
                const double radius = some.size * (*some.radius)[index];
                const double weight =
                    static_cast<double>(stride) * some.strength * (*some.alpha)[index] * radius * radius;
                if (radius > 0 && weight > 0 && std::isfinite(weight) && is_finite((*some.position)[index])) {
                    positions.resize(weights.size() + 1);
                    positions.set(weights.size(), (*some.position)[index]);
                    radii.push_back(radius);
                    weights.push_back(weight);
                    total += weight;
                }
            }
        }
    }

    template <class Value>
    Vec3d mean(const Value& value_of) const {
        Vec3d sum;
        for (std::size_t index = 0; index < weights.size(); ++index) {
            sum += weights[index] * value_of(index);
        }
        return sum / total;
    }

    Vec3d center() const {
        return mean([&](std::size_t index) { return positions[index].as<double>(); });
    }

    /// The mean distance from the centre on each axis.
    Vec3d spread() const {
        return mean([&, middle = center()](std::size_t index) { return abs(positions[index].as<double>() - middle); });
    }

    /// Gives outliers no weight, if they alone widen the spread by a tenth. The grid still reaches them.
    void discount_strays() {
        const Box bulk = bounds_without_strays(positions);
        Survey without = *this;
        without.total = 0;
        for (std::size_t index = 0; index < weights.size(); ++index) {
            without.weights[index] = is_within(bulk, positions[index]) ? weights[index] : 0;
            without.total += without.weights[index];
        }
        if (without.total != total && largest(spread()) > 1.1 * largest(without.spread())) {
            *this = std::move(without);
        }
    }
};

/// Fits the grid to the casters. Among them a cell is half as wide as their radius, unless that takes more cells than
/// the lamp allows or than so few casters could fill.
LightSpace space_for(const Lamp& lamp, Survey& survey, double thinness) {
    const Camera camera =
        lamp.position ? Camera{*lamp.position, survey.center().as<float>()} : Camera{{}, lamp.direction};
    LightSpace space{camera.view_from_world(), lamp.position.has_value()};
    Column<float> stretches(survey.positions.size());
    HWY_DYNAMIC_DISPATCH(view_samples)(space, survey.positions, stretches);
    const Vec3d center = survey.center();
    const Vec3d radius = survey.mean([&](std::size_t index) {
        const double across = std::min(survey.radii[index] * stretches[index], 2.0);
        return Vec3d{across, across, thinness * survey.radii[index]};
    });
    const Vec3d scale = 2.0 * (radius + survey.spread());
    const double maximum =
        std::min<double>(lamp.shadow_cells, 48 + 4 * power(static_cast<float>(survey.casters), 1.F / 3));
    space.center = center.as<float>();
    space.inverse_scale = (Vec3d::all(1) / scale).as<float>();
    for (int axis = 0; axis < 3; ++axis) {
        // Multiples of four make each slice a whole number of vectors.
        space.cells[axis] = 4 * static_cast<int>(std::min(std::max(scale[axis] / radius[axis], 8.0), maximum / 4));
    }
    return space;
}

template <class Numbers>
std::uint64_t hash_numbers(const Numbers& numbers, std::uint64_t seed = 0) {
    return hash_bytes({reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(*numbers.data())}, seed);
}

std::uint64_t hash_of(const Lamp& lamp, std::span<const Casters> casters, double thinness, std::uint64_t fingerprint) {
    const Vec3 place = lamp.position.value_or(lamp.direction);
    std::vector<double> numbers{place.x, place.y, place.z, lamp.position ? 1.0 : 0.0, 1.0 * lamp.shadow_cells,
                                thinness};
    for (const Casters& some : casters) {
        numbers.insert(numbers.end(), {some.size, some.strength, some.is_lattice ? 1.0 : 0.0});
    }
    return hash_numbers(numbers, fingerprint);
}

}  // namespace

std::uint64_t fingerprint_of(std::span<const Casters> casters) {
    constexpr std::size_t columns = 5;
    std::vector<std::uint64_t> hashes(columns * casters.size());
    parallel_for(hashes.size(), [&](std::size_t index) {
        const Casters& some = casters[index / columns];
        hashes[index] = hash_numbers(*std::array{&some.position->x, &some.position->y, &some.position->z, some.radius,
                                                 some.alpha}[index % columns]);
    });
    return hash_numbers(hashes);
}

void TransmittanceGrid::build(const Lamp& lamp, std::span<const Casters> casters, double thinness,
                              std::optional<std::uint64_t> fingerprint) {
    const std::optional inputs =
        fingerprint ? std::optional(hash_of(lamp, casters, thinness, *fingerprint)) : std::nullopt;
    if (inputs && inputs == inputs_) {
        return;
    }
    inputs_.reset();
    constexpr std::size_t casters_per_round = 1U << 16U;
    constexpr std::size_t items_per_chunk = 4096;
    Survey survey(casters);
    if (survey.weights.empty()) {
        depths = nullptr;
        return;
    }
    survey.discount_strays();
    space = space_for(lamp, survey, thinness);
    const std::size_t columns = static_cast<std::size_t>(space.cells.x) * space.cells.y;
    const std::size_t cells = columns * space.cells.z;
    if (cells > capacity_) {
        // The spare capacity costs nothing until it is touched.
        capacity_ = 2 * cells;
        memory_.reset();
        memory_ = std::make_unique_for_overwrite<float[]>(capacity_);
    }
    depths = memory_.get();
    parallel_chunks(cells, columns, [&](Chunk slice) { std::fill_n(&depths[slice.begin], slice.size(), 0.F); });

    const unsigned teams = std::bit_floor(static_cast<unsigned>(std::clamp(thread_count(), 2, 8)));
    Column3 positions(casters_per_round);
    Column3 sizes(casters_per_round);
    for (const Casters& some : casters) {
        for (std::size_t first = 0; first < some.position->size(); first += casters_per_round) {
            const std::size_t count = std::min(casters_per_round, some.position->size() - first);
            parallel_chunks(count, items_per_chunk, [&](Chunk chunk) {
                HWY_DYNAMIC_DISPATCH(locate_casters)(space, some, {0, first + chunk.begin, first + chunk.end},
                                                     chunk.begin, positions, sizes);
            });
            parallel_for(teams, [&](std::size_t team) {
                HWY_DYNAMIC_DISPATCH(deposit)(positions, sizes, count, team, teams, space.cells, depths);
            });
        }
    }
    parallel_chunks(columns, items_per_chunk,
                    [&](Chunk chunk) { HWY_DYNAMIC_DISPATCH(sum_slices)(chunk, space.cells, depths); });
    inputs_ = inputs;
}

}  // namespace mote
#endif
