#include "render/transport/lit_scene.h"

namespace mote {

std::vector<Float4> DirectLamp::optical_depths(const Column3& positions, const Column<float>& radii,
                                               float cells) const {
    std::vector<Float4> result(positions.size());
    Column<float> depths(positions.size());
    for (std::size_t channel = 0; channel < shadows.size() && shadows[channel].depths != nullptr; ++channel) {
        shadows[channel].look_up(positions, radii, cells, depths);
        for (std::size_t index = 0; index < result.size(); ++index) {
            result[index] = channel == 0 ? float4(depths[index]) : result[index];
            result[index][channel] = depths[index];
        }
    }
    return result;
}

[[gnu::noinline]] Vec3 LitScene::clear_of_solids(Ray ray, RayMask mask) const {
    constexpr int most_surfaces = 64;
    if (const Occlusion found = solids.occlusion(ray, mask); found != Occlusion::partial) {
        return Vec3::all(found == Occlusion::none ? 1 : 0);
    }
    Vec3 clear{1, 1, 1};
    Vec3 absorption;
    for (int count = 0; count < most_surfaces && largest(clear) > 1e-3F; ++count) {
        const std::optional<RayHit> hit = solids.nearest(ray, mask);
        if (!hit) {
            return clear;
        }
        Vec3 passed;
        if (hit->site.material().surface.transmission.value > 0) {
            const SurfacePoint point = surface_at(hit->site, {.eye = -ray.direction, .is_detailed = false});
            // The ray goes straight on, so it leaves a body as it would have entered it.
            const Bsdf& bsdf = point.bsdf;
            passed = bsdf.eta < 1 ? surface_at(hit->site, {.eye = ray.direction, .is_detailed = false}).bsdf.transmitted
                                  : bsdf.transmitted;
            clear = clear * decay(hit->distance * std::exchange(absorption, point.absorption_beyond));
        }
        clear = clear * mix(Vec3::all(1), passed, opacity_at(hit->site));
        const float step = hit->distance + 1e-5F * (hit->distance + largest(abs(ray.origin)));
        ray = {ray.at(step), ray.direction, ray.reach - step};
    }
    return {};
}

[[gnu::noinline]] Vec3 LitScene::clear_of_media(const Ray& ray, float jitter) const {
    Float4 depth{};
    for (const MediumGrid& grid : media) {
        depth += grid.optical_depth(ray, jitter);
    }
    return xyz(decay(depth));
}

}  // namespace mote
