#include "render/environment/environment.h"

#include "os/parallel.h"
#include "render/exposure.h"
#include "render/rays/sampling.h"

namespace mote {

std::vector<Lamp> EnvironmentLight::lamps(const Lamp& model) const {
    std::vector<Lamp> result{{.color = tint * map->mean(),
                              .spread = 2,
                              .environment = std::make_shared<EnvironmentLight>(*this),
                              .is_occluded = model.shadow_cells > 0}};
    for (const EnvironmentMap::Sun& sun : map->suns()) {
        result.push_back({.color = tint * sun.color,
                          .direction = -to_world(sun.toward),
                          .radius = sun.radius,
                          .shadow_cells = model.shadow_cells});
    }
    return result;
}

Environment::Environment(std::span<const Lamp> lamps, std::optional<int> only) {
    float strongest = 0;
    for (const Lamp& lamp : lamps) {
        const EnvironmentLight* const light = lamp.environment.get();
        haze_ += light != nullptr ? light->haze : 0;
        is_visible_ = is_visible_ || (light != nullptr && light->is_visible);
        if (lamp.spread == 0 || only.value_or(lamp.light) != lamp.light) {
            continue;
        }
        if (!lamp.is_occluded) {
            unshadowed_ += lamp.color;
            continue;
        }
        brightness_ += luminance(lamp.color);
        if (light == nullptr) {
            even_ += lamp.color;
            continue;
        }
        maps_.push_back(light);
        if (const float peaks = light->map->peakedness() * luminance(lamp.color); peaks > strongest) {
            strongest = peaks;
            sampled_ = light;
        }
    }
    // The share is a power of two, so that each kind of sample is stratified in itself.
    sampled_share_ = strongest > 0.35F * brightness_ ? 0.5F : strongest > 0.15F * brightness_ ? 0.25F : 0;
}

Vec3 Environment::radiance(Vec3 direction, float blur) const {
    Vec3 sum = even_;
    for (const EnvironmentLight* light : maps_) {
        sum += light->tint * light->map->radiance(light->to_map(direction), blur);
    }
    return sum;
}

Vec3 Environment::irradiance(Vec3 normal) const {
    Vec3 sum = even_;
    for (const EnvironmentLight* light : maps_) {
        sum += light->tint * light->map->irradiance(light->to_map(normal));
    }
    return sum;
}

Environment::Sample Environment::sample(Vec3 normal, Vec2 numbers) const {
    if (sampled_share_ == 0) {
        return {cosine_direction(normal, numbers), 1};
    }
    const Vec3 direction = chooses(sampled_share_, numbers.y) ? sampled_->to_world(sampled_->map->sample(numbers))
                                                              : cosine_direction(normal, numbers);
    const float by_cosine = dot(direction, normal) / pi;
    return {direction, by_cosine > 0 ? by_cosine / mix(by_cosine, sampled_->map->density(sampled_->to_map(direction)),
                                                       sampled_share_)
                                     : 0};
}

Haze Environment::haze_along(Vec3 direction, float distance) const {
    if (haze_ == 0) {
        return {};
    }
    // The air before a thing is lit as the air on the horizon beyond it is.
    const float clear = decay(float4(haze_ * distance))[0];
    const Vec3 level{direction.x, std::max(direction.y, 0.F) + 0.005F, direction.z};
    return {clear, (1 - clear) * (radiance(level, 0.02F) + unshadowed_)};
}

void put_environment_behind(const Frame& frame, Image& picture) {
    std::vector<const EnvironmentLight*> lights;
    for (const Lamp& lamp : frame.lamps) {
        if (lamp.environment && lamp.environment->is_visible) {
            lights.push_back(lamp.environment.get());
        }
    }
    if (lights.empty()) {
        return;
    }
    std::vector<std::pair<View, Affine>> views;
    for (const Exposure& exposure :
         blurs_all(frame) ? exposures_of(frame) : std::vector<Exposure>{{View(frame.camera, frame.size)}}) {
        views.emplace_back(exposure.view, exposure.view.view_from_world.inverse());
    }
    parallel_items(picture.pixels.size(), [&](std::size_t index) {
        Rgba& pixel = picture.pixels[index];
        const auto [y, x] = std::div(static_cast<int>(index), picture.size.x);
        const Vec2 center{static_cast<float>(x) + 0.5F, static_cast<float>(y) + 0.5F};
        Vec3 sum;
        for (std::size_t which = 0; which < views.size() && pixel.alpha < 1; ++which) {
            const auto& [view, world_from_view] = views[which];
            const Vec3 direction =
                normalized(world_from_view.vector(view.point_at(center, 1) - view.point_at(center, 0))).as<float>();
            for (const EnvironmentLight* light : lights) {
                sum += light->tint * light->map->seen(light->to_map(direction), 1 / view.focal_length);
            }
        }
        pixel = {over(pixel, {sum / static_cast<float>(views.size()), 1}).color, 1};
    });
}

}  // namespace mote
