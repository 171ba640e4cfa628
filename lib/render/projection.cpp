// A sprite under two pixels in radius would twinkle as it crossed pixel centres, and under one it could miss them all.
// So it is widened to at least one, and dimmed until the weights at the very pixels that it covers add up to its
// true total, π radius² / 3. From two pixels up they do so by themselves, to within 2%.
#include "render/projection.h"

#include <bit>

#include "core/math.h"
#include "core/parallel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/projection.cpp"
#include <hwy/foreach_target.h>

#include "core/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

constexpr float small_radius = 2;
/// The key of a sprite that does not show, which sorts last.
constexpr std::uint32_t hidden_key = 0xffffffffU;

/// The sum of a sprite's weights over the 4 by 4 pixels around it.
HWY_INLINE Floats summed_weights(Floats x, Floats y, Floats inverse_radius_squared) {
    const Floats left = hn::Floor(x - all(0.5F)) - all(0.5F) - x;
    const Floats top = hn::Floor(y - all(0.5F)) - all(0.5F) - y;
    Floats sum = all(0);
    for (int row = 0; row < 4; ++row) {
        const Floats dy = top + all(static_cast<float>(row));
        for (int column = 0; column < 4; ++column) {
            const Floats dx = left + all(static_cast<float>(column));
            const Floats falloff = greater(all(1) - (dx * dx + dy * dy) * inverse_radius_squared, all(0));
            sum = sum + falloff * falloff;
        }
    }
    return sum;
}

/// Writes a sprite and a sort item for each particle of the chunk, from place `first + chunk.begin` on.
void project_chunk(const Frame& frame, const ParticleLayer& layer, Chunk chunk, std::size_t first, Sprite* sprites,
                   SortItem* order) {
    constexpr float brightest = 1e30F;
    constexpr float widest = 1e9F;
    const Particles& particles = *layer.particles;
    const Affines view_from_world = all(frame.camera.view_from_world());
    const Floats half_width = all(static_cast<float>(frame.size.x) / 2);
    const Floats half_height = all(static_cast<float>(frame.size.y) / 2);
    const Floats focal_length = half_height / all(frame.camera.half_height());
    for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
        const Floats3 seen = map_point(view_from_world, load(particles.position, index));
        const Floats scale = focal_length / seen.z;
        const Floats x = half_width + scale * seen.x;
        const Floats y = half_height + scale * seen.y;
        const Floats size = all(layer.look.size) * load(particles.radius.data() + index);
        const Floats true_squared = (scale * size) * (scale * size);
        const Mask is_small = true_squared < all(small_radius * small_radius);
        const Floats widened = all(1) + all(1 - 1 / (small_radius * small_radius)) * true_squared;
        const Floats squared = hn::IfThenElse(is_small, widened, true_squared);
        const Floats radius = hn::Sqrt(squared);
        const Floats inverse_squared = all(1) / squared;

        Floats alpha = all(layer.look.opacity) * load(particles.alpha.data() + index);
        Mask shows = hn::And(hn::And(all(0) < alpha, all(0) < size), all(0) < seen.z);
        // A particle fades as the camera enters it, rather than fill the picture and vanish.
        alpha = lesser(alpha, all(1)) * lesser(seen.z / size, all(1));
        if (!hn::AllFalse(FloatTag(), is_small)) {
            const Floats dimming = all(pi / 3) * true_squared / summed_weights(x, y, inverse_squared);
            alpha = hn::IfThenElse(is_small, lesser(alpha * dimming, all(1)), alpha);
        }
        const Floats3 paint = (alpha * all(layer.look.brightness)) * load(particles.color, index);
        // Each test fails for a NaN, so no such particle is drawn.
        shows = hn::And(shows, hn::And(hn::Abs(x - half_width) < half_width + radius,
                                       hn::Abs(y - half_height) < half_height + radius));
        shows = hn::And(shows, hn::And(hn::Abs(paint.x) + hn::Abs(paint.y) + hn::Abs(paint.z) < all(brightest),
                                       radius < all(widest)));

        std::array<std::array<float, lanes>, 9> rows;
        const std::array<Floats, 9> values{x,       y,       radius,  inverse_squared,
                                           paint.x, paint.y, paint.z, layer.look.blend == Blend::add ? all(0) : alpha,
                                           seen.z};
        for (std::size_t row = 0; row < rows.size(); ++row) {
            store(values[row], rows[row].data());
        }
        const unsigned shown = lane_bits(shows);
        for (std::size_t lane = 0; lane < std::min(lanes, chunk.end - index); ++lane) {
            const auto place = static_cast<std::uint32_t>(first + index + lane);
            sprites[place] = {{rows[0][lane], rows[1][lane]},
                              rows[2][lane],
                              rows[3][lane],
                              {{rows[4][lane], rows[5][lane], rows[6][lane]}, rows[7][lane]}};
            // The bits of positive floats rise with their value.
            const std::uint32_t key = ~std::bit_cast<std::uint32_t>(rows[8][lane]);
            order[place] = {((shown >> lane) & 1U) != 0 ? key : hidden_key, place};
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(project_chunk);

std::span<const Sprite> Projector::project(const Frame& frame) {
    constexpr std::size_t particles_per_chunk = 4096;
    std::size_t total = 0;
    for (const ParticleLayer& layer : frame.layers) {
        total += layer.particles->size();
    }
    unsorted_.resize(total);
    order_.resize(total);
    std::size_t first = 0;
    for (const ParticleLayer& layer : frame.layers) {
        parallel_chunks(layer.particles->size(), particles_per_chunk, [&](Chunk chunk) {
            HWY_DYNAMIC_DISPATCH(project_chunk)(frame, layer, chunk, first, unsorted_.data(), order_.data());
        });
        first += layer.particles->size();
    }
    stable_radix_sort(order_, spare_);
    sorted_.resize(std::ranges::lower_bound(order_, HWY_NAMESPACE::hidden_key, {}, &SortItem::key) - order_.begin());
    parallel_items(sorted_.size(), [&](std::size_t index) { sorted_[index] = unsorted_[order_[index].index]; });
    return sorted_;
}

}  // namespace mote
#endif
