// Weights points by their distance from a rounded box, with a smoothstep falloff across the feather.
#include "forces/zone.h"

#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void weigh_points(const RoundedBox& zone, float feather, bool outside, const Column3& points, std::size_t first,
                  std::size_t count, float* weights) {
    const Affines local_from_world = all(zone.local_from_world);
    for (std::size_t slot = 0; slot < count; slot += lanes) {
        const Floats3 position = map_point(local_from_world, load(points, first + slot));
        const Floats3 gap = greater(greater(all(zone.box.low) - position, position - all(zone.box.high)), all(Vec3{}));
        const Floats distance = hn::Sqrt(dot(gap, gap)) - all(zone.radius);
        Floats weight = hn::IfThenElseZero(distance <= all(0), all(1));
        if (feather > 0) {
            weight = smoothstep(all(1) - distance / all(feather));
        }
        store(outside ? all(1) - weight : weight, weights + slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(weigh_points);

void Zone::declare(Parameters& parameters) {
    declare_geometry(parameters);
    parameters.add(
        "feather", feather_,
        {"Distance outside the zone over which its effect fades to nothing. 0 gives a hard edge.", "m", at_least(0)});
    parameters.add("outside", outside_, {"Inverts the zone, so that it covers everything outside its geometry."});
}

float Zone::distance(const RoundedBox& geometry, Vec3 point) const {
    const Vec3 local = geometry.local_from_world.point(point);
    const Vec3 beyond = max(geometry.box.low - local, local - geometry.box.high);
    // A half space's box has no thickness on two axes, which then say nothing of depth.
    float deepest = std::numeric_limits<float>::lowest();
    for (int axis = 0; axis < 3; ++axis) {
        deepest = geometry.box.size()[axis] > 0 || axis == 0 ? std::max(deepest, beyond[axis]) : deepest;
    }
    const float outside = length(max(beyond, Vec3{}));
    return (outside_ ? -1.F : 1.F) * ((outside > 0 ? outside : deepest) - geometry.radius);
}

std::optional<float> Zone::reach(double time) const {
    const RoundedBox zone = geometry(time);
    if (outside_ || !(largest(zone.box.size()) < 1e9F)) {
        return std::nullopt;
    }
    const Affine world_from_local = zone.local_from_world.inverse();
    float farthest = 0;
    for (int corner = 0; corner < 8; ++corner) {
        farthest = std::max(farthest, length(world_from_local.point(zone.box.corner(corner))));
    }
    return 1.001F * (farthest + zone.radius + feather_) + 1e-9F;
}

void Zone::weigh(const Column3& points, std::size_t first, std::size_t count, double time, float* weights) const {
    HWY_DYNAMIC_DISPATCH(weigh_points)(geometry(time), feather_, outside_, points, first, count, weights);
}

}  // namespace mote
#endif
