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

namespace {

struct Symmetric {
    Vec3d diagonal;
    Vec3d off_diagonal;  ///< yz, zx and xy.

    double squared_norm() const { return dot(diagonal, diagonal) + 2 * dot(off_diagonal, off_diagonal); }
    /// `scale` times this, plus `shift` times the identity.
    Symmetric scaled(double scale, double shift = 0) const {
        return {scale * diagonal + Vec3d::all(shift), scale * off_diagonal};
    }
    /// The two must have the same eigenvectors.
    Symmetric times(const Symmetric& other) const {
        const auto& [a, p] = *this;
        const auto& [b, q] = other;
        const Vec3d off = p * q;
        return {
            a * b + Vec3d{off.y + off.z, off.z + off.x, off.x + off.y},
            {p.z * q.y + a.y * q.x + p.x * b.z, a.x * q.y + p.z * q.x + p.y * b.z, a.x * q.z + p.z * b.y + p.y * q.x}};
    }
};

/// The matrix that spreads copies along a neighbourhood. The covariance of so few neighbours is noisy, and its root
/// would draw worms. So each axis's fraction m of the largest variance becomes 1 - (1 - m)⁵ (1 + 4 m) of the largest
/// deviation: the wide axes are made equal, and the thin ones thinner. A polynomial needs no eigenvectors, which could
/// flip.
Symmetric spread_along(const Symmetric& covariance) {
    // Wide enough to hide the clumps of a random scatter.
    constexpr double deviations = 1.4;
    const double largest_variance = std::sqrt(std::sqrt(covariance.times(covariance).squared_norm() + 1e-200));
    const Symmetric rest = covariance.scaled(-1 / largest_variance, 1);
    const Symmetric squared = rest.times(rest);
    const double widest = deviations * std::sqrt(largest_variance);
    return squared.times(squared).times(rest).times(rest.scaled(-4, 5)).scaled(-widest, widest);
}

}  // namespace

Multiplication::Multiplication(const ParticleLayer& layer, const MultiplySettings& settings, bool shrinks)
    : shadow_radius(layer.particles->size()),
      shadow_alpha(layer.particles->size()),
      particles_(*layer.particles),
      count_(settings.count),
      radius_factor_(shrinks ? power(static_cast<float>(count_), -1.F / 3) : 1),
      seed_(Random(RandomKey{static_cast<std::uint64_t>(layer.seed)}.child("multiply"), 0).bits()),
      spreads_(settings.spread > 0 ? local_covariances(particles_.position)
                                   : SymmetricColumns{Column3(particles_.size()), Column3(particles_.size())}) {
    // A sprite of radius r has a variance of r² / 8. The copies' offsets make up what their own radii lack.
    const float own_deviation = layer.look->size * std::sqrt((1 - radius_factor_ * radius_factor_) / 8);
    parallel_items(particles_.size(), [&](std::size_t index) {
        const Symmetric spread =
            spread_along({spreads_.diagonal[index].as<double>(), spreads_.off_diagonal[index].as<double>()})
                .scaled(settings.spread);
        const float radius = particles_.radius[index];
        spreads_.diagonal.set(index, spread.diagonal.as<float>() + Vec3::all(own_deviation * radius));
        spreads_.off_diagonal.set(index, spread.off_diagonal.as<float>());
        const double drawn = layer.look->size * radius;
        const double widened = drawn * drawn + 8 * spread.squared_norm() / 3;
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
