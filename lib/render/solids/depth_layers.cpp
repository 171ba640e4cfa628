#include "render/solids/depth_layers.h"

#include "render/pixels_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// A vector of one layer's pixels. Until all exposures are in, the colour is a weighted sum.
struct LayerPixels {
    Rgbas color;
    Floats depth;
    Floats weight;
};

HWY_INLINE LayerPixels load(const DepthLayer& layer, std::size_t pixel) {
    return {{load(layer.color, pixel), load(layer.alpha.data() + pixel)},
            load(layer.depth.data() + pixel),
            load(layer.weight.data() + pixel)};
}

HWY_INLINE void store(const LayerPixels& values, DepthLayer& layer, std::size_t pixel) {
    store(values.color.color, layer.color, pixel);
    store(values.color.alpha, layer.alpha.data() + pixel);
    store(values.depth, layer.depth.data() + pixel);
    store(values.weight, layer.weight.data() + pixel);
}

HWY_INLINE LayerPixels select(Mask mask, const LayerPixels& yes, const LayerPixels& no) {
    return {select(mask, yes.color, no.color), hn::IfThenElse(mask, yes.depth, no.depth),
            hn::IfThenElse(mask, yes.weight, no.weight)};
}

/// The relative difference in depth, from 0 (equal) to 1.
HWY_INLINE Floats gap(const LayerPixels& a, const LayerPixels& b) {
    return hn::Abs(a.depth - b.depth) / greater(a.depth, b.depth);
}

HWY_INLINE LayerPixels merged(const LayerPixels& from, const LayerPixels& to) {
    return {to.color + from.color, hn::IfThenElse(to.weight < from.weight, from.depth, to.depth),
            to.weight + from.weight};
}

/// Of the three depths, the sample's and the two layers', the closest two are merged. Returns whether `second` changed.
HWY_INLINE bool add_sample(const LayerPixels& sample, LayerPixels& first, LayerPixels& second) {
    constexpr float same_surface = 0.01F;
    const Mask is_taken = all(0) < sample.weight;
    const Floats to_first = hn::IfThenElseZero(all(0) < first.weight, gap(sample, first));
    const Mask is_first = to_first < all(same_surface);
    if (hn::AllFalse(FloatTag(), hn::AndNot(is_first, is_taken))) {
        first = select(is_taken, merged(sample, first), first);
        return false;
    }
    const Floats to_second = hn::IfThenElseZero(all(0) < second.weight, gap(sample, second));
    const Mask joins = hn::Or(is_first, lesser(to_first, to_second) <= gap(first, second));
    const Mask joins_second = hn::AndNot(hn::Or(is_first, to_first < to_second), joins);
    first = select(hn::AndNot(joins_second, is_taken), merged(select(joins, sample, second), first), first);
    second = select(is_taken, select(joins, select(joins_second, merged(sample, second), second), sample), second);
    return true;
}

void add_exposure(DepthLayer& samples, Chunk pixels, DepthLayers& layers) {
    for (std::size_t pixel = pixels.begin; pixel < pixels.end; pixel += lanes) {
        float* const weights = samples.weight.data() + pixel - pixels.begin;
        if (hn::AllFalse(FloatTag(), all(0) < load(weights))) {
            continue;
        }
        LayerPixels first = load(layers[0], pixel);
        LayerPixels second = load(layers[1], pixel);
        if (add_sample(load(samples, pixel - pixels.begin), first, second)) {
            store(second, layers[1], pixel);
        }
        store(first, layers[0], pixel);
        store(all(0), weights);
    }
}

void add_last_exposure(DepthLayer& samples, std::size_t exposures, Chunk pixels, DepthLayers& layers) {
    const Floats total = all(static_cast<float>(exposures));
    const auto mean_of = [&](const LayerPixels& sums) HWY_ATTR __attribute__((always_inline)) {
        const Floats count = greater(sums.weight, all(1));
        const Floats3& color = sums.color.color;
        return LayerPixels{{{color.x / count, color.y / count, color.z / count}, sums.color.alpha / count},
                           sums.depth,
                           sums.weight / total};
    };
    for (std::size_t pixel = pixels.begin; pixel < pixels.end; pixel += lanes) {
        LayerPixels first = load(layers[0], pixel);
        LayerPixels second = load(layers[1], pixel);
        LayerPixels sample = load(samples, pixel - pixels.begin);
        sample.weight = total - first.weight - second.weight;
        sample.color = sample.weight * sample.color;
        add_sample(sample, first, second);
        if (hn::AllFalse(FloatTag(), all(0) < second.weight)) {
            store(mean_of(first), layers[0], pixel);
            continue;
        }
        const Mask swaps = first.weight < second.weight;
        store(mean_of(select(swaps, second, first)), layers[0], pixel);
        store(mean_of(select(swaps, first, second)), layers[1], pixel);
    }
}

void composite_pixels(const DepthLayers* layers, std::span<const Foreground> foregrounds, Chunk pixels, Image& image) {
    for (std::size_t pixel = pixels.begin; pixel < pixels.end; pixel += lanes) {
        Rgbas sum = all(Rgba{});
        for (std::size_t which = 0; which < foregrounds.size(); ++which) {
            const Floats weight = layers != nullptr ? load((*layers)[which].weight.data() + pixel) : all(1);
            if (hn::AllFalse(FloatTag(), all(0) < weight)) {
                continue;
            }
            Rgbas seen = layers != nullptr ? load((*layers)[which], pixel).color : all(Rgba{});
            for (const Image* const front : {foregrounds[which].smoke, foregrounds[which].sprites}) {
                if (front != nullptr) {
                    seen = over(load(std::span(front->pixels), pixel), seen);
                }
            }
            sum = select(all(0) < weight, sum + weight * seen, sum);
        }
        store({sum.color, lesser(all(1), sum.alpha)}, std::span(image.pixels), pixel);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_exposure);
HWY_EXPORT(add_last_exposure);
HWY_EXPORT(composite_pixels);

void add_samples(DepthLayer& samples, Chunk pixels, DepthLayers& layers) {
    MOTE_ASSERT(pixels.begin % widest_lanes == 0 && samples.weight.size() >= pixels.size());
    HWY_DYNAMIC_DISPATCH(add_exposure)(samples, pixels, layers);
}

void add_last_samples(DepthLayer& samples, std::size_t exposures, Chunk pixels, DepthLayers& layers) {
    MOTE_ASSERT(pixels.begin % widest_lanes == 0 && samples.weight.size() >= pixels.size());
    HWY_DYNAMIC_DISPATCH(add_last_exposure)(samples, exposures, pixels, layers);
}

void composite(const DepthLayers* layers, std::span<const Foreground> foregrounds, Image& image) {
    parallel_chunks(image.pixels.size(), 8192,
                    [&](Chunk pixels) { HWY_DYNAMIC_DISPATCH(composite_pixels)(layers, foregrounds, pixels, image); });
}

}  // namespace mote
#endif
