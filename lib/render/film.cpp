#include "render/film.h"

#include "math/math.h"
#include "os/parallel.h"

#include "render/pixels_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

HWY_INLINE Floats filmic_curve(Floats light) {
    const Floats held = lesser(greater(light, all(0)), all(1e6F));
    const Floats toed = held * (all(1.1F) * held + all(0.016F)) / (held + all(0.025F));
    return toed / hn::Sqrt(all(1) + toed * toed);
}

void map_filmic(std::span<Rgba> pixels) {
    for (std::size_t index = 0; index < pixels.size(); index += lanes) {
        const auto [color, alpha] = load(pixels, index);
        // Very bright light leaks into the other channels, so that a pure colour too ends in white.
        const Floats peak = lesser(all(1e6F), greater(all(0), greater(greater(color.z, color.y), color.x)));
        const Floats leak = all(0.04F) * peak * peak / (peak + all(4));
        store({{filmic_curve(color.x + leak), filmic_curve(color.y + leak), filmic_curve(color.z + leak)}, alpha},
              pixels, index);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(map_filmic);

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
        add_glow(*glow, time, image);
    }
}

void apply_filmic(Image& image) {
    parallel_chunks(image.pixels.size(), 8192, [&](Chunk chunk) {
        HWY_DYNAMIC_DISPATCH(map_filmic)(std::span(image.pixels).subspan(chunk.begin, chunk.size()));
    });
}

}  // namespace mote
#endif
