// A procedural leaf: a serrated B-spline outline, filled with a network of veins (see network.h). It is grown flat and
// at unit length, and then bent and scaled.
#include "procedural/leaf.h"

#include "math/math.h"
#include "math/spline.h"
#include "mesh/primitives.h"
#include "os/parallel.h"
#include "procedural/point_index.h"

namespace mote {
namespace {

float angle_of(Vec3 position) {
    return angle_degrees(std::abs(position.x), position.y);
}

/// The edge of the right half, at even steps from the tip to the stalk.
class Margin {
public:
    explicit Margin(const LeafSettings& settings) {
        constexpr int steps = 360;
        std::vector<Vec3> controls{{0, 1, 0}};
        std::ranges::transform(settings.outline.rbegin(), settings.outline.rend(), std::back_inserter(controls),
                               [](Vec2 point) { return Vec3{point.x, point.y, 0}; });
        controls.emplace_back();
        const std::vector<Vec3> curve = sample_b_spline(controls, 64);
        std::vector<float> distances{0};
        for (std::size_t index = 1; index < curve.size(); ++index) {
            distances.push_back(distances.back() + length(curve[index] - curve[index - 1]));
        }
        for (int step = 0; step < steps; ++step) {
            const float fraction = static_cast<float>(step) / steps;
            const auto after = std::ranges::upper_bound(distances, fraction * distances.back()) - distances.begin();
            const Vec3 point =
                mix(curve[after - 1], curve[after],
                    (fraction * distances.back() - distances[after - 1]) / (distances[after] - distances[after - 1]));
            // Serrations, which lean toward the tip.
            const float phase = fraction * static_cast<float>(settings.teeth);
            const float cut = std::min(phase - std::floor(phase), 4 * (std::ceil(phase) - phase));
            points_.push_back((1 - (1 - fraction) * fraction * cut * 2.4F / static_cast<float>(settings.teeth + 8)) *
                              point);
            angles_.push_back(std::max(angle_of(point), angles_.empty() ? 0 : angles_.back()));
            half_.include(point);
        }
    }

    const std::vector<Vec3>& points() const { return points_; }
    const Box& half() const { return half_; }

    bool holds(Vec3 position) const {
        const auto after =
            static_cast<std::size_t>(std::ranges::upper_bound(angles_, angle_of(position)) - angles_.begin());
        return after < points_.size() &&
               length(position) < std::min(length(points_[after - 1]), length(points_[after]));
    }

private:
    std::vector<Vec3> points_;
    std::vector<float> angles_;
    Box half_;
};

Sowing sow(const LeafSettings& settings, const Margin& margin, RandomKey key) {
    Sowing sowing{.seeds = {{0, 0.985F, 0}},
                  .ribs = 2 * static_cast<std::size_t>(settings.ribs),
                  .foot = {0, -settings.stalk, 0},
                  .key = key};
    Random random(key.child("seeds"), 0);
    for (std::size_t rib = 0; rib < sowing.ribs; ++rib) {
        const float fraction = 0.06F + 0.76F * (static_cast<float>(rib) + 0.5F + 0.3F * random.symmetric()) /
                                           static_cast<float>(sowing.ribs);
        const Vec3 point =
            margin.points()[static_cast<std::size_t>(fraction * static_cast<float>(margin.points().size()))];
        sowing.seeds.push_back(Vec3{rib % 2 == 0 ? 0.975F : -0.975F, 0.975F, 0} * point);
    }
    const Box& half = margin.half();
    std::size_t tried = 0;
    for (; std::ssize(sowing.seeds) < settings.seeds; ++tried) {
        if (tried > 1000 * (sowing.seeds.size() + 10)) {
            throw InputError("its outline has hardly any room inside");
        }
        const Vec3 position{half.high.x * random.symmetric(), mix(half.low.y, half.high.y, random.uniform()), 0};
        if (margin.holds(position)) {
            sowing.seeds.push_back(position);
        }
    }
    sowing.seeds.resize(settings.seeds);
    sowing.step =
        std::max(0.35F * std::sqrt(2 * half.high.x * half.size().y / static_cast<float>(settings.seeds + 1000)), 1e-4F);
    return sowing;
}

/// Bends and scales a point of the flat leaf, which folds along the midrib, droops toward the tip and ripples at the
/// edge.
Vec3 bent(const LeafSettings& settings, Vec3 position) {
    const float fold = std::sqrt(position.x * position.x + 1e-4F) - 2 * position.x * position.x;
    const float ripple = 0.5F * position.x * position.x * sin_cos_degrees(1100 * position.y + 300 * position.x).sin;
    const float droop = (position.y - 0.3F) * (position.y - 0.3F) - 0.09F;
    return settings.length * (position + Vec3{0, 0, settings.curl * (fold + ripple - droop)});
}

/// The blade's mesh: a fan about the stalk, paler near the veins and raised between the thick ones.
Part blade_of(const LeafSettings& settings, const Margin& margin, const Network& veins, float step) {
    constexpr std::uint32_t rings = 200;
    std::vector<Vec3> edge(margin.points().rbegin(), margin.points().rend());
    std::ranges::transform(margin.points().begin() + 1, margin.points().end(), std::back_inserter(edge),
                           [](Vec3 point) { return Vec3{-1, 1, 1} * point; });
    std::vector<Vec3> positions(edge.size() * (rings + 1));
    std::vector<Rgba> colors(positions.size());
    const PointIndex index(veins.positions);
    parallel_items(positions.size(), [&](std::size_t vertex) {
        const Vec3 position = static_cast<float>(vertex % (rings + 1)) / rings * edge[vertex / (rings + 1)];
        const auto gap = [&](std::uint32_t min_area) {
            const auto is_thick = [&](std::uint32_t node) { return node == 0 || veins.areas[node] >= min_area; };
            return length(veins.positions[*index.nearest(position, is_thick)] - position) / step;
        };
        const float to_thick = gap(24);
        const float puff = 1 - exponential(-to_thick * to_thick / 40);
        positions[vertex] = bent(settings, position + Vec3{0, 0, 0.2F * step * (puff - 1)});
        colors[vertex] = {mix(settings.blade_color, settings.vein_color,
                              0.2F * exponential(-to_thick / 3.5F) + 0.05F * (1 - position.y)),
                          1};
    });
    std::vector<Triangle> triangles;
    for (std::uint32_t vertex = 0; vertex + rings + 1 < positions.size(); ++vertex) {
        if (const std::uint32_t ring = vertex % (rings + 1); ring < rings) {
            triangles.push_back({vertex, vertex + 1, vertex + rings + 2});
            if (ring > 0) {
                triangles.push_back({vertex, vertex + rings + 2, vertex + rings + 1});
            }
        }
    }
    Part blade = std::move(smooth_mesh(std::move(positions), std::move(triangles)).parts[0]);
    blade.colors = std::move(colors);
    return blade;
}

}  // namespace

void LeafSettings::declare(Parameters& parameters) {
    parameters.add("seeds", seeds,
                   {"Number of seed points in the blade. Each becomes the end of one vein.", "", between(1, 2e6)});
    parameters.add("length", length, {"Length of the blade, from the stalk to the tip.", "m", above(0, 1e4)});
    parameters.add("outline", outline,
                   About{"Control points of the blade's right edge, from the stalk at [0, 0] to the tip at [0, 1], "
                         "leaving out both ends. The left edge is its mirror image.",
                         "", between(-4, 4)}
                       .otherwise("an oval with a point"));
    parameters.add("teeth", teeth, {"Number of teeth along each edge of the blade.", "", between(0, 60)});
    parameters.add("ribs", ribs,
                   {"Number of pairs of side veins, which run from the edge to the midrib.", "", between(0, 200)});
    parameters.add("stalk", stalk, {"Length of the stalk, as a fraction of the blade's length.", "", between(0, 10)});
    parameters.add("thickness", thickness,
                   {"Diameter of the stalk, as a fraction of the blade's length.", "", above(0, 1)});
    parameters.add("curl", curl,
                   {"How much the blade folds, droops and ripples. At 0 it is flat; negative values bend it in the "
                    "opposite direction.",
                    "", between(-2, 2)});
    branching.declare(parameters);
    parameters.add("blade_color", blade_color, about_color("Colour of the blade between the veins."));
    parameters.add("vein_color", vein_color, about_color("Colour of the veins and the stalk."));
}

void LeafSettings::check(const Json& json) const {
    if (outline.empty()) {
        json.at("outline").expected("at least one point");
    }
    float before = 180;
    for (std::size_t index = 0; index < outline.size(); ++index) {
        const float angle = angle_degrees(outline[index].x, outline[index].y);
        if (angle <= 0 || angle > std::exchange(before, angle)) {
            json.at("outline").items()[index].location.fail(
                "each point must be right of the midrib, and farther round toward the tip than the last, so that the "
                "stalk is in sight of it");
        }
    }
}

Plant grow_leaf(const LeafSettings& settings, RandomKey key) {
    const Margin margin(settings);
    const Sowing sowing = sow(settings, margin, key);
    Network veins = grow_network(sowing, settings.branching, [&](Vec3 position) { return margin.holds(position); });
    Part blade = blade_of(settings, margin, veins, sowing.step);
    std::ranges::transform(veins.positions, veins.positions.begin(),
                           [&](Vec3 position) { return bent(settings, position); });
    Plant plant(std::move(veins));
    plant.add_tubes("veins", settings.length * settings.thickness / 2, {settings.vein_color, settings.vein_color}, 0);
    plant.add_fixed("blade", std::move(blade));
    return plant;
}

}  // namespace mote
