// Splat kernels: the premultiplied colour that a stroke contributes to each pixel. sprite.frag.glsl must compute the
// same. Included once for each instruction set.
#if defined(MOTE_RENDER_SPRITES_KERNELS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_RENDER_SPRITES_KERNELS_INL_H
#undef MOTE_RENDER_SPRITES_KERNELS_INL_H
#else
#define MOTE_RENDER_SPRITES_KERNELS_INL_H
#endif

#include "render/sprites/flipbooks.h"
#include "render/sprites/sprite.h"
#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

struct Fragment {
    Floats3 color;
    Floats alpha;
    Floats depth;
};

HWY_INLINE Floats clamped(Floats value, Floats minimum, Floats maximum) {
    return lesser(greater(value, minimum), maximum);
}

/// A motion-blurred disc. Its weight along a line is a polynomial, so the mean over the path is integrated exactly.
class DiscKernel {
public:
    HWY_INLINE DiscKernel(const Sprite& sprite, const Stroke& stroke) : sprite_(sprite), stroke_(stroke) {
        const float pixels = std::sqrt(stroke.motion.x * stroke.motion.x + stroke.motion.y * stroke.motion.y);
        path_ = pixels / sprite.radius;
        along_ = path_ < shortest_path ? Vec2{1 / sprite.radius, 0} : 1 / (pixels * sprite.radius) * stroke.motion;
    }

    /// The centre and half-width of the span that the kernel may touch in the row `dy` below the sprite's centre.
    HWY_INLINE Vec2 span_at(float dy) const {
        const bool is_steep = std::abs(along_.y) * stroke_.extent.x > 1;
        return is_steep ? Vec2{dy * along_.x / along_.y, 1 / std::abs(along_.y)} : Vec2{0, stroke_.extent.x};
    }

    HWY_INLINE Fragment at(Floats dx, Floats dy) const {
        const Floats u = dx * all(along_.x) + dy * all(along_.y);
        const Floats v = dy * all(along_.x) - dx * all(along_.y);
        const Floats chord_squared = greater(all(1) - v * v, all(0));
        Floats weight = clamped(all(stroke_.hardness) * (chord_squared - u * u), all(0), all(1));
        Floats behind = all(0.5F);
        if (path_ < shortest_path) {
            weight = weight * weight;
        } else {
            const Floats half = all(path_ / 2);
            weight = greater(summed_to(u + half, chord_squared) - summed_to(u - half, chord_squared), all(0)) *
                     all(1 / path_);
            behind = clamped(all(0.5F) - u * all(1 / path_), all(0), all(1));
        }
        const Rgba change = stroke_.tail_paint - sprite_.paint;
        return {weight * (all(sprite_.paint.color) + behind * all(change.color)),
                weight * (all(sprite_.paint.alpha) + behind * all(change.alpha)),
                all(sprite_.depth) + (all(0.5F) - behind) * all(stroke_.depth_change)};
    }

private:
    static HWY_INLINE Floats soft_sum(Floats t, Floats chord_squared) {
        return t * (chord_squared * chord_squared + t * t * (all(0.2F) * t * t - all(2.F / 3) * chord_squared));
    }

    /// The integral of the weight from the middle of a chord to `u`.
    HWY_INLINE Floats summed_to(Floats u, Floats chord_squared) const {
        const Floats chord = hn::Sqrt(chord_squared);
        const Floats soft = soft_sum(clamped(u, hn::Neg(chord), chord), chord_squared);
        if (stroke_.hardness == 1) {
            return soft;
        }
        const Floats core = hn::Sqrt(greater(chord_squared - all(1 / stroke_.hardness), all(0)));
        const Floats flat = clamped(u, hn::Neg(core), core);
        return flat + all(stroke_.hardness * stroke_.hardness) * (soft - soft_sum(flat, chord_squared));
    }

    const Sprite sprite_;
    const Stroke stroke_;
    Vec2 along_;  ///< Takes pixels to radii along the path.
    float path_;  ///< In radii.
};

/// A billboard's texture, filtered trilinearly, blended between two frames and averaged over the stroke's taps.
class TextureKernel {
public:
    HWY_INLINE TextureKernel(const Sprite& sprite, const Stroke& stroke, const Flipbooks& flipbooks)
        : sprite_(sprite), stroke_(stroke), words_(reinterpret_cast<const std::int32_t*>(flipbooks.texels().data())) {}

    HWY_INLINE Vec2 span_at(float /*dy*/) const { return {0, stroke_.extent.x}; }

    HWY_INLINE Fragment at(Floats dx, Floats dy) const {
        Fragment sum{all(Vec3{}), all(0), all(sprite_.depth)};
        Vec2 spoke{1, 0};
        for (int tap = 0; tap < static_cast<int>(stroke_.taps); ++tap) {
            const float middle = static_cast<float>(tap) + 0.5F;
            const float ring = 0.7548777F * middle;
            const Vec2 offset = (middle / stroke_.taps - 0.5F) * stroke_.motion +
                                stroke_.blur * std::sqrt(ring - std::floor(ring)) * spoke;
            spoke = {-0.7373689F * spoke.x - 0.6754903F * spoke.y, 0.6754903F * spoke.x - 0.7373689F * spoke.y};
            const Floats x = dx - all(offset.x);
            const Floats y = dy - all(offset.y);
            const Floats u = x * all(stroke_.u_axis.x) + y * all(stroke_.u_axis.y) + all(0.5F);
            const Floats v = x * all(stroke_.v_axis.x) + y * all(stroke_.v_axis.y) + all(0.5F);
            add_level(u, v, stroke_.side, 0, 1 - stroke_.next_level_weight, sum);
            const int finer = static_cast<int>(stroke_.side) + 2;
            add_level(u, v, stroke_.side / 2, finer * finer, stroke_.next_level_weight, sum);
        }
        const float scale = 1 / (65535 * stroke_.taps);
        const Floats3 paint = all(scale * sprite_.paint.color);
        const Floats3 tint = stroke_.keeps_color > 0 ? sum.color : Floats3{sum.alpha, sum.alpha, sum.alpha};
        return {{paint.x * tint.x, paint.y * tint.y, paint.z * tint.z},
                all(scale * sprite_.paint.alpha) * sum.alpha,
                sum.depth};
    }

private:
    HWY_INLINE void add_level(Floats u, Floats v, float side, int skipped, float fraction, Fragment& sum) const {
        const Floats x = clamped(u * all(side) + all(0.5F), all(0), all(side + 1));
        const Floats y = clamped(v * all(side) + all(0.5F), all(0), all(side + 1));
        if (fraction == 0 || hn::AllFalse(FloatTag(), hn::And(all(0) < lesser(x, y), greater(x, y) < all(side + 1)))) {
            return;
        }
        const Floats left = lesser(hn::Floor(x), all(side));
        const Floats top = lesser(hn::Floor(y), all(side));
        const Ints first = hn::ConvertTo(IntTag(), all(2) * (top * all(side + 2) + left));
        for (int frame = 0; frame < (stroke_.next_frame_weight > 0 ? 2 : 1); ++frame) {
            const Floats amount =
                all(fraction * (frame == 0 ? 1 - stroke_.next_frame_weight : stroke_.next_frame_weight));
            for (int corner = 0; corner < 4; ++corner) {
                const std::ptrdiff_t texel =
                    stroke_.first_texels[frame] + skipped + (corner & 1) + corner / 2 * (static_cast<int>(side) + 2);
                const Floats weight = amount * ((corner & 1) != 0 ? x - left : left + all(1) - x) *
                                      (corner >= 2 ? y - top : top + all(1) - y);
                const Ints red_green = hn::GatherIndex(IntTag(), words_ + 2 * texel, first);
                const Ints blue_alpha = hn::GatherIndex(IntTag(), words_ + 2 * texel + 1, first);
                sum.color =
                    sum.color + weight * Floats3{low_half(red_green), high_half(red_green), low_half(blue_alpha)};
                sum.alpha = sum.alpha + weight * high_half(blue_alpha);
            }
        }
    }

    static HWY_INLINE Floats low_half(Ints words) {
        return hn::ConvertTo(FloatTag(), hn::And(words, hn::Set(IntTag(), 0xffff)));
    }
    static HWY_INLINE Floats high_half(Ints words) { return low_half(hn::ShiftRight<16>(words)); }

    const Sprite sprite_;
    const Stroke stroke_;
    const std::int32_t* words_;
};

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
