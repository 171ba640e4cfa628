#include "render/transport/path_tracer.h"

namespace mote {
namespace {

constexpr int most_bounces = 32;
constexpr int most_spread_bounces = 8;
constexpr float smoothest_rough = 0.04F;

/// The share of the light of flames and emissive surfaces that a lobe finds by its rays.
float glow_share(float alpha) {
    return 1 - smoothstep((alpha - 0.1F) / 0.15F);
}

/// The same for sparks, which are small.
float spark_share(float alpha) {
    return 1 - smoothstep((alpha - 0.012F) / 0.025F);
}

/// The first surface that its alpha does not let the ray pass.
std::optional<RayHit> first_hit(const RayScene& solids, Ray ray, RayMask mask, SampleNumbers& numbers) {
    constexpr int most_surfaces = 64;
    SampleNumbers own = numbers.branch();
    float travelled = 0;
    for (int count = 0;; ++count) {
        std::optional<RayHit> hit = solids.nearest(ray, mask);
        if (!hit) {
            return hit;
        }
        if (const float opacity = opacity_at(hit->site);
            opacity >= 1 || count == most_surfaces || own.one() < opacity) {
            hit->distance += travelled;
            return hit;
        }
        const float step = hit->distance + 1e-5F * (hit->distance + largest(abs(ray.origin)));
        ray.origin = ray.at(step);
        travelled += step;
    }
}

/// Returns the light that the path gathers on its way along the ray, and attenuates it.
Vec3 travel(const LitScene& scene, const Ray& ray, SampleNumbers& numbers, LightPath& path) {
    Vec3 light;
    if (path.lobe < 0.4F) {
        for (const DirectLamp* lamp : scene.lamps) {
            light += mirrored_lamp(lamp->lamp, ray, path.lobe, path.spread);
        }
        light = light == Vec3{} ? light : light * scene.clear_of_media(ray, 0.5F);
        light += spark_share(path.lobe) > 0 ? spark_share(path.lobe) * scene.sparks.along(ray) : Vec3{};
    }
    Float4 throughput = float4(path.throughput);
    Float4 sum = throughput * float4(light);
    if (!scene.media.empty()) {
        const bool is_sharp = path.spread < 0.03F;
        const MediumGrid::March how{is_sharp ? 0.5F : numbers.branch().one(), is_sharp, glow_share(path.lobe)};
        // The grids do not overlap much, so the order in which the ray enters them will do.
        for (float entered = -1; entered < endless;) {
            const float before = std::exchange(entered, endless);
            for (const MediumGrid& grid : scene.media) {
                const float start = scene.media.size() > 1 ? ray.span_within(grid.occupied).first : 0;
                entered = start > before ? std::min(entered, start) : entered;
                if (start == before) {
                    grid.march(ray, how, throughput, sum);
                }
            }
        }
    }
    path.throughput = path.absorption == Vec3{} ? xyz(throughput)
                                                : xyz(throughput) * decay(std::min(ray.reach, 1e6F) * path.absorption);
    if (scene.environment.has_haze() && path.is_specular && ray.reach < endless) {
        const Haze haze = scene.environment.haze_along(ray.direction, ray.reach);
        sum += float4(path.throughput * haze.light);
        path.throughput = haze.clear * path.throughput;
    }
    return xyz(sum);
}

/// The background that a refracted ray ends on, as though it stood far behind the scene.
Vec3 backdrop_along(const LitScene& scene, const Ray& ray) {
    const View view(scene.frame->camera, scene.frame->size);
    const Vec3 ahead = view.view_from_world.vector(ray.direction);
    const Vec2 pixel = view.pixel_of(view.is_orthographic ? view.view_from_world.point(ray.origin)
                                                          : Vec3{ahead.x, ahead.y, std::max(ahead.z, 0.05F)});
    const auto held = [](float place, int pixels, int texels) {
        return place > 0 ? static_cast<int>(std::min(place / static_cast<float>(pixels), 0.99999F) *
                                            static_cast<float>(texels))
                         : 0;
    };
    const Image& image = scene.backdrop;
    return image.at(held(pixel.x, view.size.x, image.size.x), held(pixel.y, view.size.y, image.size.y)).color;
}

void escape(const LitScene& scene, const Ray& ray, const LightPath& path, PathLight& found) {
    if (path.is_see_through && !scene.environment.is_visible()) {
        if (scene.backdrop.pixels.empty()) {
            found.clear += luminance(path.throughput);
        } else {
            found.emitted += path.throughput * backdrop_along(scene, ray);
        }
        return;
    }
    found.open = path.bounces == 0 ? std::min(luminance(path.throughput), 1.F) : found.open;
    const Vec3 light = path.throughput * scene.environment.radiance(ray.direction, 0.4F * path.spread);
    (path.bounces == 0 ? found.environment : path.is_specular ? found.emitted : found.reflected) += light;
}

/// The light of the lamps, by a shadow ray to one of them.
Vec3 sample_lamps(const LitScene& scene, const SurfacePoint& point, SampleNumbers numbers) {
    const DirectLamp* chosen = nullptr;
    Vec3 light;
    Vec3 unshadowed;
    float total = 0;
    float choice = scene.lamps.size() > 1 ? numbers.one() : 0;
    for (const DirectLamp* lamp : scene.lamps) {
        const Vec3 own = reflected_lamp(point, incidence_of(lamp->lamp, point.position));
        if (!lamp->casts_shadows()) {
            unshadowed += own;
        } else if (const float weight = luminance(own); weight > 0) {
            total += weight;
            if (chooses(weight / total, choice)) {
                chosen = lamp;
                light = own / weight;
            }
        }
    }
    return chosen == nullptr
               ? unshadowed
               : unshadowed + total * light *
                                  scene.transmittance(ray_to_lamp(chosen->lamp, point.lifted, numbers.pair()), choice);
}

Vec3 direct_light(const LitScene& scene, const SurfacePoint& point, SampleNumbers numbers) {
    Vec3 light = sample_lamps(scene, point, numbers.branch());
    if (!scene.glow.empty()) {
        const GlowLight glow = sample_glow(scene, point, numbers.branch());
        light += std::max(dot(glow.toward, point.normal), 0.F) * point.bsdf.diffuse * glow.color + glow.specular;
    }
    return light;
}

/// Whether the surface is the inner side of a body of glass, where lights are not sampled.
bool is_within_body(const SurfacePoint& point) {
    return point.bsdf.eta < 1 && point.bsdf.diffuse == Vec3{};
}

/// The path and ray after a reflection or a refraction at one microfacet.
std::pair<LightPath, Ray> bounced(const SurfacePoint& point, LightPath path, Vec3 facet, bool refracts) {
    const Bsdf& bsdf = point.bsdf;
    if (const std::optional<Vec3> through = refracts ? bsdf.refraction(facet) : std::nullopt) {
        path.spread += 0.4F * bsdf.alpha;
        path.absorption = bsdf.eta == 1 ? path.absorption : point.absorption_beyond;
        return {path, point.ray_through(
                          *through - (dot(*through, point.flat_normal) > 0 ? 2 * dot(*through, point.flat_normal) : 0) *
                                         point.flat_normal)};
    }
    const Bsdf::Sample sample = bsdf.reflection(facet);
    const float height = dot(sample.direction, point.flat_normal);
    // Masking shapes the lobe that the camera sees. Deeper in a path its weights would only multiply into noise.
    path.throughput = (refracts || path.bounces > 0 ? 1 : sample.weight) * path.throughput;
    path.spread += bsdf.alpha;
    path.lobe = is_within_body(point) ? path.lobe : std::max(bsdf.alpha, 1e-6F);
    path.is_see_through = false;
    return {path,
            {point.position + point.margin * point.flat_normal,
             height > 0 ? sample.direction : sample.direction - 2 * height * point.flat_normal}};
}

/// Picks a lobe and a direction. Returns nothing if the path ends.
std::optional<Ray> scatter(const LitScene& scene, const SurfacePoint& point, SampleNumbers& numbers, LightPath& path) {
    const Bsdf& bsdf = point.bsdf;
    const Vec3 shiny = bsdf.specular + Vec3::all(bsdf.coat);
    const float diffuse = luminance(bsdf.diffuse * path.throughput);
    const float specular = luminance(shiny * path.throughput);
    const float total = diffuse + specular + luminance(bsdf.transmitted * path.throughput);
    // Russian roulette ends paths that carry little.
    const float survival = std::min(total / (path.is_specular ? 0.01F : 0.2F), 1.F);
    float choice = numbers.one();
    const Vec2 pair = numbers.pair();
    if (!(total > 0) || !chooses(survival, choice)) {
        return std::nullopt;
    }
    const auto weigh = [&](Vec3 albedo) {
        path.throughput = total / (survival * luminance(albedo * path.throughput)) * albedo * path.throughput;
    };
    if (chooses(diffuse / total, choice)) {
        const Environment::Sample sample = scene.environment.sample(point.normal, pair);
        weigh(bsdf.diffuse);
        LightPath next = LightPath::diffuse(path.width);
        next.throughput = sample.weight * path.throughput;
        next.absorption = path.absorption;
        next.bounces = path.bounces;
        path = next;
        return sample.weight > 0 ? std::optional(point.ray_toward(sample.direction)) : std::nullopt;
    }
    const bool refracts = bsdf.transmitted != Vec3{} && !chooses(specular / (total - diffuse), choice);
    weigh(refracts ? bsdf.transmitted : shiny);
    const auto [next, ray] = bounced(point, path, bsdf.visible_normal(pair), refracts);
    path = next;
    path.min_alpha = std::max(path.min_alpha, std::min(point.own_alpha, 0.35F));
    return ray;
}

}  // namespace

[[gnu::flatten, gnu::noinline]] GlowLight sample_glow(const LitScene& scene, const SurfacePoint& point,
                                                      SampleNumbers numbers) {
    // Where the glow is faint beside the environment, only some samples look for it.
    const float chance = std::clamp(
        scene.glow.brightness_at(point.position) / (0.5F * scene.environment.brightness() + 1e-30F), 0.0625F, 1.F);
    Vec2 choices = numbers.pair();
    if (!chooses(chance, choices.y)) {
        return {};
    }
    const std::optional<LightTree::Sample> sample =
        scene.glow.sample(point.position, point.smooth_normal, choices.x, numbers.pair());
    if (!sample || !(dot(sample->light.toward, point.smooth_normal) > 0)) {
        return {};
    }
    const Incidence& light = sample->light;
    const Vec3 color =
        light.color / chance * scene.transmittance({point.lifted, light.toward, sample->distance}, choices.y);
    const auto left = [&](float alpha) { return 1 - (sample->is_spark ? spark_share(alpha) : glow_share(alpha)); };
    const Bsdf& bsdf = point.bsdf;
    return {light.toward, color,
            color * (left(bsdf.alpha) * bsdf.highlight(light.toward, light.size) +
                     Vec3::all(left(bsdf.coat_alpha) *
                               bsdf.coat_highlight(point.smooth_normal, light.toward, light.size)))};
}

[[gnu::flatten, gnu::noinline]] float trace_specular(const LitScene& scene, const SurfacePoint& point, LightPath path,
                                                     SampleNumbers numbers, PathLight& found) {
    const Bsdf& bsdf = point.bsdf;
    // The surface's curving widens the beam, and does not scatter the ray.
    Bsdf own_lobe = bsdf;
    own_lobe.alpha = point.own_alpha;
    const Vec3 facet = own_lobe.visible_normal(numbers.pair());
    for (const bool refracts : {false, true}) {
        LightPath weighted = path;
        weighted.throughput = path.throughput * (refracts ? bsdf.transmitted : bsdf.specular);
        if (const SampleNumbers own = numbers.branch(); largest(weighted.throughput) > 0) {
            auto [next, ray] = bounced(point, weighted, facet, refracts);
            next.bounces += refracts && path.bounces == 0 ? 1 : 0;
            next.min_alpha = std::max(next.min_alpha, std::min(point.own_alpha, 0.35F));
            trace_path(scene, ray, next, own, found);
        }
    }
    return bsdf.reflection(facet).weight;
}

[[gnu::flatten, gnu::noinline]] void trace_path(const LitScene& scene, Ray ray, LightPath path, SampleNumbers numbers,
                                                PathLight& found) {
    // A beam that droplets have spread wide has nothing more to show.
    while (path.bounces < (path.is_specular && path.spread > 0.15F ? most_spread_bounces : most_bounces)) {
        const std::optional<RayHit> hit =
            first_hit(scene.solids, ray, path.is_specular ? RayMask::all : RayMask::casters, numbers);
        ray.reach = hit ? hit->distance : endless;
        found.nearness = path.bounces == 0 ? 1 / ray.reach : found.nearness;
        (path.is_specular ? found.emitted : found.reflected) += travel(scene, ray, numbers, path);
        // A plate already shows what the things in it do to one another.
        const bool is_in_plate =
            hit && path.is_from_catcher && path.bounces == 0 && hit->site.solid->visibility != Visibility::solid;
        if (!hit || is_in_plate) {
            if (!hit || scene.frame->holdouts_in_plate) {
                escape(scene, ray, path, found);
            }
            return;
        }
        path.width += path.spread * hit->distance;
        ++path.bounces;
        const SurfacePoint point = surface_at(
            hit->site, {-ray.direction, path.width, path.min_alpha, path.is_specular && path.spread < 0.02F});
        const Bsdf& bsdf = point.bsdf;
        const float picked =
            point.solid->is_infinite ? 0 : (1 - glow_share(path.lobe)) * (1 - nearby_share(point.area, hit->distance));
        (path.is_specular ? found.emitted : found.reflected) +=
            (1 - picked) * (path.is_specular ? 1 : point.solid->illumination) * path.throughput * point.emission;

        const Vec3 albedo = path.throughput * (bsdf.diffuse + bsdf.specular + bsdf.transmitted + Vec3::all(bsdf.coat));
        Vec3 light = path.is_specular ? scene.environment.unshadowed() * path.throughput * bsdf.diffuse : Vec3{};
        const SampleNumbers for_lights = numbers.branch();
        light += is_within_body(point) ? Vec3{} : path.throughput * direct_light(scene, point, for_lights);
        if (path.is_specular && (bsdf.alpha > smoothest_rough || luminance(bsdf.diffuse) > 0.02F)) {
            path.is_specular = false;
            found.albedo += albedo;
            found.normal += luminance(path.throughput) * point.smooth_normal;
        }
        (path.is_specular ? found.emitted : found.reflected) += light;
        if (path.is_specular && bsdf.transmitted != Vec3{} && luminance(path.throughput) > 0.15F && path.bounces < 6 &&
            path.spread < 0.05F) {
            trace_specular(scene, point, path, numbers, found);
            return;
        }
        const std::optional<Ray> next = scatter(scene, point, numbers, path);
        if (!next) {
            return;
        }
        ray = *next;
    }
    // Light that circles within glass does come out in the end.
    if (path.is_specular) {
        escape(scene, ray, path, found);
    }
}

}  // namespace mote
