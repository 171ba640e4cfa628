// Scan conversion by edge functions (Pineda 1988), in exact integers. A small triangle tests every pixel of its bounds,
// and a large one solves for the ends of each row. Both give the same pixels and depths at any width of vector.
#include "render/solids/screen_triangles.h"

#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// One triangle within one band. Columns and rows count from `origin_`.
class TriangleScan {
public:
    HWY_INLINE TriangleScan(const ScreenTriangle& triangle, const Exposure& exposure, RasterBand& band)
        : triangle_(triangle), exposure_(exposure), band_(band) {
        const auto& [x, y, nearness, number, translucency] = triangle;
        const Vec2i low{std::min(std::min(x[0], x[1]), x[2]), std::min(std::min(y[0], y[1]), y[2])};
        const Vec2i high{std::max(std::max(x[0], x[1]), x[2]), std::max(std::max(y[0], y[1]), y[2])};
        const int top = band.index * rows_per_band;
        origin_ = {((low.x - 1) >> subpixel_bits) + 1, std::max(((low.y - 1) >> subpixel_bits) + 1, top)};
        size_ = Vec2i{std::min((high.x >> subpixel_bits) + 1, exposure.view.size.x),
                      std::min((high.y >> subpixel_bits) + 1, std::min(top + rows_per_band, exposure.view.size.y))} -
                origin_;
        is_small_ = std::max(high.x - low.x, high.y - low.y) < widest_small << subpixel_bits;
        first_ = (origin_.y - top) * band.stride + origin_.x;
        const std::int64_t area = std::int64_t{x[1] - x[0]} * (y[2] - y[0]) - std::int64_t{y[1] - y[0]} * (x[2] - x[0]);
        size_.y = area == 0 ? 0 : size_.y;
        inverse_area_ = 1 / std::max(std::abs(static_cast<double>(area)), 1.0);
        const int side = area < 0 ? -1 : 1;
#pragma GCC unroll 3
        for (int corner = 0; corner < 3; ++corner) {
            const int from = (corner + 1) % 3;
            const int to = (corner + 2) % 3;
            const std::int64_t across = side * (y[from] - y[to]);
            const std::int64_t down = side * (x[to] - x[from]);
            edges_[corner] = {
                across * ((origin_.x << subpixel_bits) - x[from]) + down * ((origin_.y << subpixel_bits) - y[from]),
                across * (1 << subpixel_bits), down * (1 << subpixel_bits)};
        }
        nearness_ = plane_of(nearness[0], nearness[1], nearness[2]);
    }

    HWY_INLINE void draw_opaque() { scan(nullptr); }

    HWY_NOINLINE void draw_translucent(const Translucency& translucency) {
        Surface surface{translucency};
        const auto times_nearness = [&](int corner, int axis) {
            return translucency.corners[corner][axis] *
                   (exposure_.view.is_orthographic ? 1 : triangle_.nearness[corner]);
        };
        for (int axis = 0; axis < 3; ++axis) {
            surface.planes[axis] = plane_of(times_nearness(0, axis), times_nearness(1, axis), times_nearness(2, axis));
        }
        scan(&surface);
    }

private:
    /// In pixels. The edge functions of such a triangle fit in 32 bits, also a vector beyond its bounds.
    static constexpr int widest_small = 64;

    /// Twice the area between an edge and a pixel's centre, which is positive on the triangle's side.
    struct Edge {
        std::int64_t at_origin;
        std::int64_t across;
        std::int64_t down;

        /// At least 0 where the row's first pixel is inside.
        HWY_INLINE std::int64_t test_at(int row) const {
            return at_origin + down * row - (across > 0 || (across == 0 && down > 0) ? 0 : 1);
        }
    };

    struct Plane {
        double at_origin;
        double across;
        double down;

        HWY_INLINE Floats at(int first, Floats beyond_first, int row) const {
            return all(static_cast<float>(at_origin + across * first + down * row)) +
                   all(static_cast<float>(across)) * beyond_first;
        }
    };

    struct Surface {
        const Translucency& translucency;
        /// Of `Translucency::corners`, times the nearness if the view has perspective.
        std::array<Plane, 3> planes;
    };

    HWY_INLINE Plane plane_of(double first, double second, double third) const {
        const auto rise = [&](std::int64_t Edge::* member) {
            return ((second - first) * static_cast<double>(edges_[1].*member) +
                    (third - first) * static_cast<double>(edges_[2].*member)) *
                   inverse_area_;
        };
        return {first + rise(&Edge::at_origin), rise(&Edge::across), rise(&Edge::down)};
    }

    HWY_INLINE void scan(const Surface* surface) {
        if (!is_small_) {
            scan_large(surface);
            return;
        }
        const auto ints = [](std::int64_t value)
                              HWY_ATTR { return hn::Set(IntTag(), static_cast<std::int32_t>(value)); };
        for (int column = 0; column < size_.x; column += static_cast<int>(lanes)) {
            const Ints columns = hn::Add(lane_numbers(IntTag()), ints(column));
            const Floats beyond_first = hn::ConvertTo(FloatTag(), columns);
            std::array<Ints, 3> tests;
#pragma GCC unroll 3
            for (int edge = 0; edge < 3; ++edge) {
                tests[edge] = hn::Add(ints(edges_[edge].test_at(0)), hn::Mul(columns, ints(edges_[edge].across)));
            }
            for (int row = 0; row < size_.y; ++row) {
                const Ints signs = hn::Or(hn::Or(tests[0], tests[1]), tests[2]);
                plot(hn::RebindMask(FloatTag(), hn::Gt(signs, ints(-1))), 0, beyond_first, {column, row}, surface);
#pragma GCC unroll 3
                for (int edge = 0; edge < 3; ++edge) {
                    tests[edge] = hn::Add(tests[edge], ints(edges_[edge].down));
                }
            }
        }
    }

    HWY_INLINE void scan_large(const Surface* surface) {
        for (int row = 0; row < size_.y; ++row) {
            double first = 0;
            double end = size_.x;
            for (const Edge& edge : edges_) {
                // Both numbers are exact, and far too small for their quotient to be rounded to a whole number.
                const auto test = static_cast<double>(edge.test_at(row));
                if (edge.across > 0) {
                    first = std::max(first, std::ceil(-test / static_cast<double>(edge.across)));
                } else if (edge.across < 0) {
                    end = std::min(end, std::floor(-test / static_cast<double>(edge.across)) + 1);
                } else if (test < 0) {
                    end = 0;
                }
            }
            const auto count = static_cast<int>(std::max(end - first, 0.0));
            for (int done = 0; done < count; done += static_cast<int>(lanes)) {
                const Floats beyond_first = lane_numbers() + all(static_cast<float>(done));
                plot(beyond_first < all(static_cast<float>(count)), static_cast<int>(first), beyond_first,
                     {static_cast<int>(first) + done, row}, surface);
            }
        }
    }

    /// Draws a vector of pixels that starts at `place`. Its lanes lie `beyond_first` from the column `first`.
    HWY_INLINE void plot(Mask is_inside, int first, Floats beyond_first, Vec2i place, const Surface* surface) {
        const std::size_t index = first_ + place.y * band_.stride + place.x;
        const Floats nearness = nearness_.at(first, beyond_first, place.y);
        const Floats before = load(band_.nearness.data() + index);
        Mask shows = hn::And(is_inside, before < nearness);
        if (surface != nullptr && !hn::AllFalse(FloatTag(), shows)) {
            const Floats inverse = exposure_.view.is_orthographic ? all(1) : all(1) / nearness;
            const auto value = [&](int axis) HWY_ATTR {
                return inverse * surface->planes[axis].at(first, beyond_first, place.y);
            };
            shows = hn::And(shows, passes_alpha_test(*surface, {value(0), value(1), value(2)}, inverse, shows, place));
        }
        std::uint32_t* const numbers = band_.numbers.data() + index;
        store(hn::IfThenElse(shows, nearness, before), band_.nearness.data() + index);
        hn::StoreU(hn::IfThenElse(hn::RebindMask(BitsTag(), shows), hn::Set(BitsTag(), triangle_.number),
                                  hn::LoadU(BitsTag(), numbers)),
                   BitsTag(), numbers);
    }

    /// Stochastic transparency, as in solid.frag.glsl.
    HWY_INLINE Mask passes_alpha_test(const Surface& surface, const Floats3& values, Floats inverse, Mask wanted,
                                      Vec2i place) const {
        const Draw& draw = *surface.translucency.draw;
        Floats alpha = values.z;
        if (draw.opacity != nullptr) {
            std::array<std::array<float, lanes>, 4> rows{};
            store(values.x, rows[0].data());
            store(values.y, rows[1].data());
            store(inverse, rows[2].data());
            for (unsigned bits = lane_bits(wanted); bits != 0; bits &= bits - 1) {
                const int lane = std::countr_zero(bits);
                rows[3][lane] = mapped_opacity(surface, {rows[0][lane], rows[1][lane]}, rows[2][lane]);
            }
            alpha = alpha * load(rows[3].data());
        }
        if (draw.cutoff() >= 0) {
            alpha = hn::IfThenElseZero(all(draw.cutoff()) <= alpha, all(1));
        }
        alpha = alpha * all(surface.translucency.tint);
        const float seed = static_cast<float>((triangle_.number * 2654435769U) >> 8U) / 16777216;
        const Floats x = lane_numbers() + all(static_cast<float>(origin_.x + place.x) + 0.5F);
        const float y = static_cast<float>(origin_.y + place.y) + 0.5F;
        const Floats start = all(exposure_.threshold) + (all(seed) + (x * all(0.7548777F) + all(y * 0.5698403F)));
        return hn::Or(all(0.999F) <= alpha, start - hn::Floor(start) < alpha);
    }

    /// The opacity map at `uv`, filtered trilinearly. `inverse` is that of the nearness.
    HWY_NOINLINE float mapped_opacity(const Surface& surface, Vec2d uv, double inverse) const {
        const Draw& draw = *surface.translucency.draw;
        const int finest = draw.finest_opacity().first;
        const Vec2i size = draw.finest_opacity().second;
        const auto squared_texels = [&](double Plane::* slope) {
            const double nearing = exposure_.view.is_orthographic ? 0 : nearness_.*slope;
            const double u = size.x * inverse * (surface.planes[0].*slope - uv.x * nearing);
            const double v = size.y * inverse * (surface.planes[1].*slope - uv.y * nearing);
            return static_cast<float>(u * u + v * v);
        };
        const float squared = std::max(squared_texels(&Plane::across), squared_texels(&Plane::down));
        // Half of a base-2 logarithm that is linear between powers of two, as llvmpipe's is.
        const float level = squared > 1 ? static_cast<float>(std::bit_cast<std::int32_t>(std::min(squared, 1e9F)) -
                                                             std::bit_cast<std::int32_t>(1.F)) *
                                              0x1p-24F
                                        : 0;
        const auto at_level = [&](int coarser) {
            const Sampler& sampler = draw.opacity->sampler;
            return draw.opacity_of(
                draw.opacity->texture->sample(uv, {sampler.wrap_u, sampler.wrap_v}, finest + coarser));
        };
        const auto below = static_cast<int>(level);
        return level == 0 ? at_level(0)
                          : mote::mix(at_level(below), at_level(below + 1), level - static_cast<float>(below));
    }

    const ScreenTriangle triangle_;
    const Exposure& exposure_;
    RasterBand& band_;
    Vec2i origin_;
    Vec2i size_;
    std::size_t first_;  ///< The origin's index in the band.
    bool is_small_;
    double inverse_area_;
    std::array<Edge, 3> edges_;  ///< Each is opposite the corner of its number.
    Plane nearness_;
};

void scan_band(const ScreenTriangles& all, const Exposure& exposure, RasterBand& band) {
    constexpr std::uint32_t look_ahead = 6;
    for (std::uint32_t entry = all.starts[band.index], end = all.starts[band.index + 1]; entry < end; ++entry) {
        const ScreenTriangle& soon = all.triangles[all.entries[std::min(entry + look_ahead, end - 1)]];
        __builtin_prefetch(&soon);
        __builtin_prefetch(&soon.translucency);
        const ScreenTriangle& triangle = all.triangles[all.entries[entry]];
        if (triangle.translucency == ScreenTriangle::opaque) {
            TriangleScan(triangle, exposure, band).draw_opaque();
        } else {
            TriangleScan(triangle, exposure, band).draw_translucent(all.translucencies[triangle.translucency]);
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(scan_band);

void scan_triangles(const ScreenTriangles& all, const Exposure& exposure, RasterBand& band) {
    HWY_DYNAMIC_DISPATCH(scan_band)(all, exposure, band);
}

}  // namespace mote
#endif
