// A tiled software splatter, which composites sprites from back to front.
//
// Sprites are binned into the tiles of the image that they touch. One thread then draws all of a tile, in planes of
// floats that stay in its first-level cache, a row of pixels to a vector.
//
// A vector may run past a sprite's edge. The weight there is zero, which leaves a pixel's bits as they were, so the
// picture does not depend on the vector's width.
#include "render/sprites/cpu_splatter.h"

#include <array>

#include "base/assert.h"
#include "os/parallel.h"
#include "render/sprites/tile_bins.h"
#include "render/volumes/froxel_grid.h"

#include <hwy/cache_control.h>

#include "render/pixels_inl.h"
#include "render/sprites/kernels_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

class Tile {
public:
    /// The tile starts transparent.
    Tile(const SpriteBatch& batch, PixelRange pixels, const float* depths) : batch_(batch), pixels_(pixels) {
        for (int y = pixels.begin.y; depths != nullptr && y < pixels.end.y; ++y) {
            const std::span row(depths + static_cast<std::size_t>(y) * batch.view.size.x + pixels.begin.x,
                                pixels.end.x - pixels.begin.x);
            Plane& plane = depths_[y - pixels.begin.y];
            std::fill(std::ranges::copy(row, plane.begin()).out, plane.end(), 0.F);
            const auto [minimum, maximum] = std::ranges::minmax(row);
            nearest_solid_ = std::min(nearest_solid_, minimum);
            farthest_solid_ = y == pixels.begin.y ? maximum : std::max(farthest_solid_, maximum);
        }
    }

    /// Whether solids at a depth of 0 fill the tile, as they do where a depth layer is unused.
    bool is_blocked() const { return farthest_solid_ == 0; }

    void read(const Image& image) {
        for (int y = pixels_.begin.y; y < pixels_.end.y; ++y) {
            Row& row = rows_[y - pixels_.begin.y];
            const std::span pixels(&image.at(pixels_.begin.x, y), pixels_.end.x - pixels_.begin.x);
            for (std::size_t x = 0; x < pixels.size(); x += lanes) {
                const auto [color, alpha] = load(pixels, x);
                store(color.x, &row.red[x]);
                store(color.y, &row.green[x]);
                store(color.z, &row.blue[x]);
                store(alpha, &row.alpha[x]);
            }
        }
    }

    void write(Image& image) const {
        for (int y = pixels_.begin.y; y < pixels_.end.y; ++y) {
            const Row& row = rows_[y - pixels_.begin.y];
            const std::span pixels(&image.at(pixels_.begin.x, y), pixels_.end.x - pixels_.begin.x);
            for (std::size_t x = 0; x < pixels.size(); x += lanes) {
                store({{load(&row.red[x]), load(&row.green[x]), load(&row.blue[x])}, load(&row.alpha[x])}, pixels, x);
            }
        }
    }

    /// Moves what one sprite has left in a transparent tile to a deep image, and leaves the tile transparent again.
    void move_to(std::size_t index, std::size_t limit, DeepImage& image) {
        const Sprite& sprite = batch_.sprites[index];
        const PixelRange covered = pixels_covered(sprite.center, batch_.extent_of(index), pixels_);
        for (int y = covered.begin.y; y < covered.end.y; ++y) {
            Row& row = rows_[y - pixels_.begin.y];
            for (int x = covered.begin.x; x < covered.end.x; ++x) {
                const int at = x - pixels_.begin.x;
                if (const Rgba color{{row.red[at], row.green[at], row.blue[at]}, row.alpha[at]}; color != Rgba{}) {
                    add_nearer_point(color, sprite.depth, limit,
                                     image.pixels[static_cast<std::size_t>(y) * image.size.x + x]);
                    row.set(at, {});
                }
            }
        }
    }

    HWY_INLINE void draw(std::size_t index) {
        constexpr int narrow = 8;
        const Sprite& sprite = batch_.sprites[index];
        const Vec2 extent = batch_.extent_of(index);
        const PixelRange covered = pixels_covered(sprite.center, extent, pixels_);
        const Stroke* const stroke = batch_.strokes.empty() ? nullptr : &batch_.strokes[index];
        float softness = 0;
        if (nearest_solid_ < no_solid) {
            softness = sprite.radius / batch_.view.scale_at(sprite.depth);
            const float reach = (softness + (stroke != nullptr ? std::abs(stroke->depth_change) : 0)) / 2;
            if (sprite.depth - reach > farthest_solid_) {
                return;
            }
            softness = sprite.depth + reach > nearest_solid_ ? softness : 0;
        }
        const bool samples_froxels = batch_.froxels != nullptr && std::max(extent.x, extent.y) > widest_with_one_froxel;
        if (samples_froxels || (stroke != nullptr && !stroke->is_round())) {
            draw_stroke(sprite, stroke != nullptr ? *stroke : Stroke::round(sprite), covered, softness,
                        samples_froxels);
        } else if (softness > 0) {
            draw_round<true>(FloatTag(), sprite, covered, softness);
        } else if (std::max(covered.end.x - covered.begin.x, covered.end.y - covered.begin.y) <= speck_rows) {
            draw_round<false, true>(hn::CappedTag<float, 4>(), sprite, covered, 0);
            // NOLINTNEXTLINE(bugprone-branch-clone): the two differ where vectors are wider than `narrow`.
        } else if (covered.end.x - covered.begin.x <= narrow) {
            draw_round<false>(hn::CappedTag<float, narrow>(), sprite, covered, 0);
        } else {
            draw_round<false>(FloatTag(), sprite, covered, 0);
        }
    }

private:
    /// Padded for a vector that starts on the last pixel.
    using Plane = std::array<float, tile_size.x + widest_lanes>;

    struct Row {
        Plane red;
        Plane green;
        Plane blue;
        Plane alpha;

        void set(int x, const Rgba& pixel) {
            red[x] = pixel.color.x;
            green[x] = pixel.color.y;
            blue[x] = pixel.color.z;
            alpha[x] = pixel.alpha;
        }
    };

    template <class D, class V>
    static HWY_INLINE void blend(D d, V paint, V kept, float* pixels) {
        hn::StoreU(paint + kept * hn::LoadU(d, pixels), d, pixels);
    }

    /// Soft particles: the fraction of a sprite at `depth` that shows in front of the solids.
    static HWY_INLINE Floats fraction_before(const float* solids, Floats depth, float softness) {
        return smoothstep((load(solids) - depth) * all(1 / softness) + all(0.5F));
    }

    /// A speck (a tiny sprite) is always drawn over `speck_rows` rows and columns: for so few, a mispredicted branch
    /// costs more than a row drawn in vain.
    template <bool MeetsSolids, bool IsSpeck = false, class D>
    HWY_INLINE void draw_round(D d, const Sprite sprite, PixelRange covered, [[maybe_unused]] float softness) {
        const auto one = hn::Set(d, 1);
        const auto scale = hn::Set(d, 1 / (sprite.radius * sprite.radius));
        const auto red = hn::Set(d, sprite.paint.color.x);
        const auto green = hn::Set(d, sprite.paint.color.y);
        const auto blue = hn::Set(d, sprite.paint.color.z);
        const auto alpha = hn::Set(d, sprite.paint.alpha);
        const auto centres = lane_numbers(d) + hn::Set(d, 0.5F);
        const Vec2i end = IsSpeck ? covered.begin + Vec2i{speck_rows, speck_rows} : covered.end;
        for (int x = covered.begin.x; x < end.x; x += static_cast<int>(hn::Lanes(d))) {
            const auto column = centres + hn::Set(d, static_cast<float>(x));
            const auto dx = column - hn::Set(d, sprite.center.x);
            const auto across =
                hn::IfThenElseZero(column < hn::Set(d, static_cast<float>(covered.end.x)), one - dx * dx * scale);
            const int at = x - pixels_.begin.x;
            auto row_centre = hn::Set(d, static_cast<float>(covered.begin.y) + 0.5F);
            const auto draw_row = [&](Row& row) HWY_ATTR __attribute__((always_inline)) {
                const auto dy = row_centre - hn::Set(d, sprite.center.y);
                auto falloff = hn::Max(across - dy * dy * scale, hn::Zero(d));
                if constexpr (IsSpeck) {
                    falloff = hn::IfThenElseZero(row_centre < hn::Set(d, static_cast<float>(covered.end.y)), falloff);
                }
                auto weight = falloff * falloff;
                if constexpr (MeetsSolids) {
                    weight = weight * fraction_before(&depths_[&row - rows_.data()][at], all(sprite.depth), softness);
                }
                const auto cover = weight * alpha;
                const auto kept = one - cover;
                blend(d, weight * red, kept, &row.red[at]);
                blend(d, weight * green, kept, &row.green[at]);
                blend(d, weight * blue, kept, &row.blue[at]);
                blend(d, cover, kept, &row.alpha[at]);
                row_centre = row_centre + one;
            };
            Row* const first_row = &rows_[covered.begin.y - pixels_.begin.y];
            if constexpr (IsSpeck) {
#pragma GCC unroll 3
                for (int row = 0; row < speck_rows; ++row) {
                    draw_row(first_row[row]);
                }
            } else {
                for (Row& row : std::span(first_row, end.y - covered.begin.y)) {
                    draw_row(row);
                }
            }
        }
    }

    /// The froxel grid at a vector of pixels of one row, from column `x` on. Only those before `end` are right.
    HWY_INLINE Rgbas smoke_at(int x, int end, int y, float depth) const {
        const FroxelGrid& froxels = *batch_.froxels;
        const auto position_of = [&](int column) {
            return froxels.position_of({static_cast<float>(column) + 0.5F, static_cast<float>(y) + 0.5F}, depth);
        };
        const Vec3 first = position_of(x);
        const auto last = static_cast<int>(position_of(std::min(x + static_cast<int>(lanes), end) - 1).x);
        const Floats places =
            clamped((lane_numbers() + all(static_cast<float>(x) + 0.5F)) / all(froxels.pixels_per_cell) - all(0.5F),
                    all(0), all(static_cast<float>(froxels.size.x) - 1.001F));
        Rgbas smoke = all(Rgba{});
        Float4 right = froxels.at_column(static_cast<int>(first.x), first);
        for (auto cell = static_cast<int>(first.x); cell <= last; ++cell) {
            const Float4 left = std::exchange(right, froxels.at_column(cell + 1, first));
            const Floats fraction = places - all(static_cast<float>(cell));
            smoke = select(all(0) <= fraction, all(rgba(left)) + fraction * all(rgba(right - left)), smoke);
        }
        return smoke;
    }

    template <class Kernel>
    HWY_INLINE void paint_with(const Kernel& kernel, const Sprite& sprite, PixelRange covered, float softness,
                               bool samples_froxels) {
        for (int y = covered.begin.y; y < covered.end.y; ++y) {
            const float dy = static_cast<float>(y) + 0.5F - sprite.center.y;
            const Vec2 span = kernel.span_at(dy);
            const PixelRange touched = pixels_covered({sprite.center.x + span.x, 0}, {span.y, 0}, covered);
            Row& row = rows_[y - pixels_.begin.y];
            for (int x = touched.begin.x; x < touched.end.x; x += static_cast<int>(lanes)) {
                const int at = x - pixels_.begin.x;
                const Floats column = lane_numbers() + all(static_cast<float>(x) + 0.5F);
                Fragment fragment = kernel.at(column - all(sprite.center.x), all(dy));
                if (samples_froxels) {
                    const Rgbas smoke = smoke_at(x, touched.end.x, y, sprite.depth);
                    fragment.color = (all(1) - smoke.alpha) * fragment.color + fragment.alpha * smoke.color;
                }
                const Floats shown = softness > 0
                                         ? fraction_before(&depths_[y - pixels_.begin.y][at], fragment.depth, softness)
                                         : all(1);
                const Mask is_inside = column < all(static_cast<float>(touched.end.x));
                const Floats3 color = select(is_inside, shown * fragment.color, all(Vec3{}));
                const Floats cover = hn::IfThenElseZero(is_inside, lesser(shown * fragment.alpha, all(1)));
                blend(FloatTag(), color.x, all(1) - cover, &row.red[at]);
                blend(FloatTag(), color.y, all(1) - cover, &row.green[at]);
                blend(FloatTag(), color.z, all(1) - cover, &row.blue[at]);
                blend(FloatTag(), cover, all(1) - cover, &row.alpha[at]);
            }
        }
    }

    HWY_NOINLINE void draw_stroke(const Sprite& sprite, const Stroke& stroke, PixelRange covered, float softness,
                                  bool samples_froxels) {
        if (stroke.taps > 0) {
            paint_with(TextureKernel(sprite, stroke, *batch_.flipbooks), sprite, covered, softness, samples_froxels);
        } else {
            paint_with(DiscKernel(sprite, stroke), sprite, covered, softness, samples_froxels);
        }
    }

    static constexpr int speck_rows = 3;
    static constexpr float no_solid = 1e29F;

    alignas(64) std::array<Row, tile_size.y + speck_rows> rows_{};
    std::array<Plane, tile_size.y> depths_;
    const SpriteBatch& batch_;
    PixelRange pixels_;
    float nearest_solid_ = no_solid;
    float farthest_solid_ = no_solid;
};

void draw_tile(const SpriteBatch& all, const TileBins& bins, std::size_t tile_index, const SplatTarget& target) {
    Tile tile(all, bins.pixels_of(tile_index), target.depths);
    if (!all.is_first) {
        tile.read(*target.image);
    }
    for (std::size_t batch = 0; batch < bins.batch_count() && !tile.is_blocked(); ++batch) {
        if (batch + 1 < bins.batch_count()) {
            for (const std::uint16_t index : bins.listed(batch + 1, tile_index)) {
                hwy::Prefetch(&all.sprites[bins.first_of(batch + 1) + index]);
                if (!all.strokes.empty()) {
                    hwy::Prefetch(&all.strokes[bins.first_of(batch + 1) + index]);
                }
            }
        }
        for (const std::uint16_t index : bins.listed(batch, tile_index)) {
            tile.draw(bins.first_of(batch) + index);
        }
    }
    tile.write(*target.image);
}

void draw_deep_tile(const SpriteBatch& all, const TileBins& bins, std::size_t tile_index, std::size_t limit,
                    DeepImage& image) {
    Tile tile(all, bins.pixels_of(tile_index), nullptr);
    for (std::size_t batch = 0; batch < bins.batch_count(); ++batch) {
        for (const std::uint16_t index : bins.listed(batch, tile_index)) {
            tile.draw(bins.first_of(batch) + index);
            tile.move_to(bins.first_of(batch) + index, limit, image);
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(draw_tile);
HWY_EXPORT(draw_deep_tile);

void splat_deep(const SpriteBatch& batch, std::size_t limit, DeepImage& image) {
    for (std::size_t done = 0; done < batch.sprites.size();) {
        const TileBins bins(batch, done);
        parallel_for(bins.tile_count(),
                     [&](std::size_t tile) { HWY_DYNAMIC_DISPATCH(draw_deep_tile)(batch, bins, tile, limit, image); });
        done = bins.end();
    }
}

void splat_on_cpu(SpriteBatch batch, std::span<const SplatTarget> targets) {
    MOTE_ASSERT(batch.strokes.empty() || batch.strokes.size() == batch.sprites.size());
    for (std::size_t done = 0; batch.is_first || done < batch.sprites.size(); batch.is_first = false) {
        const TileBins bins(batch, done);
        parallel_for(bins.tile_count(), [&](std::size_t tile) {
            for (const SplatTarget& target : targets) {
                HWY_DYNAMIC_DISPATCH(draw_tile)(batch, bins, tile, target);
            }
        });
        done = bins.end();
    }
}

}  // namespace mote
#endif
