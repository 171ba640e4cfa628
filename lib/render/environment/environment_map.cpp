#include "render/environment/environment_map.h"

#include <array>
#include <bit>
#include <optional>
#include <span>

#include "math/math.h"
#include "os/parallel.h"

namespace mote {
namespace {

constexpr int finest_side = 512;

/// Interpolates a latitude-longitude map by a quadratic B-spline, which shows no texels when magnified.
Vec3 look_up(const Image& picture, Vec3 direction) {
    const float level = std::sqrt(direction.x * direction.x + direction.z * direction.z);
    const Vec2 place{(angle_degrees(direction.x, -direction.z) / 360 + 0.5F) * static_cast<float>(picture.size.x),
                     angle_degrees(level, direction.y) / 180 * static_cast<float>(picture.size.y)};
    if (!(place.x + place.y >= 0)) {
        return {};
    }
    const Vec2i nearest{static_cast<int>(place.x), static_cast<int>(place.y)};
    const auto weights = [](float within) {
        return std::array{(1 - within) * (1 - within) / 2, 0.5F + within * (1 - within), within * within / 2};
    };
    const std::array across = weights(place.x - static_cast<float>(nearest.x));
    const std::array down = weights(place.y - static_cast<float>(nearest.y));
    Vec3 sum;
    for (int column = 0; column < 3; ++column) {
        const int x = (nearest.x + column - 1 + picture.size.x) % picture.size.x;
        for (int row = 0; row < 3; ++row) {
            sum += across[column] * down[row] *
                   picture.at(x, std::clamp(nearest.y + row - 1, 0, picture.size.y - 1)).color;
        }
    }
    return sum;
}

/// The directions and solid angles of a latitude-longitude map's texels.
class SphereGrid {
public:
    explicit SphereGrid(Vec2i size) : area_(2 * pi * pi / static_cast<float>(size.x * size.y)) {
        for (int x = 0; x < size.x; ++x) {
            columns_.push_back(
                sin_cos_degrees(360 * (static_cast<float>(x) + 0.5F) / static_cast<float>(size.x) - 180));
        }
        for (int y = 0; y < size.y; ++y) {
            rows_.push_back(sin_cos_degrees(180 * (static_cast<float>(y) + 0.5F) / static_cast<float>(size.y)));
        }
    }

    /// Calls `visit(index, direction, solid angle)` for each texel.
    template <class Visit>
    void for_each(const Visit& visit) const {
        std::size_t index = 0;
        for (const SinCos row : rows_) {
            for (const SinCos column : columns_) {
                visit(index++, Vec3{row.sin * column.sin, row.cos, -row.sin * column.cos}, area_ * row.sin);
            }
        }
    }

private:
    float area_;
    std::vector<SinCos> columns_;
    std::vector<SinCos> rows_;
};

/// Takes the brightest spot out of the picture, if it is small and holds a good part of `total`, the whole light.
std::optional<EnvironmentMap::Sun> take_sun(const SphereGrid& grid, double total, Image& picture) {
    constexpr float cosine_of_spot = 0.9945F;  // 6°
    constexpr float cosine_around = 0.966F;    // 15°
    const auto ceiling = static_cast<float>(12 * total / (4 * pi));
    float brightest = ceiling;
    Vec3 peak;
    grid.for_each([&](std::size_t index, Vec3 direction, float /*solid_angle*/) {
        if (const float value = luminance(picture.pixels[index].color); value > brightest) {
            brightest = value;
            peak = direction;
        }
    });
    const auto excess_of = [&](std::size_t index) {
        const Vec3 color = picture.pixels[index].color;
        return luminance(color) > ceiling ? (1 - ceiling / luminance(color)) * color : Vec3{};
    };
    Vec3d light;
    Vec3d moment;
    double around = 0;
    grid.for_each([&](std::size_t index, Vec3 direction, float solid_angle) {
        if (dot(direction, peak) > cosine_around) {
            const Vec3 excess = solid_angle * excess_of(index);
            around += luminance(excess);
            if (dot(direction, peak) > cosine_of_spot) {
                light += excess.as<double>();
                moment += double{luminance(excess)} * normalized(direction.as<double>());
            }
        }
    });
    const double power = luminance(light.as<float>());
    if (const bool stands_out = power > 0.03 * total && power > 0.7 * around; !stands_out) {
        return std::nullopt;
    }
    grid.for_each([&](std::size_t index, Vec3 direction, float /*solid_angle*/) {
        picture.pixels[index].color -= dot(direction, peak) > cosine_of_spot ? excess_of(index) : Vec3{};
    });
    // Over a disc of angular radius r, the mean cosine is 1 - r² / 4.
    const double texel = pi / static_cast<float>(picture.size.y);
    return EnvironmentMap::Sun{
        normalized(moment).as<float>(), light.as<float>() / pi,
        static_cast<float>(std::sqrt(4 * std::max(1 - length(moment) / power, 0.0) + texel * texel / 3))};
}

/// Negative values and NaNs become 0.
Image cleaned(Image picture) {
    parallel_items(picture.pixels.size(), [&](std::size_t index) {
        Vec3& color = picture.pixels[index].color;
        for (int channel = 0; channel < 3; ++channel) {
            color[channel] = color[channel] > 0 ? std::min(color[channel], 1e9F) : 0;
        }
    });
    return picture;
}

}  // namespace

Vec3 EnvironmentMap::direction_at(Vec2 place) {
    const SinCos around = sin_cos_degrees(360 * place.x - 180);
    const SinCos down = sin_cos_degrees(180 * place.y);
    return {down.sin * around.sin, down.cos, -down.sin * around.cos};
}

EnvironmentMap::EnvironmentMap(Image picture) : picture_(cleaned(std::move(picture))) {
    constexpr std::size_t max_suns = 3;
    const Vec2i size = picture_.size;
    Image sunless = size.x > 2 * finest_side
                        ? resampled(picture_, {}, {1.0 * size.x, 1.0 * size.y}, {2 * finest_side, finest_side})
                        : picture_;
    const SphereGrid grid(sunless.size);
    double total = 0;
    grid.for_each([&](std::size_t index, Vec3 /*direction*/, float solid_angle) {
        total += solid_angle * luminance(sunless.pixels[index].color);
    });
    // In a small picture, one texel is wider than any sun.
    while (suns_.size() < max_suns && sunless.size.y >= 32) {
        const std::optional<Sun> sun = take_sun(grid, total, sunless);
        if (!sun) {
            break;
        }
        suns_.push_back(*sun);
    }
    prepare(sunless);
}

EnvironmentMap::EnvironmentMap(Image picture, const Sun& sun)
    : picture_(cleaned(std::move(picture))), suns_{sun}, draws_suns_(true) {
    prepare(picture_);
}

void EnvironmentMap::prepare(const Image& sunless) {
    const int side =
        std::clamp(static_cast<int>(std::bit_ceil(static_cast<unsigned>(sunless.size.x))), 128, finest_side);
    levels_.emplace_back(side, [&](Vec3 direction) { return max(look_up(sunless, direction), Vec3{}); });
    while (levels_.back().side() > 4) {
        levels_.push_back(levels_.back().halved());
    }
    const OctahedralMap& table = *std::ranges::find(levels_, table_side, &OctahedralMap::side);
    const OctahedralMap& coarse = *(&table + 1);
    std::vector<std::pair<Vec3, Float4>> texels;
    Float4 sum{};
    for (int index = 0; index < coarse.side() * coarse.side(); ++index) {
        const auto [y, x] = std::div(index, coarse.side());
        const Float4 texel = coarse.texel(x, y);
        sum += texels.emplace_back(coarse.direction_of(x, y), texel[3] * float4(xyz(texel), 1)).second;
    }
    mean_ = xyz(sum / sum[3]);
    irradiance_ = OctahedralMap(coarse.side(), [&](Vec3 normal) {
        Float4 total{};
        for (const auto& [direction, light] : texels) {
            total += std::max(dot(normal, direction), 0.F) * light;
        }
        return xyz(total / total[3]);
    });
    tabulate(table);
}

/// Rays are also sent by the cosine, which serves for light at or below the mean (Karlík and others 2019).
void EnvironmentMap::tabulate(const OctahedralMap& map) {
    const float mean = luminance(mean_);
    std::vector<double> sums{0};
    for (int index = 0; index < table_side * table_side; ++index) {
        const Float4 texel = map.texel(index % table_side, index / table_side);
        sums.push_back(sums.back() + texel[3] * (std::max(luminance(xyz(texel)) - mean, 0.F) + 1e-3 * mean + 1e-20));
    }
    peakedness_ = mean > 0 ? saturate(static_cast<float>(sums.back()) / (4 * pi * mean) - 0.01F) : 0;
    for (const double sum : sums) {
        sums_.push_back(static_cast<float>(sum / sums.back()));
    }
}

Vec3 EnvironmentMap::seen(Vec3 direction, float width) const {
    Vec3 color = look_up(picture_, direction);
    for (const Sun& sun : draws_suns_ ? std::span(suns_) : std::span<const Sun>()) {
        const float radius = std::max(sun.radius, width);
        color += saturate((radius - length(direction - sun.toward)) / width + 0.5F) / (radius * radius) * sun.color;
    }
    return color;
}

Vec3 EnvironmentMap::radiance(Vec3 direction, float blur) const {
    const Vec2 position = OctahedralMap::position_of(direction);
    // The bits of a float follow its logarithm closely enough.
    const float texels = std::max(blur * static_cast<float>(levels_.front().side()) / 2.5F, 1.F);
    const float level = std::min(static_cast<float>(std::bit_cast<std::int32_t>(texels)) * 0x1p-23F - 127,
                                 static_cast<float>(levels_.size()) - 1.001F);
    const auto finer = static_cast<std::size_t>(std::max(level, 0.F));
    const Float4 sharp = levels_[finer].at(position);
    const float fraction = level - static_cast<float>(finer);
    return xyz(fraction > 0 ? sharp + fraction * (levels_[finer + 1].at(position) - sharp) : sharp);
}

Vec3 EnvironmentMap::sample(Vec2 numbers) const {
    // Picks one of `table_side` runs of `stride` texels from `first` on, and returns the place among them.
    const auto pick = [&](int first, int stride, float number) {
        const float wanted = mix(sums_[first], sums_[first + stride * table_side], number);
        int run = 0;
        for (int half = table_side / 2; half > 0; half /= 2) {
            run += sums_[first + stride * (run + half)] <= wanted ? half : 0;
        }
        const float low = sums_[first + stride * run];
        const float within = (wanted - low) / std::max(sums_[first + stride * (run + 1)] - low, 1e-30F);
        return static_cast<float>(run) + std::clamp(within, 1e-3F, 0.999F);
    };
    const float y = pick(0, table_side, numbers.y);
    const float x = pick(static_cast<int>(y) * table_side, 1, numbers.x);
    return normalized(OctahedralMap::point_at(1.F / table_side * Vec2{x, y}));
}

float EnvironmentMap::density(Vec3 direction) const {
    const Vec2 place = (table_side - 1e-4F) * OctahedralMap::position_of(direction);
    const int index = static_cast<int>(place.y) * table_side + static_cast<int>(place.x);
    return (sums_[index + 1] - sums_[index]) * (table_side * table_side) / OctahedralMap::stretch_at(direction);
}

}  // namespace mote
