// Percentage-closer soft shadows (PCSS; Fernando 2005). A blocker search with a few taps finds the blockers' mean
// depth, which gives the penumbra's width; many more taps over that width find the visible fraction of the lamp.
// Included once for each instruction set.
#if defined(MOTE_RENDER_LIGHTING_SHADOW_MAP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_RENDER_LIGHTING_SHADOW_MAP_INL_H
#undef MOTE_RENDER_LIGHTING_SHADOW_MAP_INL_H
#else
#define MOTE_RENDER_LIGHTING_SHADOW_MAP_INL_H
#endif

#include "math/math_inl.h"
#include "render/lighting/shadow_map.h"
#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Points as one face of a shadow map sees them.
class ShadowProbe {
public:
    /// `slope` is the slope-scaled depth bias: how much nearer the lamp each surface may get per unit of sideways
    /// distance.
    HWY_INLINE ShadowProbe(const ShadowFace& face, const Floats3& world, const Floats3& normal, Floats slope)
        : face_(face) {
        const Affines view_from_world = all(face.view.view_from_world);
        const Floats3 seen = map_point(view_from_world, world);
        is_in_cube_face = hn::And(all(0) < seen.z, greater(hn::Abs(seen.x), hn::Abs(seen.y)) <= all(1.001F) * seen.z);
        scale_ = all(face.view.focal_length) / (face.view.is_orthographic ? all(1) : greater(seen.z, all(1e-9F)));
        // Normal offset: lifted by more than a texel, a point is not shadowed by its own surface.
        const Floats3 lifted = seen + (all(1.5F) / scale_) * map_vector(view_from_world, normal);
        const Floats lifted_scale = face.view.is_orthographic ? scale_ : all(face.view.focal_length) / lifted.z;
        x_ = all(face.view.center.x) + lifted_scale * lifted.x;
        y_ = all(face.view.center.y) + lifted_scale * lifted.y;
        depth_ = lifted.z - all(1) / scale_;
        rise_ = slope / scale_;
    }

    /// The fraction of the lamp that is hidden, in the lanes of `wanted`.
    HWY_INLINE Floats hidden(const Lamp& lamp, Mask wanted) const {
        const Floats side = all(static_cast<float>(face_.view.size.x));
        wanted = hn::And(
            wanted, hn::And(all(face_.nearest) < depth_, hn::And(all(0) < lesser(x_, y_), greater(x_, y_) < side)));
        if (hn::AllFalse(FloatTag(), wanted)) {
            return all(0);
        }
        // Neighbouring points rotate their taps differently, which trades bands for fine grain.
        const Floats seed = all(3.1F) * x_ + all(7.7F) * y_;
        Floats sine;
        Floats cosine;
        sin_cos_degrees(FloatTag(), hn::IfThenElseZero(wanted, all(360) * (seed - hn::Floor(seed))), sine, cosine);
        Floats depths = all(0);
        const Floats found =
            count_blockers(spiral_radii<search_taps>(), penumbra(lamp, all(face_.nearest)), sine, cosine, depths);
        const Mask is_edge = hn::And(wanted, hn::And(all(0) < found, found < all(search_taps)));
        Floats fraction = found / all(search_taps);
        if (!hn::AllFalse(FloatTag(), is_edge)) {
            const Floats width = penumbra(lamp, depths / found);
            fraction = hn::IfThenElse(
                is_edge, count_blockers(spiral_radii<filter_taps>(), width, sine, cosine, depths) / all(filter_taps),
                fraction);
        }
        return hn::IfThenElseZero(wanted, fraction);
    }

    Mask is_in_cube_face;

private:
    static constexpr int search_taps = 16;
    static constexpr int filter_taps = 48;

    /// The penumbra's radius in texels, for a blocker at the depth `blocker`.
    HWY_INLINE Floats penumbra(const Lamp& lamp, Floats blocker) const {
        const Floats spread = lamp.position ? all(lamp.radius) / blocker : all(lamp.radius);
        return lesser(greater(spread * (depth_ - blocker) * scale_, all(1.5F)), all(widest_penumbra));
    }

    /// How far out each tap lies, from 0 to 1, so that they cover a disc evenly.
    template <int Taps>
    static std::span<const float> spiral_radii() {
        static const std::array<float, Taps> radii = [] {
            std::array<float, Taps> all{};
            for (int tap = 0; tap < Taps; ++tap) {
                all[tap] = std::sqrt(static_cast<float>(tap) / (Taps - 1));
            }
            return all;
        }();
        return radii;
    }

    /// Samples a disc along a golden-angle (Vogel) spiral that starts at its centre. Returns the number of taps that
    /// are blocked, and adds their depths to `summed_depths`.
    HWY_INLINE Floats count_blockers(std::span<const float> taps, Floats radius, Floats sine, Floats cosine,
                                     Floats& summed_depths) const {
        const Floats last = all(static_cast<float>(face_.view.size.x - 1));
        const auto texel = [&](Floats position) {
            return hn::ConvertTo(IntTag(), lesser(greater(position, all(0)), last));
        };
        Floats count = all(0);
        for (const float tap : taps) {
            const Floats reach = all(tap) * radius;
            const Ints row = hn::Mul(texel(y_ + reach * sine), hn::Set(IntTag(), face_.view.size.x));
            const Floats depth = gather(face_.depths.data(), hn::Add(row, texel(x_ + reach * cosine)));
            const Mask blocks = depth < depth_ - reach * rise_;
            count = count + hn::IfThenElseZero(blocks, all(1));
            summed_depths = summed_depths + hn::IfThenElseZero(blocks, depth);
            turn_by_golden_angle(sine, cosine);
        }
        return count;
    }

    static HWY_INLINE void turn_by_golden_angle(Floats& sine, Floats& cosine) {
        const Floats turned = all(-0.7373689F) * sine + all(0.6754903F) * cosine;
        cosine = all(-0.7373689F) * cosine - all(0.6754903F) * sine;
        sine = turned;
    }

    const ShadowFace& face_;
    Floats x_;
    Floats y_;
    Floats depth_;
    Floats scale_;
    Floats rise_;
};

/// The fraction of a lamp that no solid hides. `normal` is on the lamp's side, and `toward` points at the lamp.
HWY_INLINE Floats clear_of_solids(const ShadowMap& map, const Lamp& lamp, const Floats3& world, const Floats3& normal,
                                  const Floats3& toward, Mask wanted) {
    const Floats facing = greater(dot(normal, toward), all(0.15F));
    const Floats slope = hn::Sqrt(greater(all(1) - facing * facing, all(0))) / facing;
    Floats clear = all(1);
    for (const Divide& plane : map.planes) {
        const float side = dot(plane.normal, lamp.position ? *lamp.position - plane.point : -lamp.direction);
        const Floats3 offset = world - all(plane.point);
        const Floats slack = all(1e-4F) * (all(1) + hn::Abs(world.x) + hn::Abs(world.y) + hn::Abs(world.z));
        const Mask is_beyond = dot(offset, all(side < 0 ? plane.normal : -plane.normal)) > slack;
        clear = hn::IfThenElse(is_beyond, all(0), clear);
    }
    for (const ShadowFace& face : map.faces) {
        const ShadowProbe probe(face, world, normal, slope);
        const Mask is_here = map.faces.size() > 1 ? hn::And(wanted, probe.is_in_cube_face) : wanted;
        clear = lesser(clear, all(1) - probe.hidden(lamp, is_here));
    }
    return clear;
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
