// A part of a slab, a fraction f of its thickness, has the alpha 1 - (1 - α)^f, and colour in proportion to that.
#include "image/deep_image.h"

#include <optional>
#include <span>
#include <utility>

#include "math/math.h"

namespace mote {
namespace {

constexpr float nearly_opaque = 1 - 1e-6F;

/// -ln(1 - alpha), which is exact for a small alpha too.
float optical_depth_of(float alpha) {
    return alpha < 1e-3F ? alpha * (1 + alpha / 2) : -logarithm(1 - std::min(alpha, nearly_opaque));
}

/// The colour with its optical depth multiplied by `factor`.
Rgba thickened(const Rgba& color, float factor) {
    const float depth = factor * optical_depth_of(color.alpha);
    const float alpha = depth < 1e-3F ? depth * (1 - depth / 2) : 1 - exponential(-depth);
    return {(color.alpha > 0 ? alpha / color.alpha : factor) * color.color, alpha};
}

float weight_of(const Rgba& color) {
    return std::max({color.alpha, largest(color.color), 1e-20F});
}

/// Until `make_tidy`, a merged point has its mean depth in `front`, and that of its farthest part in `back`.
void merge_into(const DeepSample& nearer, DeepSample& farther) {
    const float weight = weight_of(nearer.color);
    farther.front =
        mix(farther.front, nearer.front, weight / (weight + (1 - nearer.color.alpha) * weight_of(farther.color)));
    farther.color = over(nearer.color, farther.color);
}

/// Merges about a third of the points with a neighbour, where that moves least light in depth.
void thin_out(DeepPixel& points) {
    std::vector<float> costs(points.size() - 1);
    for (std::size_t index = 0; index < costs.size(); ++index) {
        costs[index] = (points[index].front - points[index + 1].front) *
                       std::min(weight_of(points[index].color), weight_of(points[index + 1].color));
    }
    std::vector<float> ranked = costs;
    std::ranges::nth_element(ranked, ranked.begin() + std::ssize(ranked) / 2);
    std::size_t kept = 0;
    for (std::size_t index = 0; index < points.size(); ++index, ++kept) {
        points[kept] = points[index];
        if (index < costs.size() && costs[index] <= ranked[ranked.size() / 2]) {
            merge_into(points[++index], points[kept]);
        }
    }
    points.resize(kept);
}

}  // namespace

Rgba flattened(const DeepPixel& samples) {
    Rgba sum;
    for (const DeepSample& sample : samples) {
        sum = over(sum, sample.color);
    }
    return sum;
}

void add_nearer_point(const Rgba& color, float depth, std::size_t limit, DeepPixel& points) {
    constexpr float same_depth = 2e-4F;
    if (!points.empty() && points.back().back - depth <= same_depth * depth) {
        merge_into({color, depth, depth}, points.back());
        return;
    }
    points.push_back({color, depth, depth});
    if (points.size() >= 2 * limit) {
        thin_out(points);
    }
}

void make_tidy(float farthest, DeepPixel& samples) {
    std::ranges::stable_sort(samples, {},
                             [](const DeepSample& sample) { return std::pair(sample.front, sample.back); });
    DeepPixel tidy;
    std::optional<DeepSample> slab;
    // Moves the open slab to the result, as far as `depth`.
    const auto close_up_to = [&](float depth) {
        if (slab && depth >= slab->back) {
            tidy.push_back(*std::exchange(slab, std::nullopt));
        } else if (slab && depth > slab->front) {
            const float fraction = (depth - slab->front) / (slab->back - slab->front);
            tidy.push_back({thickened(slab->color, fraction), slab->front, depth});
            slab = {thickened(slab->color, 1 - fraction), depth, slab->back};
        }
    };
    for (const DeepSample& sample : samples) {
        if (sample.front > farthest) {
            break;
        }
        close_up_to(sample.front);
        if (sample.back > sample.front) {
            slab = sample;
        } else if (!tidy.empty() && tidy.back().front == sample.front) {
            tidy.back().color = over(tidy.back().color, sample.color);
        } else {
            tidy.push_back(sample);
        }
    }
    close_up_to(farthest);
    const auto opaque = std::ranges::find_if(tidy, [](const DeepSample& sample) { return sample.color.alpha >= 1; });
    samples.assign(tidy.begin(), opaque == tidy.end() ? opaque : opaque + 1);
}

void match_to(const Rgba& target, float depth, DeepPixel& samples) {
    if (samples.empty() || target == Rgba{}) {
        samples.assign(target == Rgba{} ? 0 : 1, {target, depth, depth});
        return;
    }
    float total = 0;
    for (const DeepSample& sample : samples) {
        total += optical_depth_of(sample.color.alpha);
    }
    if (target.alpha >= nearly_opaque || total == 0) {
        samples.back().color.alpha = target.alpha >= nearly_opaque ? 1 : target.alpha;
    } else {
        const float factor = optical_depth_of(target.alpha) / total;
        for (DeepSample& sample : samples) {
            sample.color = sample.color.alpha > 0 ? thickened(sample.color, factor) : sample.color;
        }
    }
    const Vec3 light = flattened(samples).color;
    for (int axis = 0; axis < 3; ++axis) {
        constexpr float largest_gain = 1000;
        const float gain = target.color[axis] / light[axis];
        for (DeepSample& sample : gain >= 0 && gain < largest_gain ? std::span(samples) : std::span<DeepSample>()) {
            sample.color.color[axis] *= gain;
        }
    }
    samples.front().color.color += target.color - flattened(samples).color;
}

}  // namespace mote
