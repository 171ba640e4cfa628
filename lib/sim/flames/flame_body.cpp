// The visible particles of a flame (after Lamorlette and Foster 2002). The profile is revolved about the spine, and
// points are rejection-sampled with the density 1 / (1 + d²), where d is the distance from that surface in units of
// `softness`. Each frame maps the points onto the spine and displaces them with rising noise.
#include "sim/flames/flame_body.h"

#include "image/texture.h"
#include "math/math.h"
#include "math/spline.h"
#include "simd/noise.h"

namespace mote {
namespace {

/// The cut-off distance from the surface, in units of `softness`. The light beyond is under 1% of the whole.
constexpr float farthest = 4;

/// Two axes perpendicular to the spine at each of its points, by parallel transport, and the spine's arc length.
struct Frames {
    std::array<Vec3, FlameStretch::spans + 1> across;
    std::array<Vec3, FlameStretch::spans + 1> deep;
    float length = 0;

    Frames(const FlameStretch& stretch, Vec3 first) {
        for (int point = 0; point <= FlameStretch::spans; ++point) {
            const Vec3 before = stretch.spine[std::max(point - 1, 0)];
            const Vec3 direction = normalized(stretch.spine[std::min(point + 1, FlameStretch::spans)] - before);
            across[point] = first = normalized(first - dot(first, direction) * direction);
            deep[point] = cross(first, direction);
            length += mote::length(stretch.spine[point] - before);
        }
    }
};

}  // namespace

FlameBody::FlameBody(const FlameSettings& settings, std::size_t samples, RandomKey key)
    : settings_(settings), key_(key), samples_(samples) {
    std::optional<Texture> image;
    if (const std::optional<FileName>& file = settings.image) {
        image =
            file->location.locate_errors([&] { return Texture::decode(read_file(file->path), file->path.string()); });
    }
    // In radii, as (distance from the spine, height).
    const float tall = 2 / settings.width.at(0);
    std::vector<Vec3> controls;
    controls.reserve(settings.profile.size());
    for (const float radius : settings.profile) {
        controls.push_back(
            {radius, tall * static_cast<float>(controls.size()) / static_cast<float>(settings.profile.size() - 1), 0});
    }
    const std::vector<Vec3> surface = sample_b_spline(controls, 1 + 16 / static_cast<int>(controls.size()));
    const float reach = farthest * settings.softness;
    parallel_items(samples, [&](std::size_t number) {
        Random random(key, number);
        Sample& sample = samples_[number];
        Vec3 position;
        do {
            position = {(1 + reach) * std::sqrt(random.uniform()), mix(-reach, tall + reach, random.uniform()), 0};
            const float distance =
                length(nearest_on_polyline(surface, position).position - position) / settings.softness;
            sample.density = distance < farthest ? 1 / (1 + distance * distance) : 0;
        } while (random.uniform() >= sample.density);
        const float turn = random.uniform();
        const SinCos angle = sin_cos_degrees(360 * turn);
        sample.height = position.y / tall;
        sample.offset = position.x * Vec2{angle.cos, angle.sin};
        sample.color =
            image ? premultiplied(image->sample({turn, sample.height}, {.wrap_v = Wrap::clamp})).color : Vec3::all(1);
    });
}

void FlameBody::show(const FlameStretch& stretch, double time, Chunk chunk, Particles& frame, std::size_t first) const {
    Random random(key_.child("flames"), stretch.flame);
    const Frames frames(stretch, random.direction());
    const Vec3 tint = settings_.color.at_birth.draw(time, random);
    const Random stops = random;
    // A flame that has just been lit is narrow, and a piece narrows and dims as it burns out.
    const float left = stretch.cut > 0 ? 1 - stretch.age / stretch.life : 1;
    const float radius = settings_.width.at(time) / 2 *
                         std::sqrt(stretch.length * std::min(frames.length, stretch.length) * left) *
                         (1 - 0.6F * stretch.cut);
    const float area = 2 * radius * frames.length / static_cast<float>(stretch.count);
    const float sprite = 2.6F * std::sqrt(area);
    // The fraction of the flame's outline that one sample stands for, over the area of its sprite.
    const float fraction = area > 0 ? area / (pi / 3 * sprite * sprite) : 0;

    Column3 positions(chunk.size());
    const auto risen = static_cast<float>(std::fmod(time / settings_.life, 4096.0));
    for (std::size_t slot = 0; slot < chunk.size(); ++slot) {
        const Sample& sample = samples_[chunk.begin + slot];
        const float along = sample.height * FlameStretch::spans;
        const int span = std::clamp(static_cast<int>(along), 0, FlameStretch::spans - 1);
        const auto blend = [&](const auto& values) {
            return mix(values[span], values[span + 1], along - static_cast<float>(span));
        };
        const Vec3 position = blend(stretch.spine) +
                              radius * (sample.offset.x * blend(frames.across) + sample.offset.y * blend(frames.deep));
        frame.position.set(first + slot, position);
        frame.velocity.set(first + slot, blend(stretch.velocity));
        positions.set(slot, (position - stretch.foot) / stretch.length - risen * normalized(settings_.direction.at(0)));
    }
    const float width = settings_.width.at(0);
    const Column3 noise =
        swirling_noise(positions, {0.8F * width, 3, 0.45F, key_.child(std::to_string(stretch.flame))});
    const float shake = settings_.noise.at(time) * settings_.width.at(time) * stretch.length;
    const float intensity = settings_.intensity.at(time) * std::sqrt(left);
    const float smoke_height = settings_.smoke ? settings_.smoke->height.at(time) * stretch.length : 0;
    for (std::size_t slot = 0; slot < chunk.size(); ++slot) {
        constexpr float flame_opacity = 0.02F;
        const Sample& sample = samples_[chunk.begin + slot];
        const std::size_t to = first + slot;
        const float height = mix(stretch.cut, 1.F, saturate(sample.height));
        const Vec3 position = frame.position[to] + shake * (0.15F + 0.85F * height) * noise[slot];
        // Fire blends additively, which a bright colour at a low alpha approximates.
        Rgba light{intensity * sample.color * settings_.color.at(tint, height, stops), flame_opacity};
        if (const std::optional<FlameSmoke>& smoke = settings_.smoke) {
            light = mix(light, smoke->opacity * left * Rgba{smoke->color, 1},
                        smoothstep(4 * (length(position - stretch.foot) / smoke_height - 1)));
        }
        frame.position.set(to, position);
        frame.color.set(to, light.alpha > 0 ? light.color / light.alpha : Vec3{});
        frame.alpha[to] = saturate(fraction * sample.density * light.alpha);
        frame.radius[to] = sprite;
        frame.age[to] = stretch.cut > 0 ? stretch.age : height * stretch.life;
        frame.life[to] = stretch.life;
        frame.id[to] = stretch.first_id + chunk.begin + slot;
    }
}

}  // namespace mote
