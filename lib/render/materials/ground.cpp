// Noise is Perlin's gradient noise, whose octaves fade out as they near the footprint's size. Lines and checks are
// box-filtered exactly, as differences of their integrals.
#include "render/materials/ground.h"

#include "render/rays/sampling.h"

namespace mote {
namespace {

/// The colour and roughness are factors on the ground's own.
struct PatternPoint {
    Vec3 tint{1, 1, 1};
    float roughness = 1;
    float height = 0;
};

double whole_below(double x) {
    const auto truncated = static_cast<double>(static_cast<std::int64_t>(x));
    return truncated > x ? truncated - 1 : truncated;
}

std::uint32_t cell_hash(double x, double y, std::uint32_t seed) {
    const auto word = [](double whole) { return static_cast<std::uint32_t>(static_cast<std::int64_t>(whole)); };
    return hashed(word(x) * 0x9e3779b9U + word(y) * 0x85ebca6bU + seed * 0xc2b2ae35U);
}

/// Two numbers from -1 to 1.
Vec2 signed_pair(std::uint32_t bits) {
    return {static_cast<float>(bits & 0xffffU) / 32768 - 1, static_cast<float>(bits >> 16U) / 32768 - 1};
}

/// A place in the pattern, and the footprint there.
struct Spot {
    Vec2d at;
    Vec2 width;

    Spot scaled(float x, float y) const { return {{at.x * x, at.y * y}, {width.x * x, width.y * y}}; }
    Spot moved(double x, double y) const { return {at + Vec2d{x, y}, width}; }
    /// 1 while features of size 1 are resolved, falling to 0.
    float sharpness() const {
        return saturate(1.6F - 1.1F * (width.x + width.y) - 0.6F * std::sqrt(width.x * width.y));
    }

    /// From about -1 to 1, with features of size 1.
    float noise(std::uint32_t seed) const {
        const float fade = sharpness();
        if (fade == 0) {
            return 0;
        }
        const Vec2d low{whole_below(at.x), whole_below(at.y)};
        const Vec2 within{static_cast<float>(at.x - low.x), static_cast<float>(at.y - low.y)};
        const auto ramp = [&](float x, float y) {
            const Vec2 gradient = signed_pair(cell_hash(low.x + x, low.y + y, seed));
            return gradient.x * (within.x - x) + gradient.y * (within.y - y);
        };
        const auto ease = [](float t) { return t * t * t * (10 + t * (6 * t - 15)); };
        const float across = ease(within.x);
        return 2 * fade * mix(mix(ramp(0, 0), ramp(1, 0), across), mix(ramp(0, 1), ramp(1, 1), across), ease(within.y));
    }

    /// Octaves from features of `size` down, each `gain` times as strong as the last.
    float fractal(float size, int octaves, float gain, std::uint32_t seed) const {
        Spot spot = scaled(1 / size, 1 / size);
        float sum = 0;
        for (float amplitude = 1; octaves > 0 && spot.sharpness() > 0; --octaves, amplitude *= gain) {
            sum += amplitude * spot.noise(seed + octaves);
            spot = spot.scaled(2.37F, 2.37F).moved(0.31, 0.67);
        }
        return sum;
    }

    /// Two random numbers from -1 to 1 for the unit cell that holds the spot, fading to 0 as cells blur.
    Vec2 of_cell(std::uint32_t seed) const {
        return sharpness() * signed_pair(cell_hash(whole_below(at.x), whole_below(at.y), seed));
    }
};

/// The fraction of a footprint that lies in stripes of that `thickness`, centred on the whole numbers.
float stripes(double x, float width, double thickness) {
    const auto integral = [&](double to) {
        const double shifted = to + thickness / 2;
        return whole_below(shifted) * thickness + std::min(shifted - whole_below(shifted), thickness);
    };
    const double span = std::max(width, 1e-4F);
    return static_cast<float>((integral(x + span / 2) - integral(x - span / 2)) / span);
}

PatternPoint checker(const Spot& spot) {
    const float x = 2 * stripes(spot.at.x - 0.25, spot.width.x, 0.5) - 1;
    const float y = 2 * stripes(spot.at.y - 0.25, spot.width.y, 0.5) - 1;
    return {Vec3::all(1 + 0.55F * x * y)};
}

PatternPoint tiles(const Spot& spot) {
    const Spot grid = spot.scaled(2, 2);
    const auto joints = [&](float blur) {
        return 1 - (1 - stripes(grid.at.x, grid.width.x + blur, 0.016)) *
                       (1 - stripes(grid.at.y, grid.width.y + blur, 0.016));
    };
    const float joint = joints(0);
    const Vec2 own = grid.of_cell(1);
    const float stone = spot.moved(7 * own.x, 7 * own.y).fractal(0.3F, 6, 0.65F, 10);
    const float shade = (1 + 0.14F * own.x + 0.16F * stone) * (1 - 0.65F * joint);
    return {shade * Vec3{1 + 0.03F * own.y, 1, 1 - 0.04F * own.y}, mix(1 + 0.12F * own.y + 0.2F * stone, 2.6F, joint),
            0.00025F * stone - 0.0015F * joints(0.012F)};
}

PatternPoint planks(const Spot& spot) {
    Spot grid = spot.scaled(1 / 1.7F, 1 / 0.16F);
    grid.at.x += signed_pair(cell_hash(0, whole_below(grid.at.y), 2)).x;
    const auto gaps = [&](float blur) {
        return 1 - (1 - stripes(grid.at.x, grid.width.x + blur / 10, 0.002)) *
                       (1 - stripes(grid.at.y, grid.width.y + blur, 0.022));
    };
    const Vec2 own = grid.of_cell(3);
    const Spot board = spot.moved(31 * own.x, 17 * own.y);
    const Spot bent = board.moved(0, 0.018F * board.scaled(1.6F, 7).noise(20));
    const float grain = bent.scaled(0.05F, 1).fractal(0.03F, 4, 0.8F, 30);
    const float gap = gaps(0);
    const float shade = (1 + 0.25F * own.x + 0.24F * grain) * (1 - 0.85F * gap);
    return {shade * Vec3{1, 1 + 0.05F * own.y + 0.03F * grain, 1 + 0.1F * own.y + 0.07F * grain},
            mix(1 + 0.1F * own.y - 0.15F * grain, 2.F, gap), 0.00012F * grain - 0.0012F * gaps(0.03F)};
}

PatternPoint concrete(const Spot& spot) {
    const float stains = spot.fractal(2.2F, 5, 0.62F, 40);
    const float grit = spot.fractal(0.035F, 3, 0.9F, 50);
    const float pits = smoothstep((spot.scaled(70, 70).noise(60) - 0.75F) * 5);
    return {(1 + 0.2F * stains + 0.09F * grit) * (1 - 0.45F * pits) * Vec3{1, 1, 1 + 0.02F * stains},
            1 + 0.2F * stains + 0.06F * grit, 0.0003F * grit - 0.0006F * pits};
}

PatternPoint sand(const Spot& spot) {
    const float dunes = spot.fractal(3, 2, 0.4F, 70);
    const Spot waves = spot.scaled(3, 7.5F);
    const double phase = waves.at.x + waves.at.y + 1.5F * spot.fractal(0.8F, 2, 0.38F, 80);
    const auto within = static_cast<float>(phase - whole_below(phase));
    // A ripple rises gently to windward, and drops to leeward.
    const float ripple =
        waves.sharpness() * (smoothstep(within < 0.65F ? within / 0.65F : (1 - within) / 0.35F) - 0.5F);
    const float grains = spot.fractal(0.012F, 2, 1, 90);
    return {Vec3::all(1 + 0.06F * dunes + 0.07F * ripple + 0.12F * grains), 1,
            0.1F * dunes + 0.011F * (1 + 0.6F * dunes) * ripple + 0.0004F * grains};
}

/// The distance to the nearest border between cells of size 1 (Worley 1996).
float distance_to_crack(Vec2d at) {
    const Vec2d low{whole_below(at.x), whole_below(at.y)};
    Vec2 nearest{9, 9};
    for (int cell = 0; cell < 9; ++cell) {
        const std::div_t step = std::div(cell, 3);
        const Vec2d corner = low + Vec2d{step.rem - 1.0, step.quot - 1.0};
        const Vec2 offset = Vec2{static_cast<float>(corner.x + 0.5 - at.x), static_cast<float>(corner.y + 0.5 - at.y)} +
                            0.42F * signed_pair(cell_hash(corner.x, corner.y, 5));
        const float squared = offset.x * offset.x + offset.y * offset.y;
        nearest = {std::min(nearest.x, squared), std::min(nearest.y, std::max(nearest.x, squared))};
    }
    return (std::sqrt(nearest.y) - std::sqrt(nearest.x)) / 2;
}

PatternPoint earth(const Spot& spot) {
    const float patches = spot.fractal(9, 5, 0.65F, 100);
    const float clods = spot.fractal(0.12F, 4, 0.6F, 110);
    const Spot cells = spot.scaled(3.5F, 3.5F).moved(0.07F * clods, 0.05F * clods + 0.3F * patches);
    const float half_width = 0.022F * saturate(0.7F + patches);
    const float blur = 0.012F + (cells.width.x + cells.width.y) / 2;
    const float fade = cells.sharpness();
    const float near = fade > 0 ? saturate(1 - distance_to_crack(cells.at) / (half_width + blur)) : 0;
    const float crack = mix(4 * half_width, std::min(2 * near * half_width / (half_width + blur), 1.F), fade);
    return {
        (1 + 0.2F * patches + 0.12F * clods) * (1 - 0.7F * crack) * Vec3{1 + 0.04F * patches, 1, 1 - 0.05F * patches},
        1, 0.005F * clods - 0.006F * crack};
}

struct GroundKind {
    PatternPoint (*pattern)(const Spot&);
    Vec3 color;
    float roughness;
};

/// In the order of `GroundType`, after `none`.
constexpr std::array<GroundKind, 6> ground_kinds{{{checker, {0.4F, 0.4F, 0.4F}, 0.4F},
                                                  {tiles, {0.3F, 0.29F, 0.27F}, 0.3F},
                                                  {planks, {0.3F, 0.16F, 0.075F}, 0.4F},
                                                  {concrete, {0.3F, 0.295F, 0.28F}, 0.62F},
                                                  {sand, {0.56F, 0.41F, 0.24F}, 0.9F},
                                                  {earth, {0.27F, 0.19F, 0.12F}, 0.9F}}};

}  // namespace

GroundPoint ground_at(const Ground& ground, Vec2d position, Vec2 footprint, bool wants_slope) {
    const GroundKind& kind = ground_kinds[static_cast<std::size_t>(ground.type) - 1];
    const bool is_sound = std::abs(position.x) + std::abs(position.y) + footprint.x + footprint.y < 1e12;
    const Spot spot = is_sound ? Spot{position, footprint} : Spot{{}, {1e6F, 1e6F}};
    const PatternPoint here = kind.pattern(spot);
    GroundPoint result{max(here.tint, Vec3{}) * ground.color.value_or(kind.color),
                       saturate(here.roughness * ground.roughness.value_or(kind.roughness))};
    if (wants_slope && ground.bump != 0) {
        const Vec2 step = 0.5F * spot.width + Vec2{2e-4F, 2e-4F};
        result.slope = ground.bump * Vec2{(kind.pattern(spot.moved(step.x, 0)).height - here.height) / step.x,
                                          (kind.pattern(spot.moved(0, step.y)).height - here.height) / step.y};
    }
    return result;
}

}  // namespace mote
