// Bloom is computed on an image pyramid: the light above the threshold is halved repeatedly with a binomial filter, and
// the levels are upsampled bilinearly and summed.
#include "render/film.h"

#include "math/math.h"
#include "os/parallel.h"

namespace mote {
namespace {

template <class Value>
Image image_of(Vec2i size, const Value& value_at) {
    Image image(size);
    parallel_chunks(size.y, 8, [&](Chunk rows) {
        for (auto y = static_cast<int>(rows.begin); y < static_cast<int>(rows.end); ++y) {
            for (int x = 0; x < size.x; ++x) {
                image.at(x, y).color = value_at(x, y);
            }
        }
    });
    return image;
}

/// The colour at a pixel, with clamp-to-edge addressing.
Vec3 held_at(const Image& image, int x, int y) {
    return image.at(std::clamp(x, 0, image.size.x - 1), std::clamp(y, 0, image.size.y - 1)).color;
}

/// Downsamples by two, with the binomial weights 1 3 3 1 on each axis.
Image halved(const Image& image) {
    const Image narrow = image_of({(image.size.x + 1) / 2, image.size.y}, [&](int x, int y) {
        return held_at(image, 2 * x - 1, y) + held_at(image, 2 * x + 2, y) +
               3.F * (held_at(image, 2 * x, y) + held_at(image, 2 * x + 1, y));
    });
    return image_of({narrow.size.x, (image.size.y + 1) / 2}, [&](int x, int y) {
        return 1.F / 64 *
               (held_at(narrow, x, 2 * y - 1) + held_at(narrow, x, 2 * y + 2) +
                3.F * (held_at(narrow, x, 2 * y) + held_at(narrow, x, 2 * y + 1)));
    });
}

/// Bilinear upsampling: `x` and `y` name a pixel of an image twice the size of `image`.
Vec3 doubled_at(const Image& image, int x, int y) {
    const Vec2i far{x / 2 + x % 2 * 2 - 1, y / 2 + y % 2 * 2 - 1};
    return 1.F / 16 *
           (9.F * held_at(image, x / 2, y / 2) + 3.F * (held_at(image, far.x, y / 2) + held_at(image, x / 2, far.y)) +
            held_at(image, far.x, far.y));
}

/// Adds an even mix of blurs from the radius down to a sixteenth of it, which falls off about as a lens's glare does.
void add_glow(const Glow& glow, float strength, Image& image) {
    constexpr float octaves = 4;
    const float top =
        std::max(logarithm(glow.radius * static_cast<float>(image.size.y)) / std::numbers::ln2_v<float>, 1.F);
    // The fraction of the mix that is finer than a level. The first level also stands for any finer ones.
    const auto finer_than = [&](std::size_t level) {
        return level == 1 ? 0 : saturate((static_cast<float>(level) - 0.5F - top) / octaves + 1);
    };
    std::vector<Image> levels{image_of(image.size, [&](int x, int y) {
        const Vec3 color = image.at(x, y).color;
        return largest(color) > glow.threshold ? (1 - glow.threshold / largest(color)) * color : Vec3{};
    })};
    while (static_cast<float>(levels.size()) < top + 0.5F) {
        levels.push_back(halved(levels.back()));
    }
    Image sum({1, 1});
    for (std::size_t level = levels.size() - 1; level > 0; --level) {
        const float fraction = finer_than(level + 1) - finer_than(level);
        sum = image_of(levels[level].size,
                       [&](int x, int y) { return fraction * levels[level].at(x, y).color + doubled_at(sum, x, y); });
    }
    parallel_for(image.size.y, [&](std::size_t row) {
        for (int x = 0, y = static_cast<int>(row); x < image.size.x; ++x) {
            image.at(x, y).color += strength * doubled_at(sum, x, y);
        }
    });
}

}  // namespace

float exposure_gain(float stops) {
    return std::ldexp(power(2, stops - std::floor(stops)), static_cast<int>(std::floor(stops)));
}

void expose(float stops, const std::optional<Glow>& glow, double time, Image& image) {
    if (stops != 0) {
        const float gain = exposure_gain(stops);
        parallel_items(image.pixels.size(),
                       [&](std::size_t index) { image.pixels[index].color = gain * image.pixels[index].color; });
    }
    if (glow) {
        add_glow(*glow, glow->strength.at(time), image);
    }
}

void apply_filmic(Image& image) {
    const auto curve = [](float light) {
        const float held = light > 0 ? std::min(light, 1e6F) : 0;
        const float toed = held * (1.1F * held + 0.016F) / (held + 0.025F);
        return toed / std::sqrt(1 + toed * toed);
    };
    parallel_items(image.pixels.size(), [&](std::size_t index) {
        // Very bright light leaks into the other channels, so that a pure colour too ends in white.
        Vec3& color = image.pixels[index].color;
        const float peak = std::clamp(largest(color), 0.F, 1e6F);
        const float leak = 0.04F * peak * peak / (peak + 4);
        color = {curve(color.x + leak), curve(color.y + leak), curve(color.z + leak)};
    });
}

}  // namespace mote
