#include "render/sprites/stroke_maker.h"

#include <bit>

#include "math/math.h"
#include "render/particle_colors.h"
#include "render/sprites/flipbooks.h"

namespace mote {
namespace {

/// Less blur than this, in pixels, cannot be seen.
constexpr float min_blur = 0.4F;

float length(Vec2 v) {
    return std::sqrt(v.x * v.x + v.y * v.y);
}

/// A disc's total weight, as a fraction of the area of its circle.
float fill_of(float hardness) {
    return 1 - 2 / (3 * hardness);
}

/// Clamps the hardness: on a moving disc, a harder edge would be lost in rounding error.
float held_hardness(float hardness) {
    return std::clamp(hardness, 1.F, 12.F);
}

/// Clips a path that ends behind the camera, by moving `end` towards `other`.
void keep_ahead(Vec3& end, Vec3 other) {
    const float nearest = other.z / 20;
    if (end.z < nearest) {
        end = mix(other, end, (other.z - nearest) / (other.z - end.z));
    }
}

}  // namespace

PointShape::PointShape(float width)
    : hardness(held_hardness(width / 4)), radius(width / 2 / std::sqrt(fill_of(hardness))) {}

StrokeMaker::StrokeMaker(const Frame& frame, const Pass& pass, const SpriteLayer& layer)
    : frame_(frame),
      layer_(layer),
      look_(*layer.source->look),
      hides_(look_.blend == Blend::over || pass.is_measuring()),
      keeps_color_(pass.shows_light_of(layer.source->name)),
      now_(frame.camera, frame.size),
      opening_(frame.camera_at(-frame.shutter / 2), frame.size),
      closing_(frame.camera_at(frame.shutter / 2), frame.size) {
    if (layer.billboard != nullptr) {
        sets_ = layer.particles().find_component("sprite");
        rates_ = layer.particles().find_component("sprite_rate");
        frames_ = layer.particles().find_component("sprite_frame");
        orientations_ = layer.billboard->turning.orientations_of(layer.particles());
    } else if (layer.stretches() != nullptr) {
        stretches_ = layer.stretches();
        orientations_ = layer.particles().find<QuaternionColumn>(attribute_name::orientation);
    }
}

bool StrokeMaker::is_needed(const Frame& frame, const SpriteLayer& layer) {
    return frame.shutter > 0 || frame.camera.aperture > 0 || layer.segments != nullptr || layer.billboard != nullptr ||
           layer.hardness() > 1 || layer.stretches() != nullptr;
}

std::optional<StrokeMaker::Sweep> StrokeMaker::project(const Ends& ends, Sprite& sprite, Stroke& stroke) const {
    const Vec3 position = ends.position;
    const Vec3 start = layer_.segments != nullptr ? layer_.segments->tail_position[ends.index] : position;
    const Vec3 drift = frame_.shutter > 0 ? frame_.shutter / 2 * layer_.particles().velocity[ends.index] : Vec3{};
    Vec3 head = closing_.view_from_world.point(position + drift);
    Vec3 tail = opening_.view_from_world.point(start - drift);
    if (!(std::max(head.z, tail.z) > 0)) {
        return std::nullopt;
    }
    keep_ahead(head.z < tail.z ? head : tail, head.z < tail.z ? tail : head);
    stroke.motion = closing_.pixel_of(head) - opening_.pixel_of(tail);
    stroke.depth_change = head.z - tail.z;
    sprite.center = closing_.pixel_of(head) - 0.5F * stroke.motion;
    sprite.depth = (head.z + tail.z) / 2;

    const float scale = now_.scale_at(sprite.depth);
    Sweep sweep{scale * ends.radius,
                scale * frame_.camera.aperture / 2 * std::abs(1 - sprite.depth / frame_.camera.focus)};
    if (layer_.segments != nullptr) {
        const Vec3 still = closing_.view_from_world.point(start + drift);
        sweep.length = frame_.shutter > 0 && still.z > head.z / 20
                           ? length(closing_.pixel_of(head) - closing_.pixel_of(still))
                           : length(stroke.motion);
    }
    if (stretches_ != nullptr) {
        stretch(ends.index, sweep, stroke);
    }
    return sweep;
}

/// An ellipse is drawn as a disc that is swept along its major axis, with the same second moments and total weight. A
/// disc of radius r has a variance of r² / 8, and a path of length l adds l² / 12 along itself.
void StrokeMaker::stretch(std::size_t index, Sweep& sweep, Stroke& stroke) const {
    const Affine axes =
        normalized((*orientations_)[index]).rotation() * Affine::scaling((*stretches_)[index].as<double>());
    // The xx, xy and yy of the ellipse's matrix, whose eigenvalues are its squared radii.
    Vec3 moments;
    const auto add = [&](Vec2 axis) { moments += Vec3{axis.x * axis.x, axis.x * axis.y, axis.y * axis.y}; };
    for (const Vec3d axis : {axes.x, axes.y, axes.z}) {
        add(sweep.radius * on_screen(index, axis.as<float>()));
    }
    const float area = std::sqrt(std::max(moments.x * moments.z - moments.y * moments.y, 0.F));
    add(std::sqrt(8.F / 12) * stroke.motion);
    const float half_gap = length({(moments.x - moments.z) / 2, moments.y});
    const float major = (moments.x + moments.z) / 2 + half_gap;
    const Vec2 along = moments.x > moments.z ? Vec2{major - moments.z, moments.y} : Vec2{moments.y, major - moments.x};
    stroke.motion = length(along) > 0 ? std::sqrt(12.F / 8 * 2 * half_gap) / length(along) * along : Vec2{};
    stroke.depth_change = 0;
    sweep.radius = std::sqrt(std::max(major - 2 * half_gap, 1e-6F * major));
    sweep.gain = area / (sweep.radius * sweep.radius);
}

float StrokeMaker::shape_disc(const Sweep& sweep, Sprite& sprite, Stroke& stroke) const {
    // Narrower than this, the sum of its weights would change as it crossed pixel centres. Along a path that evens out.
    const float path = length(stroke.motion);
    const float minimum = mix(1.5F, 1.1F, saturate(path / 4));
    const float sharp =
        sweep.radius < 2 ? std::sqrt(mix(minimum * minimum, 4.F, sweep.radius * sweep.radius / 4)) : sweep.radius;
    const float own_hardness = layer_.hardness();
    // A slight blur adds its variance. A wide one is a flat disc, with an edge as soft as the sprite.
    const float rim = 1.8F * sharp;
    sprite.radius = std::sqrt(sharp * sharp + sweep.blur * sweep.blur * (1 + rim / (sweep.blur + rim)));
    stroke.hardness = held_hardness(std::max(own_hardness * sharp / sprite.radius, sprite.radius / (2.6F * sharp)));
    stroke.extent = {std::abs(stroke.motion.x) / 2 + sprite.radius, std::abs(stroke.motion.y) / 2 + sprite.radius};

    const float shrunk = sweep.radius / sprite.radius;
    const float dimming = sweep.gain * shrunk * shrunk * fill_of(own_hardness) / fill_of(stroke.hardness);
    if (layer_.segments == nullptr) {
        return dimming;
    }
    // A piece of path is not spread thin by its length: its middle line has the particle's own alpha.
    const float widths = sweep.length / (16.F / 15 * sweep.radius);
    return dimming * (layer_.is_streak ? std::max(widths, 1.F) : widths);
}

Vec2 StrokeMaker::on_screen(std::size_t index, Vec3 direction) const {
    const Vec3 seen = now_.view_from_world.point(layer_.particles().position[index]);
    const Vec3 turned = now_.view_from_world.vector(direction);
    const Vec3 sideways = now_.is_orthographic ? turned : turned - turned.z / seen.z * seen;
    return {sideways.x, sideways.y};
}

StrokeMaker::Card StrokeMaker::card_of(std::size_t index, float degrees, float min_thickness) const {
    const SinCos turn = sin_cos_degrees(degrees);
    if (orientations_ == nullptr) {
        const Vec2 heading =
            layer_.billboard->turning.align ? on_screen(index, layer_.particles().velocity[index]) : Vec2{};
        const float speed = length(heading);
        const Vec2 top = speed > 0 ? Vec2{heading.x / speed, heading.y / speed} : Vec2{0, -1};
        const Vec2 up{turn.cos * top.x + turn.sin * top.y, turn.cos * top.y - turn.sin * top.x};
        return {{-up.y, up.x}, up, {-up.y, up.x}, up};
    }
    const Quaternion orientation = normalized((*orientations_)[index]);
    Vec2 right = on_screen(index, orientation.rotate(Vec3{turn.cos, turn.sin, 0}));
    Vec2 up = on_screen(index, orientation.rotate(Vec3{-turn.sin, turn.cos, 0}));
    const auto signed_area = [&] { return right.x * up.y - right.y * up.x; };
    const float true_area = std::abs(signed_area());
    if (true_area < min_thickness) {
        // Edge-on it would slip between the pixels. It is blended toward the nearest card that faces the camera, which
        // is the rotation in the polar decomposition of its axes.
        const float side = signed_area() > 0 ? 1 : -1;
        const Vec2 sum = right + side * Vec2{up.y, -up.x};
        const Vec2 facing = 1 / length(sum) * sum;
        const float blend = (min_thickness - true_area) / (1 - true_area);
        right = mix(right, facing, blend);
        up = mix(up, side * Vec2{-facing.y, facing.x}, blend);
    }
    const float area = signed_area();
    return {right,
            up,
            1 / area * Vec2{up.y, -up.x},
            1 / area * Vec2{-right.y, right.x},
            std::abs(area),
            true_area / std::abs(area)};
}

float StrokeMaker::shape_picture(const Sweep& sweep, std::size_t index, Sprite& sprite, Stroke& stroke,
                                 float& gain) const {
    constexpr float max_taps = 12;
    const auto held = [](float value, float maximum) { return value > 0 ? std::min(value, maximum) : 0; };
    const Particles& particles = layer_.particles();
    Random random = random_of(*layer_.source, index);
    const BillboardStyle& style = *layer_.billboard;
    const float rotation = style.turning.rotation.draw(frame_.time, random);
    const float degrees =
        rotation + static_cast<float>(std::fmod(DrawnRate(style.turning.spin, random).integral(0, frame_.time), 360));
    const auto value_of = [index](const std::optional<AttributeComponent>& column) {
        return static_cast<float>((*column)[index]);
    };
    const std::uint32_t chance = random.bits();
    const std::size_t set =
        (sets_ ? static_cast<std::size_t>(held(value_of(sets_), 1e6F)) : chance) % style.textures.size();
    const FlipbookSettings& settings = style.textures[set];
    const Flipbooks::Book& book = frame_.flipbooks->books()[layer_.source->first_flipbook + set];

    const auto count = static_cast<float>(book.frames);
    const float age = particles.age[index];
    const DrawnRate rate(settings.rate, random);
    float played = frames_                    ? value_of(frames_)
                   : rates_                   ? age * value_of(rates_)
                   : settings.rate.is_keyed() ? static_cast<float>(rate.integral(frame_.time - age, frame_.time))
                                              : age * rate.at(0);
    played = settings.over_life ? held(age / particles.life[index], 1) * (count - 1) : played;
    played += settings.shuffle ? count * random.uniform() : 0;
    played = settings.loop ? held(played - count * std::floor(played / count), count) : held(played, count - 1);
    const auto frame = static_cast<int>(played);

    const float path = length(stroke.motion);
    stroke.blur = sweep.blur > min_blur ? sweep.blur : 0;
    stroke.taps = std::floor(held(std::max(path / 1.5F, 3 * stroke.blur), max_taps - 1)) + 1;
    // Each tap stands for the gap to the next, and so reads a mip level that coarse.
    const float gap = std::max({1.F, path / stroke.taps, 1.8F * stroke.blur / std::sqrt(stroke.taps)});
    sprite.radius = std::max(sweep.radius, gap / std::min(book.aspect, 1.F));
    const Vec2 half{book.aspect * sprite.radius, sprite.radius};
    const Card card = card_of(index, degrees, std::min(1.5F * gap / std::min(half.x, half.y), 1.F));
    const float texels =
        std::max(static_cast<float>(book.side) * gap / (2 * std::sqrt(half.x * half.y * card.area)), 1.F);
    const int level = std::bit_width(static_cast<unsigned>(held(texels, static_cast<float>(book.side)))) - 1;
    stroke.side = static_cast<float>(book.side >> std::max(level, 0));
    stroke.next_level_weight = stroke.side > 1 ? saturate(texels * stroke.side / static_cast<float>(book.side) - 1) : 0;
    stroke.next_frame_weight = book.frames > 1 ? played - static_cast<float>(frame) : 0;
    stroke.first_texels = {book.start_of(frame % book.frames, std::max(level, 0)),
                           book.start_of((frame + 1) % book.frames, std::max(level, 0))};
    stroke.u_axis = 0.5F / half.x * card.dual_right;
    stroke.v_axis = -0.5F / half.y * card.dual_up;
    stroke.keeps_color = keeps_color_ ? 1 : 0;
    // Blending with the empty border reaches half a texel of the coarser level beyond the picture.
    const Vec2 reach = (1 + 2 / stroke.side) * half;
    stroke.extent = {
        std::abs(card.right.x) * reach.x + std::abs(card.up.x) * reach.y + std::abs(stroke.motion.x) / 2 + stroke.blur,
        std::abs(card.right.y) * reach.x + std::abs(card.up.y) * reach.y + std::abs(stroke.motion.y) / 2 + stroke.blur};
    gain = keeps_color_ ? book.gain : 1;
    return sweep.radius / sprite.radius * sweep.radius / sprite.radius * card.dimming;
}

StrokeMaker::Result StrokeMaker::make(const Ends& ends, Sprite& sprite, Stroke& stroke) const {
    constexpr float widest = 1e7F;
    Sprite made;
    Stroke shape;
    const std::optional<Sweep> sweep = project(ends, made, shape);
    const bool is_sound = sweep && sweep->radius > 0 && sweep->radius + sweep->blur + length(shape.motion) < widest;
    if (!is_sound) {
        return Result::hidden;
    }
    const bool is_picture = layer_.billboard != nullptr;
    const bool is_hard = layer_.hardness() > 1;
    if (!is_picture && !is_hard && layer_.segments == nullptr && stretches_ == nullptr &&
        std::max(sweep->blur, length(shape.motion)) < min_blur) {
        return Result::round;
    }
    float gain = 1;
    const float dimming =
        (is_picture ? shape_picture(*sweep, ends.index, made, shape, gain) : shape_disc(*sweep, made, shape)) *
        std::min(made.depth / ends.radius, 1.F);
    const auto paint_of = [&](Rgba color) {
        const float alpha = dimming * saturate(color.alpha);
        return Rgba{gain * alpha * color.color, hides_ ? alpha : 0};
    };
    made.paint = paint_of(ends.head);
    shape.tail_paint = paint_of(ends.tail);
    const Vec2 miss = made.center - now_.half_size();
    // Each test fails for a NaN.
    const bool shows = std::abs(miss.x) < now_.half_size().x + shape.extent.x &&
                       std::abs(miss.y) < now_.half_size().y + shape.extent.y &&
                       dimming * (ends.head.alpha + ends.tail.alpha) > 0 &&
                       is_finite(1e6F * (made.paint.color + shape.tail_paint.color));
    if (!shows) {
        return Result::hidden;
    }
    sprite = made;
    stroke = shape;
    return Result::shaped;
}

}  // namespace mote
