#include "render/solids/surface_light.h"

namespace mote {
namespace {

/// Blends the sums of `count` new samples into the terms from `first` to `last`. A sample that is no number is dropped.
void blend_in(const PathSums& added, std::uint32_t count, std::uint32_t known, PathSums::Term first,
              PathSums::Term last, PathSums& sums) {
    const float scale = 1 / static_cast<float>(known + count);
    for (int term = first; term <= last; ++term) {
        const Float4 value = added.values[term];
        sums.values[term] =
            scale * (static_cast<float>(known) * sums.values[term] + (value * value < 1e36F ? value : Float4{}));
    }
}

/// `above / below`, which tends to `otherwise` as both vanish.
Vec3 ratio(Vec3 above, Vec3 below, float otherwise) {
    constexpr float tiny = 1e-12F;
    return (above + Vec3::all(otherwise * tiny)) / (below + Vec3::all(tiny));
}

}  // namespace

[[gnu::flatten]] void SurfaceLight::add_diffuse(SampleRun run, std::uint32_t known, PathSums& sums) const {
    PathSums added;
    for (std::uint32_t sample = 0; sample < run.count; ++sample) {
        SampleNumbers numbers(run.first + sample * run.stride, 1);
        const auto [direction, weight] = scene_.environment.sample(point_.smooth_normal, numbers.pair());
        if (weight > 0) {
            LightPath path = LightPath::diffuse(width_);
            path.is_from_catcher = point_.solid->visibility == Visibility::shadow;
            PathLight found;
            trace_path(scene_, point_.ray_toward(direction), path, numbers, found);
            added[PathSums::bounce] += weight * float4(found.reflected, 1 - found.open);
            added[PathSums::open_sky] += weight * float4(found.environment, 1);
            added[PathSums::whole_sky] += weight * float4(scene_.environment.radiance(direction, 0.4F * path.spread),
                                                          std::min(width_ * found.nearness, 0.1F));
        }
    }
    blend_in(added, run.count, known, PathSums::bounce, PathSums::whole_sky, sums);
}

[[gnu::flatten]] void SurfaceLight::add_glow(SampleRun run, std::uint32_t known, PathSums& sums) const {
    PathSums added;
    const Vec3 albedo = specular_albedo();
    for (std::uint32_t sample = 0; sample < run.count; ++sample) {
        const GlowLight light = sample_glow(scene_, point_, {run.first + sample * run.stride, 2});
        added[PathSums::glow] += float4(dot(light.toward, point_.smooth_normal) * light.color);
        added[PathSums::glow_direction] += float4(luminance(light.color) * light.toward);
        added[PathSums::glow_highlight] += float4(light.specular / albedo);
    }
    blend_in(added, run.count, known, PathSums::glow, PathSums::glow_highlight, sums);
}

Vec3 SurfaceLight::specular_albedo() const {
    return point_.bsdf.specular + point_.bsdf.transmitted + Vec3::all(point_.bsdf.coat + 1e-6F);
}

Vec3 SurfaceLight::blurred_environment() const {
    const Bsdf& bsdf = point_.bsdf;
    const Environment& environment = scene_.environment;
    const Vec3 direction = bsdf.dominant_direction();
    const float matte = smoothstep((bsdf.alpha - 0.3F) / 0.6F);
    const Vec3 blurred = mix(environment.radiance(direction, spread_ + 2 * bsdf.alpha),
                             environment.irradiance(direction), 0.02F + 0.98F * matte);
    const Vec3 coat = bsdf.coat > 0 ? bsdf.coat * environment.radiance(mirrored(bsdf.eye, point_.smooth_normal),
                                                                       spread_ + 2 * bsdf.coat_alpha)
                                    : Vec3{};
    return (bsdf.specular * blurred + coat) / specular_albedo();
}

SurfacePoint SurfaceLight::moved_within_pixel(Vec2 numbers) const {
    const Bsdf& bsdf = point_.bsdf;
    const Vec3 shift = Basis(bsdf.eye).to_world({numbers.x - 0.5F, numbers.y - 0.5F, 0});
    // A short ray finds the surface again, which may have curved away or ended.
    const float lead = 4 * (width_ + point_.margin);
    const Ray ray{point_.position + width_ * shift + lead * bsdf.eye, -bsdf.eye, 2 * lead};
    const std::optional<RayHit> hit = scene_.solids.nearest(ray, RayMask::all);
    SurfacePoint point = point_;
    if (hit && hit->site.solid == point_.solid) {
        point.position = ray.at(hit->distance);
        point.bsdf.eye = unit(bsdf.eye - spread_ * shift);
        const Vec3 turned = unit(bsdf.normal + point.curvature * (point.position - point_.position));
        point.bsdf.normal = dot(turned, point.bsdf.eye) > 0 && dot(turned, bsdf.normal) > 0.98F ? turned : bsdf.normal;
    }
    return point;
}

[[gnu::flatten]] void SurfaceLight::add_specular(SampleRun run, std::uint32_t known, PathSums& sums) const {
    PathSums added;
    const Bsdf& bsdf = point_.bsdf;
    const Vec3 sky = blurred_environment();
    for (std::uint32_t sample = 0; sample < run.count; ++sample) {
        SampleNumbers numbers(run.first + sample * run.stride, 3);
        // Later samples spread over the pixel, which smooths the edges in a mirror.
        const Vec2 pair = numbers.pair();
        SurfacePoint point = known + sample > 0 && bsdf.alpha < 0.1F ? moved_within_pixel(pair) : point_;
        const LightPath path{.throughput = Vec3::all(1) / specular_albedo(),
                             .width = 0.5F * width_,
                             .spread = 0.5F * spread_,
                             .lobe = 0,
                             .is_specular = true,
                             .is_see_through = true,
                             .is_from_catcher = point_.solid->visibility == Visibility::shadow};
        PathLight found;
        float weight = trace_specular(scene_, point, path, numbers.branch(), found);
        if (bsdf.coat > 0) {
            point.bsdf = Bsdf({.base_color = Vec3::all(1), .metallic = 1, .alpha = bsdf.coat_alpha},
                              point.smooth_normal, point.bsdf.eye);
            point.bsdf.specular = Vec3::all(bsdf.coat);
            point.own_alpha = bsdf.coat_alpha;
            trace_specular(scene_, point, path, numbers.branch(), found);
        }
        weight = mix(1.F, weight, luminance(bsdf.specular) / luminance(specular_albedo()));
        added[PathSums::hit_light] += float4(found.reflected);
        added[PathSums::hit_albedo] += float4(found.albedo);
        added[PathSums::hit_normal] += float4(found.normal);
        added[PathSums::mirrored_sky] += float4(found.environment, weight);
        added[PathSums::blurred_sky] += float4(weight * sky);
        added[PathSums::mirrored_glow] += float4(found.emitted, found.clear);
        added[PathSums::mirrored_albedo] += float4(found.albedo);
    }
    blend_in(added, run.count, known, PathSums::hit_light, PathSums::mirrored_albedo, sums);
}

BouncedLight SurfaceLight::bounced(const PathSums& sums) const {
    const float per_path = 1 / (sums[PathSums::open_sky][3] + 1e-9F);
    return {sums[PathSums::bounce], per_path * sums[PathSums::bounce][3] * point_.occlusion * point_.bsdf.diffuse,
            per_path * sums[PathSums::whole_sky][3]};
}

[[gnu::flatten]] Rgba SurfaceLight::color(const PathSums& sums, Vec3 lamps, Vec3 plate_lamps) const {
    const Bsdf& bsdf = point_.bsdf;
    const Environment& environment = scene_.environment;
    const Vec3 matte = point_.occlusion * bsdf.diffuse;
    const Vec3 shiny = mix(1.F, point_.occlusion, std::min(3 * bsdf.alpha, 1.F)) * specular_albedo();
    const Vec3 sky = environment.irradiance(point_.normal);
    const Vec3 mirrored_sky = blurred_environment();
    const float per_specular = 1 / std::max(sums[PathSums::mirrored_sky][3], 0.05F);
    const Vec3 even = (matte + shiny - bsdf.transmitted) * environment.unshadowed();
    const Vec3 direct =
        lamps + even + matte * sky * ratio(xyz(sums[PathSums::open_sky]), xyz(sums[PathSums::whole_sky]), 0) +
        shiny * mirrored_sky * ratio(xyz(sums[PathSums::mirrored_sky]), xyz(sums[PathSums::blurred_sky]), 0);

    const Vec3 glow = xyz(sums[PathSums::glow]);
    const float bumps =
        std::clamp(dot(xyz(sums[PathSums::glow_direction]), point_.normal) / (luminance(glow) + 1e-20F), 0.F, 3.F);
    const Vec3 hits = xyz(sums[PathSums::mirrored_albedo]) *
                      ratio(xyz(sums[PathSums::hit_light]), xyz(sums[PathSums::hit_albedo]), 0);
    const Vec3 added = bumps * bsdf.diffuse * glow + specular_albedo() * xyz(sums[PathSums::glow_highlight]) +
                       per_specular * shiny * (xyz(sums[PathSums::mirrored_glow]) + hits);
    if (point_.solid->visibility == Visibility::shadow) {
        const float open = luminance(plate_lamps + even + matte * sky + shiny * mirrored_sky);
        const bool is_measured = sums[PathSums::open_sky][3] > 0 || matte * sky == Vec3{};
        return {added, open > 0 && is_measured ? saturate(1 - luminance(direct) / open) : 0};
    }
    return {point_.emission + direct + added,
            1 - saturate(per_specular * sums[PathSums::mirrored_glow][3] * luminance(specular_albedo()))};
}

}  // namespace mote
