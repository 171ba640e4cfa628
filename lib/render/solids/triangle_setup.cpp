// Corners are projected a vector of triangles at a time, with the arithmetic of solid.vert.glsl. The few triangles that
// cross the edge of the view are clipped one by one (Sutherland and Hodgman 1974).
#include "render/solids/screen_triangles.h"

#include <numeric>

#include "os/parallel.h"

#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

class TriangleSetup {
public:
    TriangleSetup(const Exposure& exposure, ScreenTriangles& result)
        : exposure_(exposure),
          is_orthographic_(exposure.view.is_orthographic),
          half_(exposure.view.half_size()),
          result_(result) {
        const Vec2 to_clip{1 / half_.x, 1 / half_.y};
        zoom_ = exposure.view.focal_length * to_clip;
        shift_ = exposure.view.center * to_clip - Vec2{1, 1};
    }

    void add(const TriangleRange& range) {
        const Draw& draw = *range.draw;
        const std::size_t count = draw.part->triangles.size();
        for (std::size_t number = range.begin / count; number * count < range.end; ++number) {
            const Instance& instance = draw.solid->instances[number];
            const float lowest = range.corners->lowest_alpha;
            const float shown = (draw.cutoff() < 0 ? lowest : lowest >= draw.cutoff() ? 1 : 0) * instance.tint.alpha;
            const Source source{draw, instance.tint.alpha, draw.opacity == nullptr && shown >= 0.999F,
                                static_cast<std::uint32_t>(draw.first_number + number * count)};
            const Affines view_from_model =
                all(exposure_.view.view_from_world * instance.placement.after(exposure_.delay));
            const std::size_t end = std::min(range.end - number * count, count);
            for (std::size_t index = std::max(range.begin, number * count) - number * count; index < end;
                 index += lanes) {
                add_vector(source, *range.corners, view_from_model, index, std::min(end - index, lanes));
            }
        }
    }

private:
    static constexpr float subpixels = 1 << subpixel_bits;
    static constexpr int planes = 5;

    /// One instance of a draw.
    struct Source {
        const Draw& draw;
        float tint;
        bool is_opaque;
        std::uint32_t first_number;

        Vec3 surface_of(std::size_t triangle, int corner) const {
            const std::uint32_t vertex = draw.part->triangles[triangle][corner];
            const Vec2 uv = draw.uv_of(vertex);
            return {uv.x, uv.y, draw.alpha_of(vertex)};
        }
    };

    struct ClipVertex {
        Vec3 position;  ///< x and y in clip space, and the depth.
        Vec3 surface;   ///< As in `Translucency::corners`.
    };

    /// Nothing nearer is drawn.
    float nearest() const { return is_orthographic_ ? 0 : 1e-4F; }

    /// A vector of triangles, by corner and then by lane.
    struct LaneCorners {
        std::array<std::array<std::array<std::int32_t, lanes>, 2>, 3> snapped;
        /// The three of `ClipVertex::position`, and the nearness.
        std::array<std::array<std::array<float, lanes>, 4>, 3> values;
    };

    /// Snaps the triangles that are inside the view. Returns which of those may cover a pixel.
    HWY_INLINE Mask snap(const std::array<Floats3, 3>& clip, Mask is_inside, LaneCorners& result) const {
        auto& [snapped, values] = result;
        std::array<Floats3, 3> exact;
        for (int corner = 0; corner < 3; ++corner) {
            const auto& [x, y, depth] = clip[corner];
            const Floats inverse = is_orthographic_ ? all(1) : all(1) / depth;
            const auto in_subpixels = [&](Floats place, float half) HWY_ATTR {
                return hn::IfThenElseZero(is_inside,
                                          (place * inverse * all(half) + all(half) - all(0.5F)) * all(subpixels));
            };
            exact[corner] = {in_subpixels(x, half_.x), in_subpixels(y, half_.y),
                             is_orthographic_ ? hn::Neg(depth) : inverse};
            store(x, values[corner][0].data());
            store(y, values[corner][1].data());
            store(depth, values[corner][2].data());
        }
        // Snapping slides a corner within the triangle's plane, or it would move where two triangles cut each other.
        const Floats3 normal = cross(exact[1] - exact[0], exact[2] - exact[0]);
        const Floats slope_scale = all(-1) / normal.z;
        std::array<std::array<Ints, 3>, 2> places;
        for (int corner = 0; corner < 3; ++corner) {
            const auto& [x, y, nearness] = exact[corner];
            const Ints column = places[0][corner] = hn::NearestInt(x);
            const Ints row = places[1][corner] = hn::NearestInt(y);
            const Floats change = slope_scale * (normal.x * (hn::ConvertTo(FloatTag(), column) - x) +
                                                 normal.y * (hn::ConvertTo(FloatTag(), row) - y));
            hn::StoreU(column, IntTag(), snapped[corner][0].data());
            hn::StoreU(row, IntTag(), snapped[corner][1].data());
            store(nearness + hn::IfThenElseZero(hn::Abs(change) < all(0.01F) * hn::Abs(nearness), change),
                  values[corner][3].data());
        }
        // A triangle whose bounds lie between two rows or columns of centres covers nothing.
        Mask covers = is_inside;
        for (const auto& [a, b, c] : places) {
            const Ints low = hn::ShiftRight<subpixel_bits>(hn::Sub(hn::Min(hn::Min(a, b), c), hn::Set(IntTag(), 1)));
            covers = hn::And(
                covers,
                hn::RebindMask(FloatTag(), hn::Lt(low, hn::ShiftRight<subpixel_bits>(hn::Max(hn::Max(a, b), c)))));
        }
        return covers;
    }

    HWY_INLINE void add_vector(const Source& source, const TriangleCorners& corners, const Affines& view_from_model,
                               std::size_t index, std::size_t count) {
        std::array<Floats3, 3> clip;
        std::array<Floats, planes> most_inside;
        most_inside.fill(all(-1));
        Mask is_inside = hn::FirstN(FloatTag(), count);
        for (int corner = 0; corner < 3; ++corner) {
            Floats3 position = load(corners.positions[corner], index);
            if (!corners.velocities[corner].empty()) {
                position = position + all(exposure_.delay) * load(corners.velocities[corner], index);
            }
            const Floats3 seen = map_point(view_from_model, position);
            const Floats w = is_orthographic_ ? all(1) : seen.z;
            const Floats3& own = clip[corner] = {all(zoom_.x) * seen.x + all(shift_.x) * w,
                                                 all(zoom_.y) * seen.y + all(shift_.y) * w, seen.z};
            const std::array<Floats, planes> distances{w - own.x, w + own.x, w - own.y, w + own.y,
                                                       seen.z - all(nearest())};
            for (int plane = 0; plane < planes; ++plane) {
                most_inside[plane] = greater(distances[plane], most_inside[plane]);
                is_inside = hn::And(is_inside, all(0) <= distances[plane]);
            }
            is_inside = hn::And(is_inside, seen.z < all(far_away));
        }
        Mask may_show = hn::FirstN(FloatTag(), count);
        for (const Floats distance : most_inside) {
            may_show = hn::And(may_show, all(0) <= distance);
        }
        if (hn::AllFalse(FloatTag(), may_show)) {
            return;
        }
        LaneCorners found;
        const Mask covers = snap(clip, is_inside, found);
        const auto& [snapped, values] = found;
        const unsigned whole = lane_bits(covers);
        for (unsigned bits = whole | lane_bits(hn::AndNot(is_inside, may_show)); bits != 0; bits &= bits - 1) {
            const int lane = std::countr_zero(bits);
            const auto number = static_cast<std::uint32_t>(source.first_number + index + lane);
            std::array<Vec3, 3> surfaces;
            for (int corner = 0; corner < 3 && !source.is_opaque; ++corner) {
                surfaces[corner] = source.surface_of(index + lane, corner);
            }
            if ((whole >> lane & 1U) != 0) {
                keep({{snapped[0][0][lane], snapped[1][0][lane], snapped[2][0][lane]},
                      {snapped[0][1][lane], snapped[1][1][lane], snapped[2][1][lane]},
                      {values[0][3][lane], values[1][3][lane], values[2][3][lane]},
                      number},
                     source, surfaces);
            } else {
                std::array<ClipVertex, 3> vertices;
                for (int corner = 0; corner < 3; ++corner) {
                    vertices[corner] = {{values[corner][0][lane], values[corner][1][lane], values[corner][2][lane]},
                                        surfaces[corner]};
                }
                add_clipped(source, vertices, number);
            }
        }
    }

    HWY_INLINE void keep(ScreenTriangle triangle, const Source& source, const std::array<Vec3, 3>& surfaces) {
        triangle.translucency =
            source.is_opaque ? ScreenTriangle::opaque : static_cast<std::int32_t>(result_.translucencies.size());
        result_.triangles.push_back(triangle);
        if (!source.is_opaque) {
            result_.translucencies.push_back({&source.draw, source.tint, surfaces});
        }
    }

    float distance_to(int plane, Vec3 position) const {
        const float w = is_orthographic_ ? 1 : position.z;
        return plane == planes - 1 ? position.z - nearest()
               : plane % 2 == 0    ? w - position[plane / 2]
                                   : w + position[plane / 2];
    }

    HWY_NOINLINE void add_clipped(const Source& source, const std::array<ClipVertex, 3>& vertices,
                                  std::uint32_t number) {
        if (!std::ranges::all_of(vertices, [](const ClipVertex& vertex) {
                return largest(abs(vertex.position)) < far_away && is_finite(vertex.position);
            })) {
            return;
        }
        std::vector<ClipVertex> polygon(vertices.begin(), vertices.end());
        std::vector<ClipVertex> kept;
        for (int plane = 0; plane < planes; ++plane, polygon.swap(kept)) {
            kept.clear();
            for (std::size_t index = 0; index < polygon.size(); ++index) {
                const ClipVertex& from = polygon[index];
                const ClipVertex& to = polygon[(index + 1) % polygon.size()];
                const bool is_inside = distance_to(plane, from.position) >= 0;
                if (is_inside) {
                    kept.push_back(from);
                }
                if (is_inside != (distance_to(plane, to.position) >= 0)) {
                    // From the end that is nearer the plane, so that two triangles cut their shared edge alike.
                    const auto gap = [&](const ClipVertex& end) {
                        return std::pair(std::abs(distance_to(plane, end.position)), end.position);
                    };
                    const ClipVertex& near = gap(from) < gap(to) ? from : to;
                    const ClipVertex& far = &near == &from ? to : from;
                    const float fraction = gap(near).first / (gap(near).first + gap(far).first);
                    kept.push_back(
                        {mix(near.position, far.position, fraction), mix(near.surface, far.surface, fraction)});
                }
            }
        }
        for (std::size_t last = 2; last < polygon.size(); ++last) {
            ScreenTriangle triangle{.number = number};
            std::array<Vec3, 3> surfaces;
            for (int corner = 0; corner < 3; ++corner) {
                const auto& [position, surface] = polygon[corner == 2 ? 0 : last - 1 + corner];
                const float inverse = is_orthographic_ ? 1 : 1 / std::max(position.z, nearest());
                const auto snapped = [&](float place, float half) {
                    return static_cast<std::int32_t>(
                        std::nearbyint((std::clamp(place * inverse, -1.F, 1.F) * half + half - 0.5F) * subpixels));
                };
                triangle.x[corner] = snapped(position.x, half_.x);
                triangle.y[corner] = snapped(position.y, half_.y);
                triangle.nearness[corner] = is_orthographic_ ? -position.z : inverse;
                surfaces[corner] = surface;
            }
            keep(triangle, source, surfaces);
        }
    }

    const Exposure& exposure_;
    bool is_orthographic_;
    Vec2 half_;
    Vec2 zoom_;
    Vec2 shift_;
    ScreenTriangles& result_;
};

[[gnu::flatten]] void project_triangles(std::span<const TriangleRange> ranges, const Exposure& exposure,
                                        ScreenTriangles& result) {
    TriangleSetup setup(exposure, result);
    for (const TriangleRange& range : ranges) {
        setup.add(range);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(project_triangles);

void set_up_triangles(std::span<const TriangleRange> ranges, const Exposure& exposure, ScreenTriangles& result) {
    result.triangles.clear();
    result.translucencies.clear();
    HWY_DYNAMIC_DISPATCH(project_triangles)(ranges, exposure, result);
    const int last_row = exposure.view.size.y - 1;
    const auto for_each_band = [&](const ScreenTriangle& triangle, const auto& visit) {
        const auto& [a, b, c] = triangle.y;
        const int first = ((std::min(std::min(a, b), c) - 1) >> subpixel_bits) + 1;
        const int last = std::min(std::max(std::max(a, b), c) >> subpixel_bits, last_row);
        for (int band = first / rows_per_band; band * rows_per_band <= last; ++band) {
            visit(band);
        }
    };
    // A counting sort. Counts are offset by two, so that summing and then filling leaves each start at its index.
    result.starts.assign(chunk_count(exposure.view.size.y, rows_per_band) + 2, 0);
    for (const ScreenTriangle& triangle : result.triangles) {
        for_each_band(triangle, [&](int band) { ++result.starts[band + 2]; });
    }
    std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
    result.entries.resize(result.starts.back());
    for (std::uint32_t index = 0; index < result.triangles.size(); ++index) {
        for_each_band(result.triangles[index], [&](int band) { result.entries[result.starts[band + 1]++] = index; });
    }
}

}  // namespace mote
#endif
