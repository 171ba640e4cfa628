// Antialiasing of small sprites.
// A sprite under two pixels in radius would flicker as it crossed pixel centres, and under one it could miss them all.
// So it is widened to at least one, and dimmed until the weights at the very pixels that it covers add up to its
// true total, π radius² / 3. From two pixels up they do so by themselves, to within 2%.
#include "render/sprites/sprite_maker.h"

#include "base/assert.h"
#include "math/math.h"
#include "render/particle_colors.h"
#include "render/sprites/shading_axes.h"
#include "render/volumes/froxel_grid.h"

#include "render/pixels_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

constexpr float small_radius = 2;

/// The sum of a sprite's weights over the 4 by 4 pixels around it.
HWY_INLINE Floats summed_weights(Floats x, Floats y, Floats inverse_radius_squared) {
    const Floats left = hn::Floor(x - all(0.5F)) - all(0.5F) - x;
    const Floats top = hn::Floor(y - all(0.5F)) - all(0.5F) - y;
    Floats sum = all(0);
    for (int row = 0; row < 4; ++row) {
        const Floats dy = top + all(static_cast<float>(row));
        for (int column = 0; column < 4; ++column) {
            const Floats dx = left + all(static_cast<float>(column));
            const Floats falloff = greater(all(1) - (dx * dx + dy * dy) * inverse_radius_squared, all(0));
            sum = sum + falloff * falloff;
        }
    }
    return sum;
}

/// Writes a round sprite for each point.
void make_round(const View& view, const Receivers& points, const Column3& color, const Column<float>& opacity,
                bool hides, Sprite* sprites) {
    constexpr float brightest = 1e30F;
    constexpr float widest = 1e9F;
    const Affines view_from_world = all(view.view_from_world);
    const Floats half_width = all(view.half_size().x);
    const Floats half_height = all(view.half_size().y);
    for (std::size_t index = 0; index < opacity.size(); index += lanes) {
        const Floats3 seen = map_point(view_from_world, load(points.position, index));
        const Floats scale = view.is_orthographic ? all(view.focal_length) : all(view.focal_length) / seen.z;
        const Floats x = all(view.center.x) + scale * seen.x;
        const Floats y = all(view.center.y) + scale * seen.y;
        const Floats size = load(points.radius.data() + index);
        const Floats true_squared = (scale * size) * (scale * size);
        const Mask is_small = true_squared < all(small_radius * small_radius);
        const Floats widened = all(1) + all(1 - 1 / (small_radius * small_radius)) * true_squared;
        const Floats squared = hn::IfThenElse(is_small, widened, true_squared);
        const Floats radius = hn::Sqrt(squared);

        Floats alpha = load(opacity.data() + index);
        Mask shows = hn::And(all(0) < alpha, all(0) < size);
        // A particle fades as the camera enters it, rather than fill the picture and vanish.
        alpha = lesser(alpha, all(1)) * lesser(seen.z / size, all(1));
        if (!hn::AllFalse(FloatTag(), is_small)) {
            const Floats dimming = all(pi / 3) * true_squared / summed_weights(x, y, all(1) / squared);
            alpha = hn::IfThenElse(is_small, lesser(alpha * dimming, all(1)), alpha);
        }
        const Floats3 paint = alpha * load(color, index);
        // Each test fails for a NaN, so no such particle is drawn.
        shows = hn::And(shows, hn::And(hn::Abs(x - half_width) < half_width + radius,
                                       hn::Abs(y - half_height) < half_height + radius));
        shows = hn::And(shows, hn::And(hn::Abs(paint.x) + hn::Abs(paint.y) + hn::Abs(paint.z) < all(brightest),
                                       radius < all(widest)));

        constexpr Sprite hidden = Sprite::hidden();
        std::array<std::array<Rgba, lanes>, 2> halves;
        store(select(shows, {{x, y, radius}, seen.z},
                     all(Rgba{{hidden.center.x, hidden.center.y, hidden.radius}, hidden.depth})),
              halves[0].data());
        store(select(shows, {paint, hides ? alpha : all(0)}, all(hidden.paint)), halves[1].data());
        for (std::size_t lane = 0; lane < std::min(lanes, opacity.size() - index); ++lane) {
            const auto& [place, depth] = halves[0][lane];
            sprites[index + lane] = {{place.x, place.y}, place.z, depth, halves[1][lane]};
        }
    }
}

/// Multiplies each albedo by the light that falls on its point, and adds any highlight.
void light_colors(const Receivers& points, float emission, Column3& colors) {
    for (std::size_t index = 0; index < colors.size(); index += lanes) {
        const Floats3 albedo = load(colors, index);
        const Floats3 light = load(points.light, index) + all(Vec3::all(emission));
        const Floats3 color{albedo.x * light.x, albedo.y * light.y, albedo.z * light.z};
        store(points.specular.empty() ? color : color + load(points.specular, index), colors, index);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(make_round);
HWY_EXPORT(light_colors);

namespace {

/// Some of one layer's particles, or their copies, gathered and lit.
class Gathering {
public:
    Gathering(const SpriteScene& scene, const SpriteLayer& layer, std::span<const std::uint32_t> chosen)
        : scene_(scene),
          layer_(layer),
          look_(*layer.source->look),
          view_(scene.frame.camera, scene.frame.size),
          chosen_(chosen),
          copies_(layer.copies()) {
        const Particles& particles = layer.particles();
        const Multiplication* const multiplication = layer.multiplication.get();
        points_.position =
            multiplication != nullptr ? multiplication->positions_of(chosen) : gather(particles.position, 1);
        points_.radius =
            gather(particles.radius, look_.size * (multiplication != nullptr ? multiplication->radius_factor() : 1));
        alpha_ = gather(particles.alpha, opacity() * (multiplication != nullptr ? multiplication->alpha_factor() : 1));
        paint();
        if (layer.point) {
            const float radius = layer.point->radius;
            for (std::size_t slot = 0; slot < size(); ++slot) {
                points_.radius[slot] = radius / view_.scale_at(view_.view_from_world.point(points_.position[slot]).z);
            }
        }
    }

    void make(Sprite* sprites, Stroke* strokes) const {
        HWY_DYNAMIC_DISPATCH(make_round)(view_, points_, color_, alpha_,
                                         look_.blend == Blend::over || scene_.pass.is_measuring(), sprites);
        if (strokes != nullptr) {
            shape(sprites, strokes);
        }
        for (std::size_t slot = 0; scene_.froxels != nullptr && slot < size(); ++slot) {
            Sprite& sprite = sprites[slot];
            const float reach =
                strokes != nullptr ? std::max(strokes[slot].extent.x, strokes[slot].extent.y) : sprite.radius;
            if (sprite.radius > 0 && reach <= widest_with_one_froxel) {
                sprite.paint = scene_.froxels->dimmed(sprite.paint, sprite.center, sprite.depth);
                if (strokes != nullptr) {
                    strokes[slot].tail_paint =
                        scene_.froxels->dimmed(strokes[slot].tail_paint, sprite.center, sprite.depth);
                }
            }
        }
    }

private:
    float opacity() const { return look_.opacity * scene_.pass.extinction_of(look_.scattering); }

    std::size_t size() const { return copies_ * chosen_.size(); }
    std::uint32_t particle_of(std::size_t slot) const { return chosen_[copies_ == 1 ? slot : slot / copies_]; }

    /// Gives each copy its particle's value.
    Column<float> repeated(Column<float> values) const {
        if (layer_.multiplication) {
            return layer_.multiplication->repeated(values);
        }
        return values;
    }
    Column3 repeated(Column3 values) const {
        for (Column<float>* const axis : {&values.x, &values.y, &values.z}) {
            *axis = repeated(std::move(*axis));
        }
        return values;
    }

    Column<float> gather(const Column<float>& values, float factor) const {
        Column<float> some(chosen_.size());
        std::ranges::transform(chosen_, some.begin(),
                               [factor, all = values.data()](std::uint32_t index) { return factor * all[index]; });
        return repeated(std::move(some));
    }
    Column3 gather(const Column3& values, float factor) const {
        Column3 some;
        some.x = gather(values.x, factor);
        some.y = gather(values.y, factor);
        some.z = gather(values.z, factor);
        return some;
    }

    Vec3 hazed(std::size_t slot, Vec3 color) const {
        const Haze haze = scene_.lighting.haze_at(points_.position[slot]);
        return look_.blend == Blend::over ? haze.over(color) : haze.clear * color;
    }

    /// As `paint` does for the head of a piece of path.
    Vec3 lit_tail(std::size_t slot, Vec3 color) const {
        color = points_.light.empty() ? color : color * (points_.light[slot] + Vec3::all(look_.emission));
        color = points_.specular.empty() ? color : color + points_.specular[slot];
        return scene_.lighting.has_haze() ? hazed(slot, color) : color;
    }

    /// Sets what physical shading needs to know of the particles. `color_` holds their albedo.
    void describe_receivers() {
        constexpr std::size_t few_particles = 200'000;
        const Particles& particles = layer_.particles();
        points_.albedo = color_;
        points_.normal = repeated(shading_axes(scene_.frame, layer_, chosen_));
        points_.shadow_rays = copies_ * particles.size() < few_particles ? 4 : 1;
        points_.seeds.reserve(size());
        for (const std::uint32_t index : chosen_) {
            for (std::size_t copy = 0; copy < copies_; ++copy) {
                points_.seeds.push_back(static_cast<std::uint32_t>(copies_ * particles.id[index] + copy));
            }
        }
    }

    Column3 albedos(const ParticleColors& colors) const {
        if (layer_.segments != nullptr || !look_.color) {
            return gather(layer_.particles().color, layer_.segments != nullptr ? 1 : look_.brightness);
        }
        Column3 mapped(chosen_.size());
        for (std::size_t slot = 0; slot < chosen_.size(); ++slot) {
            mapped.set(slot, colors.albedo(chosen_[slot]));
        }
        return repeated(std::move(mapped));
    }

    void paint() {
        const Pass& pass = scene_.pass;
        if (pass.is_measuring()) {
            const Aov aov(scene_.frame, pass, layer_.source->name);
            color_.resize(size());
            for (std::size_t slot = 0; slot < size(); ++slot) {
                color_.set(slot, aov(points_.position[slot], layer_.particles().velocity[particle_of(slot)]));
            }
            return;
        }
        if (!pass.shows_light_of(layer_.source->name)) {
            color_.resize(size(), look_.blend == Blend::over ? pass.flat_color(layer_.source->name) : Vec3{});
            return;
        }
        const ParticleColors colors(look_, *layer_.source->particles);
        color_ = albedos(colors);
        if (look_.is_lit() && scene_.lighting.is_lit()) {
            if (scene_.lighting.physical() != nullptr) {
                describe_receivers();
            }
            scene_.lighting.light_cloud(look_.scattering, look_.shading, points_);
            HWY_DYNAMIC_DISPATCH(light_colors)(points_, look_.emission, color_);
        }
        for (std::size_t slot = 0, count = scene_.lighting.has_haze() ? size() : 0; slot < count; ++slot) {
            color_.set(slot, hazed(slot, color_[slot]));
        }
        for (std::size_t slot = 0; colors.emits() && layer_.segments == nullptr && slot < size(); ++slot) {
            color_.set(slot, color_[slot] + colors.emission(particle_of(slot)));
        }
    }

    void shape(Sprite* sprites, Stroke* strokes) const {
        const StrokeMaker maker(scene_.frame, scene_.pass, layer_);
        const bool is_needed = StrokeMaker::is_needed(scene_.frame, layer_);
        const bool shows_light = scene_.pass.shows_light_of(layer_.source->name);
        for (std::size_t slot = 0; slot < size(); ++slot) {
            const std::size_t index = particle_of(slot);
            const Rgba head{color_[slot], alpha_[slot]};
            Rgba tail = head;
            if (const PathPieces* segments = layer_.segments) {
                tail = {shows_light ? lit_tail(slot, segments->tail_color[index]) : head.color,
                        opacity() * segments->tail_alpha[index]};
            }
            strokes[slot] = Stroke::round(sprites[slot]);
            if (is_needed && maker.make({index, points_.position[slot], points_.radius[slot], head, tail},
                                        sprites[slot], strokes[slot]) == StrokeMaker::Result::hidden) {
                sprites[slot] = Sprite::hidden();
                strokes[slot] = Stroke::round(sprites[slot]);
            }
        }
    }

    const SpriteScene& scene_;
    const SpriteLayer& layer_;
    const Look& look_;
    View view_;
    std::span<const std::uint32_t> chosen_;
    std::size_t copies_;
    Receivers points_;
    Column3 color_;
    Column<float> alpha_;
};

}  // namespace

void make_sprites(const SpriteScene& scene, const SpriteLayer& layer, std::span<const std::uint32_t> chosen,
                  Sprite* sprites, Stroke* strokes) {
    Gathering(scene, layer, chosen).make(sprites, strokes);
}

}  // namespace mote
#endif
