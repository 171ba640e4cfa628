#include "shot/overlay.h"

#include "math/math.h"

namespace mote {
namespace {

constexpr Vec3 grid_color{0.25F, 0.25F, 0.25F};
constexpr Vec3 domain_color{0.1F, 0.55F, 1};
constexpr Vec3 emitter_color{0.1F, 1, 0.15F};
constexpr Vec3 zone_color{1, 0.15F, 0.1F};
constexpr Vec3 path_color{1, 0.15F, 1};
constexpr Vec3 light_color{1, 0.8F, 0.05F};

void blend(Vec2i pixel, Vec3 color, float alpha, Image& picture) {
    if (pixel.x >= 0 && pixel.y >= 0 && pixel.x < picture.size.x && pixel.y < picture.size.y) {
        picture.at(pixel.x, pixel.y) = over({alpha * color, alpha}, picture.at(pixel.x, pixel.y));
    }
}

/// Draws lines of the world into a picture, with smooth edges.
class Pen {
public:
    Pen(const Frame& frame, Image& picture)
        : view_(frame.camera, frame.size),
          scale_{static_cast<float>(picture.size.x) / static_cast<float>(frame.size.x),
                 static_cast<float>(picture.size.y) / static_cast<float>(frame.size.y)},
          picture_(picture) {}

    /// Returns the highest pixel that it drew, if any.
    std::optional<Vec2> draw(const Guides& guides, Vec3 color, float alpha) {
        highest_.reset();
        for (const std::vector<Vec3>& line : guides.lines) {
            for (std::size_t index = 1; index < line.size(); ++index) {
                draw(view_.view_from_world.point(line[index - 1]), view_.view_from_world.point(line[index]), color,
                     alpha);
            }
        }
        return highest_;
    }

private:
    void draw(Vec3 from, Vec3 to, Vec3 color, float alpha) {
        constexpr float nearest = 1e-3F;
        if (from.z < to.z) {
            std::swap(from, to);
        }
        if (!(from.z > nearest) || !is_finite(from + to)) {
            return;
        }
        to = to.z < nearest ? mix(from, to, (from.z - nearest) / (from.z - to.z)) : to;
        const Vec2 a = scale_ * view_.pixel_of(from);
        const Vec2 b = scale_ * view_.pixel_of(to);
        // One step for each pixel of the longer axis, shared between the two nearest pixels of the other (Wu 1991).
        const bool is_steep = std::abs(b.y - a.y) > std::abs(b.x - a.x);
        const auto turned = [&](auto point) { return is_steep ? decltype(point){point.y, point.x} : point; };
        const Vec2 start = turned(a);
        const Vec2 end = turned(b);
        const Vec2i size = turned(picture_.size);
        const auto held = [&](float x) {
            return static_cast<int>(std::clamp(x + 0.5F, 0.F, static_cast<float>(size.x)));
        };
        for (int step = held(std::min(start.x, end.x)); step < held(std::max(start.x, end.x)); ++step) {
            const float across =
                mix(start.y, end.y, (static_cast<float>(step) + 0.5F - start.x) / (end.x - start.x)) - 0.5F;
            if (across > -1 && across < static_cast<float>(size.y)) {
                const float low = std::floor(across);
                blend(turned(Vec2i{step, static_cast<int>(low)}), color, alpha * (1 - across + low), picture_);
                blend(turned(Vec2i{step, static_cast<int>(low) + 1}), color, alpha * (across - low), picture_);
                const Vec2 pixel = turned(Vec2{static_cast<float>(step), across});
                highest_ = !highest_ || pixel.y < highest_->y ? pixel : *highest_;
            }
        }
    }

    View view_;
    Vec2 scale_;
    Image& picture_;
    std::optional<Vec2> highest_;
};

/// Eight points are the corners of a box, which may be turned. Any others get the box around them.
Guides guides_of_outline(const std::vector<Vec3>& points, float marker) {
    Guides guides;
    Box bounds;
    std::ranges::for_each(points, [&](Vec3 point) { bounds.include(point); });
    if (!points.empty() && largest(bounds.size()) < marker) {
        guides.add_sphere(bounds.center(), marker);
    } else if (points.size() == 8) {
        const auto edge = [&](int corner) { return (points[corner] - points[0]).as<double>(); };
        guides.world_from_local = {edge(1), edge(2), edge(4), points[0].as<double>()};
        guides.add_box({{}, Vec3::all(1)});
    } else {
        guides.add_box(bounds);
    }
    return guides;
}

/// A light from far away is an arrow toward `focus`.
Guides guides_of_lamp(const Lamp& lamp, Vec3 focus, float marker) {
    Guides guides;
    if (!lamp.position) {
        guides.add_arrow(focus - 14 * marker * lamp.direction, focus - 7 * marker * lamp.direction);
        return guides;
    }
    const Vec3 place = *lamp.position;
    if (const auto [a, b] = lamp.half_sides; lamp.is_rectangle()) {
        guides.add_line(std::array{place + a + b, place + a - b, place - a - b, place - a + b, place + a + b});
    } else {
        guides.add_sphere(place, std::max(lamp.radius, marker));
    }
    if (lamp.is_rectangle() || lamp.outer_cosine > -1) {
        guides.add_arrow(place, place + 7 * marker * lamp.direction);
    }
    return guides;
}

Guides metre_grid(Vec3 focus) {
    constexpr int reach = 10;
    Guides guides{Affine::translation({std::round(focus.x), 0, std::round(focus.z)})};
    for (int line = -reach; line <= reach; ++line) {
        const auto at = static_cast<float>(line);
        guides.add_line(std::array{Vec3{at, 0, -reach}, Vec3{at, 0, reach}});
        guides.add_line(std::array{Vec3{-reach, 0, at}, Vec3{reach, 0, at}});
    }
    return guides;
}

using Show = FunctionRef<void(const Guides& guides, Vec3 color, const std::string& label)>;

void show_motion(const std::string& name, const MotionRules& motion, const World& world, double time, Show show) {
    for (std::size_t index = 0; index < motion.forces.size(); ++index) {
        const Force& force = *motion.forces[index];
        Guides zones{force.parent() ? world.transform_of(force.parent()->text).world_from_model(time) : Affine{}};
        Guides own = zones;
        force.add_guides(time, zones, own);
        show(zones, zone_color, fmt::format("{}.forces[{}]", name, index));
        show(own, path_color, fmt::format("{}.forces[{}]", name, index));
    }
    Guides kills;
    std::ranges::for_each(motion.kill.where, [&](const auto& zone) { zone->add_guides(time, kills); });
    show(kills, zone_color, name + ".kill");
    Guides gates;
    std::ranges::for_each(motion.teleports, [&](const Teleport& gate) { gate.where->add_guides(time, gates); });
    show(gates, zone_color, name + ".teleports");
}

}  // namespace

void Overlay::draw_guides(const Scene& scene, const World& world, const Frame& frame, Image& picture) {
    Pen pen(frame, picture);
    // The camera is taken to look at the point of its axis that is nearest to the origin, or else 5 m ahead.
    const View view(frame.camera, frame.size);
    const double depth = view.view_from_world.origin.z > 0.01 ? view.view_from_world.origin.z : 5;
    const Vec3 focus = view.view_from_world.inverse().point(Vec3d{0, 0, depth}).as<float>();
    const float marker = 0.025F * static_cast<float>(frame.size.y) / view.scale_at(static_cast<float>(depth));
    const auto show = [&](const Guides& guides, Vec3 color, const std::string& label) {
        if (const std::optional<Vec2> top = pen.draw(guides, color, 1)) {
            draw_label(label, *top + Vec2{3, -18}, color, picture);
        }
    };
    pen.draw(metre_grid(focus), grid_color, 0.7F);
    for (const auto& [name, flow] : world.flows) {
        show(guides_of_outline(flow->outline(world, frame.time), marker), domain_color, name);
    }
    for (const auto& [name, system] : scene.systems) {
        for (const std::shared_ptr<const Emitter>& emitter : system.rules.emitters) {
            show(guides_of_outline(emitter->outline(world, frame.time), marker), emitter_color, name);
        }
        show_motion(name, system.rules.motion, world, frame.time, show);
    }
    for (const Lamp& lamp : frame.lamps) {
        if (lamp.spread == 0) {
            show(guides_of_lamp(lamp, focus, marker), light_color, "light " + frame.light_names[lamp.light]);
        }
    }
}

void Overlay::draw_label(const std::string& text, Vec2 corner, Vec3 color, Image& picture) {
    constexpr double pixels_per_em = 13;
    const Lettering& letters =
        labels_.contains(text) ? labels_.at(text) : labels_[text] = lettering_of(text, pixels_per_em);
    const Vec2i size = letters.size + Vec2i{4, 4};
    const Vec2i first{std::max(std::min(static_cast<int>(corner.x), picture.size.x - size.x), 0),
                      std::max(static_cast<int>(corner.y), 0)};
    for (int y = 0; y < size.y; ++y) {
        for (int x = 0; x < size.x; ++x) {
            blend(first + Vec2i{x, y}, {}, 0.8F, picture);
            const float coverage = letters.at(x - 2, size.y - 3 - y);
            blend(first + Vec2i{x, y}, color, coverage * coverage, picture);
        }
    }
}

}  // namespace mote
