#include "render/sprites/multiplication.h"

#include "math/math.h"
#include "os/parallel.h"

#include "simd/noise_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// The sum of ten bits of each hash, from bit `First` on: a triangular distribution with a variance of 1.
template <int First>
HWY_INLINE Floats triangular(Bits one, Bits other) {
    const Bits mask = hn::Set(BitsTag(), 1023);
    const Bits sum = hn::Add(hn::And(hn::ShiftRight<First>(one), mask), hn::And(hn::ShiftRight<First>(other), mask));
    return (hn::ConvertTo(FloatTag(), hn::BitCast(IntTag(), sum)) - all(1023)) * all(2.4494897F / 1024);
}

void place_copies(const Particles& particles, const SymmetricColumns& spreads, std::uint32_t seed, std::size_t count,
                  std::span<const std::uint32_t> parents, Column3& positions) {
    // Read first, and apart from the arithmetic, so that the misses of the cache overlap.
    struct Parent {
        Vec3 position;
        Vec3 diagonal;
        Vec3 off_diagonal;
        std::uint32_t id;
    };
    std::vector<Parent> gathered(parents.size());
    std::ranges::transform(parents, gathered.begin(), [&](std::uint32_t index) {
        return Parent{particles.position[index], spreads.diagonal[index], spreads.off_diagonal[index],
                      particles.id[index]};
    });
    for (std::size_t first = 0; const auto& [position, diagonal, off, id] : gathered) {
        const Bits family = scramble(hn::Set(BitsTag(), id + seed));
        const Affines spread{all(Vec3{diagonal.x, off.z, off.y}), all(Vec3{off.z, diagonal.y, off.x}),
                             all(Vec3{off.y, off.x, diagonal.z}), all(position)};
        for (std::uint32_t copy = 0; copy < count; copy += lanes) {
            const Bits number = hn::Add(lane_numbers(BitsTag()), hn::Set(BitsTag(), copy));
            const Bits one = scramble(hn::Add(family, hn::Mul(number, hn::Set(BitsTag(), 0x9e3779b9U))));
            const Bits other = scramble(hn::Not(one));
            store(
                map_point(spread, {triangular<0>(one, other), triangular<10>(one, other), triangular<20>(one, other)}),
                positions, first + copy);
        }
        first += count;
    }
}

void repeat_values(const Column<float>& values, std::size_t count, float* result) {
    for (const float value : values) {
        for (std::size_t copy = 0; copy < count; copy += lanes) {
            store(all(value), result + copy);
        }
        result += count;
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(place_copies);
HWY_EXPORT(repeat_values);

Multiplication::Multiplication(const ParticleLayer& layer, const MultiplySettings& settings, bool shrinks)
    : shadow_radius(layer.particles->size()),
      shadow_alpha(layer.particles->size()),
      particles_(*layer.particles),
      count_(settings.count),
      radius_factor_(shrinks ? power(static_cast<float>(count_), -1.F / 3) : 1),
      seed_(Random(RandomKey{static_cast<std::uint64_t>(layer.seed)}.child("multiply"), 0).bits()),
      spreads_(settings.spread > 0 ? local_covariances(particles_.position)
                                   : SymmetricColumns{Column3(particles_.size()), Column3(particles_.size())}) {
    // In an even sheet, this gives the offsets the covariance of the neighbours.
    constexpr double to_neighbours = 1.19;
    // A sprite of radius r has a variance of r² / 8. The copies' offsets make up what their own radii lack.
    const float own_deviation = layer.look->size * std::sqrt((1 - radius_factor_ * radius_factor_) / 8);
    parallel_items(particles_.size(), [&](std::size_t index) {
        const auto squared_norm = [](Vec3d diagonal, Vec3d off) { return dot(diagonal, diagonal) + 2 * dot(off, off); };
        const Vec3d diagonal = spreads_.diagonal[index].as<double>();
        const Vec3d off = spreads_.off_diagonal[index].as<double>();
        // Scaling the covariance, in place of taking its root, squares the ratios of its axes and keeps sheets thin.
        const double scale =
            settings.spread * to_neighbours / std::sqrt(std::sqrt(squared_norm(diagonal, off) + 1e-200));
        const double reach = scale * scale * squared_norm(diagonal, off) / 3;
        const float radius = particles_.radius[index];
        spreads_.diagonal.set(index, (scale * diagonal).as<float>() + Vec3::all(own_deviation * radius));
        spreads_.off_diagonal.set(index, (scale * off).as<float>());
        const double drawn = layer.look->size * radius;
        const double widened = drawn * drawn + 8 * reach;
        shadow_radius[index] = static_cast<float>(std::sqrt(widened));
        shadow_alpha[index] = drawn > 0 ? particles_.alpha[index] * static_cast<float>(drawn * drawn / widened) : 0;
    });
}

Column3 Multiplication::positions_of(std::span<const std::uint32_t> parents) const {
    Column3 positions(parents.size() * count_ + widest_lanes);
    HWY_DYNAMIC_DISPATCH(place_copies)(particles_, spreads_, seed_, count_, parents, positions);
    positions.resize(parents.size() * count_);
    return positions;
}

Column<float> Multiplication::repeated(const Column<float>& values) const {
    Column<float> result(values.size() * count_ + widest_lanes);
    HWY_DYNAMIC_DISPATCH(repeat_values)(values, count_, result.data());
    result.resize(values.size() * count_);
    return result;
}

}  // namespace mote
#endif
