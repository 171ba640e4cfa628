// Quasi-random numbers for rays, and their mapping to directions.
//
// The numbers are pairs from Sobol's (0, 2)-sequence, shuffled and Owen-scrambled by a hash for each pair of dimensions
// (Burley 2020). So any run of 2^n indices that starts at a multiple of 2^n is stratified in each pair.
#pragma once

#include <cstdint>

#include "math/math.h"
#include "render/rays/ray.h"

namespace mote {

constexpr float largest_below_one = 0x1.fffffep-1F;

inline std::uint32_t hashed(std::uint32_t x) {
    x = (x ^ (x >> 16U)) * 0x7feb352dU;
    x = (x ^ (x >> 15U)) * 0x846ca68bU;
    return x ^ (x >> 16U);
}

/// From 0 up to 1.
inline float unit_from_bits(std::uint32_t bits) {
    return static_cast<float>(static_cast<std::int32_t>(bits >> 8U)) * 0x1p-24F;
}

/// The numbers of one sample, in the order in which its path needs them.
class SampleNumbers {
public:
    /// Samples of different `family` are independent.
    SampleNumbers(std::uint32_t index, std::uint32_t family) : mirrored_(reversed(index)), dimension_(family << 16U) {}

    Vec2 pair() {
        const std::uint32_t seed = hashed(++dimension_);
        const std::uint32_t index = reversed(scrambled(mirrored_, seed));
        // The second dimension's generator matrix is Pascal's triangle modulo 2.
        std::uint32_t second = index ^ ((index >> 1U) & 0x55555555U);
        second ^= (second >> 2U) & 0x33333333U;
        second ^= (second >> 4U) & 0x0f0f0f0fU;
        second ^= (second >> 8U) & 0x00ff00ffU;
        second ^= second >> 16U;
        return {unit_from_bits(reversed(scrambled(index, seed * 0x9e3779b9U))),
                unit_from_bits(reversed(scrambled(second, seed * 0x85ebca6bU)))};
    }

    float one() {
        const std::uint32_t seed = hashed(++dimension_);
        return unit_from_bits(reversed(scrambled(reversed(scrambled(mirrored_, seed)), seed * 0x9e3779b9U)));
    }

    /// Numbers for a side branch of the path. However many it draws, those of the path stay in step.
    SampleNumbers branch() {
        SampleNumbers other = *this;
        other.dimension_ = hashed(++dimension_);
        return other;
    }

private:
    static std::uint32_t reversed(std::uint32_t x) {
        x = __builtin_bswap32(x);
        x = ((x & 0x0f0f0f0fU) << 4U) | ((x >> 4U) & 0x0f0f0f0fU);
        x = ((x & 0x33333333U) << 2U) | ((x >> 2U) & 0x33333333U);
        return ((x & 0x55555555U) << 1U) | ((x >> 1U) & 0x55555555U);
    }

    /// A permutation in which each bit depends only on the bits below it (Laine and Karras 2011).
    static std::uint32_t scrambled(std::uint32_t x, std::uint32_t seed) {
        x += seed;
        x ^= x * 0x6c50b47cU;
        x ^= x * 0xb82f1e52U;
        x ^= x * 0xc7afe638U;
        return x ^ (x * 0x8d22f6e6U);
    }

    std::uint32_t mirrored_;
    std::uint32_t dimension_;
};

/// Whether a choice of that probability is made. `number` is then stretched back over 0 to 1, for further use.
inline bool chooses(float probability, float& number) {
    const bool is_chosen = number < probability;
    number = std::min(is_chosen ? number / probability : (number - probability) / (1 - probability), largest_below_one);
    return is_chosen;
}

/// The point `turns` of the way round the unit circle, to four digits. `turns` is from 0 to 1.
inline Vec2 on_circle(float turns) {
    const float half = (turns - 0.5F) * pi;
    const float square = half * half;
    const float sine = half * (1 + square * (-1.F / 6 + square * (1.F / 120 - square * (1.F / 5200))));
    const float cosine = std::sqrt(std::max(1 - sine * sine, 0.F));
    return {2 * sine * sine - 1, -2 * sine * cosine};
}

/// Uniform within the unit disc.
inline Vec2 in_disc(Vec2 numbers) {
    return std::sqrt(numbers.x) * on_circle(numbers.y);
}

/// An orthonormal basis around a unit vector (Duff and others 2017).
struct Basis {
    Vec3 x;
    Vec3 y;
    Vec3 z;

    explicit Basis(Vec3 axis) : z(axis) {
        // The basis flips where this sign does, so it is kept away from the normals of floors and upright walls.
        const float sign = axis.y > -0.9F ? 1 : -1;
        const float a = -1 / (sign + axis.y);
        const float b = axis.z * axis.x * a;
        x = {sign * b, -sign * axis.z, 1 + sign * axis.z * axis.z * a};
        y = {sign + axis.x * axis.x * a, -axis.x, b};
    }

    Vec3 to_world(Vec3 local) const { return local.x * x + local.y * y + local.z * z; }
    Vec3 to_local(Vec3 world) const { return {dot(world, x), dot(world, y), dot(world, z)}; }
};

/// A direction around `normal`, with a density of cos θ / π.
inline Vec3 cosine_direction(Vec3 normal, Vec2 numbers) {
    const Vec2 disc = in_disc(numbers);
    return Basis(normal).to_world({disc.x, disc.y, std::sqrt(1 - numbers.x)});
}

/// `direction`, moved within a disc of radius `tangent` at right angles to it.
inline Vec3 jittered(Vec3 direction, float tangent, Vec2 numbers) {
    const Vec2 disc = tangent * in_disc(numbers);
    return unit(Basis(direction).to_world({disc.x, disc.y, 1}));
}

}  // namespace mote
