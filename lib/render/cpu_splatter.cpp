// Sprites are listed under each tile of the image that they touch. One thread then draws all of a tile, in planes of
// floats that stay in its first-level cache, a row of pixels to a vector.
//
// A vector may run past a sprite's edge. The weight there is zero, which leaves a pixel's bits as they were, so the
// picture does not depend on the vector's width.
#include "render/cpu_splatter.h"

#include <array>

#include "core/parallel.h"
#include "render/tile_bins.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/cpu_splatter.cpp"
#include <hwy/foreach_target.h>

#include <hwy/cache_control.h>

#include "core/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

class Tile {
public:
    explicit Tile(PixelRange pixels) : pixels_(pixels) {}

    void fill(Rgba color) {
        for (Row& row : rows_) {
            row.red.fill(color.color.x);
            row.green.fill(color.color.y);
            row.blue.fill(color.color.z);
            row.alpha.fill(color.alpha);
        }
    }

    void read(const Image& image) {
        for (int y = pixels_.begin.y; y < pixels_.end.y; ++y) {
            Row& row = rows_[y - pixels_.begin.y];
            for (int x = 0; x < pixels_.end.x - pixels_.begin.x; ++x) {
                const Rgba& pixel = image.at(pixels_.begin.x + x, y);
                row.red[x] = pixel.color.x;
                row.green[x] = pixel.color.y;
                row.blue[x] = pixel.color.z;
                row.alpha[x] = pixel.alpha;
            }
        }
    }

    void write(Image& image) const {
        const auto width = static_cast<std::size_t>(pixels_.end.x - pixels_.begin.x);
        for (int y = pixels_.begin.y; y < pixels_.end.y; ++y) {
            const Row& row = rows_[y - pixels_.begin.y];
            Rgba* const out = &image.at(pixels_.begin.x, y);
            std::size_t x = 0;
            for (; x + lanes <= width; x += lanes) {
                hn::StoreInterleaved4(load(&row.red[x]), load(&row.green[x]), load(&row.blue[x]), load(&row.alpha[x]),
                                      FloatTag(), reinterpret_cast<float*>(out + x));
            }
            for (; x < width; ++x) {
                out[x] = {{row.red[x], row.green[x], row.blue[x]}, row.alpha[x]};
            }
        }
    }

    HWY_INLINE void draw(const Sprite& sprite) {
        constexpr int narrow = 8;
        const PixelRange covered = pixels_covered(sprite, pixels_);
        // NOLINTNEXTLINE(bugprone-branch-clone): the two differ where vectors are wider than `narrow`.
        if (covered.end.x - covered.begin.x <= narrow) {
            draw(hn::CappedTag<float, narrow>(), sprite, covered);
        } else {
            draw(FloatTag(), sprite, covered);
        }
    }

private:
    /// With room for a vector that starts on the last pixel.
    using Plane = std::array<float, tile_size.x + widest_lanes>;

    struct Row {
        Plane red;
        Plane green;
        Plane blue;
        Plane alpha;
    };

    template <class D, class V>
    static HWY_INLINE void blend(D d, V paint, V kept, float* pixels) {
        hn::StoreU(paint + kept * hn::LoadU(d, pixels), d, pixels);
    }

    template <class D>
    HWY_INLINE void draw(D d, const Sprite sprite, PixelRange covered) {
        const auto one = hn::Set(d, 1);
        const auto scale = hn::Set(d, sprite.inverse_radius_squared);
        const auto red = hn::Set(d, sprite.paint.color.x);
        const auto green = hn::Set(d, sprite.paint.color.y);
        const auto blue = hn::Set(d, sprite.paint.color.z);
        const auto alpha = hn::Set(d, sprite.paint.alpha);
        const auto centres = hn::Iota(d, 0.5F);
        for (int x = covered.begin.x; x < covered.end.x; x += static_cast<int>(hn::Lanes(d))) {
            const auto column = centres + hn::Set(d, static_cast<float>(x));
            const auto dx = column - hn::Set(d, sprite.center.x);
            const auto across =
                hn::IfThenElseZero(column < hn::Set(d, static_cast<float>(covered.end.x)), one - dx * dx * scale);
            const int at = x - pixels_.begin.x;
            auto row_centre = hn::Set(d, static_cast<float>(covered.begin.y) + 0.5F);
            for (Row& row :
                 std::span(rows_).subspan(covered.begin.y - pixels_.begin.y, covered.end.y - covered.begin.y)) {
                const auto dy = row_centre - hn::Set(d, sprite.center.y);
                const auto falloff = hn::Max(across - dy * dy * scale, hn::Zero(d));
                const auto weight = falloff * falloff;
                const auto cover = weight * alpha;
                const auto kept = one - cover;
                blend(d, weight * red, kept, &row.red[at]);
                blend(d, weight * green, kept, &row.green[at]);
                blend(d, weight * blue, kept, &row.blue[at]);
                blend(d, cover, kept, &row.alpha[at]);
                row_centre = row_centre + one;
            }
        }
    }

    PixelRange pixels_;
    alignas(64) std::array<Row, tile_size.y> rows_;
};

/// Starts from `background` if there is one, and else from the image.
void draw_tile(const TileBins& bins, std::size_t tile_index, const Rgba* background, Image& image) {
    Tile tile(bins.pixels_of(tile_index));
    tile.fill(background != nullptr ? *background : Rgba{});
    if (background == nullptr) {
        tile.read(image);
    }
    for (std::size_t batch = 0; batch < bins.batch_count(); ++batch) {
        if (batch + 1 < bins.batch_count()) {
            for (const std::uint16_t index : bins.listed(batch + 1, tile_index)) {
                hwy::Prefetch(bins.sprites_of(batch + 1) + index);
            }
        }
        for (const std::uint16_t index : bins.listed(batch, tile_index)) {
            tile.draw(bins.sprites_of(batch)[index]);
        }
    }
    tile.write(image);
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(draw_tile);

void splat_on_cpu(std::span<const Sprite> sprites, Rgba background, Image& image) {
    // A negative zero would turn positive only where a vector happened to reach.
    background = background + Rgba{};
    for (bool is_first = true; is_first || !sprites.empty(); is_first = false) {
        const TileBins bins(sprites, image.size);
        parallel_for(bins.tile_count(), [&](std::size_t tile) {
            HWY_DYNAMIC_DISPATCH(draw_tile)(bins, tile, is_first ? &background : nullptr, image);
        });
        sprites = sprites.subspan(bins.sprite_count());
    }
}

}  // namespace mote
#endif
