#include "mesh/burning.h"

#include <map>

#include "math/math.h"
#include "os/parallel.h"

namespace mote {

void Charring::declare(Parameters& parameters) {
    parameters.add("color", color, about_color("Multiplies the colour of the surface where it has burnt."));
    parameters.add("glow", glow, about_color("Light that the brightest embers give off. Values may exceed 1."));
    parameters.add("cooling", cooling, {"Rate at which the embers die once the flames are out.", "1/s", at_least(0)});
}

Burning::Burning(const Mesh& rest, float spacing, Ignition ignition, float life,
                 FunctionRef<std::vector<float>(const std::vector<Vec3>&)> grain)
    : rest_(rest.corners()), ignition_(std::move(ignition)), life_(life), parts_(rest.parts.size()) {
    std::vector<float> times;
    std::vector<float> grains;
    const Erosion fine(rest, spacing, false, [&](const std::vector<Vec3>& points) {
        times.resize(points.size());
        parallel_items(points.size(), [&](std::size_t point) { times[point] = ignition_(points[point]); });
        grains = grain(points);
        return Erosion::Sweep{times};
    });
    std::uint32_t root = 0;
    for (std::size_t number = 0; number < parts_.size(); ++number) {
        FinePart& part = parts_[number];
        // The model's own vertices stay shared between its triangles.
        std::vector<std::optional<std::uint32_t>> own(rest.parts[number].positions.size());
        for (std::uint32_t triangle = 0; triangle < rest.parts[number].triangles.size(); ++triangle) {
            std::map<std::uint32_t, std::optional<std::uint32_t>> added;
            fine.for_each_leaf(root++, [&](const std::array<Erosion::Corner, 3>& corners) {
                Triangle& leaf = part.triangles.emplace_back();
                for (int slot = 0; slot < 3; ++slot) {
                    const auto [point, weights] = corners[slot];
                    std::optional<std::uint32_t>& known =
                        largest(weights) == 1 ? own[rest.parts[number].triangles[triangle][weights.x == 1   ? 0
                                                                                           : weights.y == 1 ? 1
                                                                                                            : 2]]
                                              : added[point];
                    if (!known) {
                        known = part.vertices.size();
                        part.vertices.push_back({triangle, weights, times[point], grains[point]});
                    }
                    leaf[slot] = *known;
                }
            });
        }
    }
}

float Burning::flame_at(std::uint32_t triangle, Vec3 weights, double time) const {
    constexpr float kindling = 0.12F;
    constexpr float dying = 0.6F;
    const auto& [first, second, third] = rest_[triangle];
    const float progress =
        (static_cast<float>(time) - ignition_(weights.x * first + weights.y * second + weights.z * third)) / life_;
    return smoothstep(progress / kindling) * smoothstep((1 - progress) / dying);
}

Mesh Burning::charred(const Mesh& pose, double time, const Charring& look) const {
    MOTE_ASSERT(pose.parts.size() == parts_.size());
    // In fractions of a point's time in flames. It browns just before it catches, and the front glows as it passes.
    constexpr float scorching = 0.1F;
    constexpr float blackening = 0.22F;
    constexpr float front_width = 0.05F;
    constexpr Vec3 scorched{0.45F, 0.24F, 0.1F};
    Mesh mesh{pose.materials};
    for (std::size_t number = 0; number < parts_.size(); ++number) {
        const Part& source = pose.parts[number];
        const std::vector<Vertex>& vertices = parts_[number].vertices;
        Part& part = mesh.parts.emplace_back(
            Part{.material = source.material, .triangles = parts_[number].triangles, .nodes = source.nodes});
        const auto refine = [&](const auto& from, auto& to) {
            to.resize(from.empty() ? 0 : vertices.size());
            parallel_items(to.size(), [&](std::size_t vertex) {
                to[vertex] = interpolated(from, source.triangles[vertices[vertex].triangle], vertices[vertex].weights);
            });
        };
        refine(source.positions, part.positions);
        refine(source.normals, part.normals);
        refine(source.velocities, part.velocities);
        refine(source.colors, part.colors);
        part.uv_sets.resize(source.uv_sets.size() + 1);
        for (std::size_t set = 0; set < source.uv_sets.size(); ++set) {
            refine(source.uv_sets[set], part.uv_sets[set]);
        }
        part.colors.resize(vertices.size(), opaque_white);
        part.uv_sets.back().resize(vertices.size());
        parallel_items(vertices.size(), [&](std::size_t vertex) {
            const float age = static_cast<float>(time) - vertices[vertex].ignition;
            const float progress = age / life_;
            const float grain = vertices[vertex].grain;
            const Vec3 tint = mix(mix(Vec3::all(1), scorched, smoothstep(progress / scorching + 1)), look.color,
                                  smoothstep(progress / blackening));
            part.colors[vertex].color = tint * part.colors[vertex].color;
            const float front = std::max(1 - std::abs(progress / front_width - 1), 0.F) * (0.5F + 0.5F * grain);
            const float heat =
                smoothstep(progress / blackening) * exponential(-look.cooling * std::max(age - life_, 0.F));
            part.uv_sets.back()[vertex] = {std::max(front, saturate(2.5F * grain * (0.6F + 0.4F * heat) - 1.5F)) *
                                               saturate(progress / front_width),
                                           0.5F};
        });
        // A material has one emission, so one that glows of itself shows no embers.
        if (pose.materials[source.material].emission == Vec3{} && look.glow != Vec3{}) {
            part.material = mesh.materials.size();
            Material& material = mesh.materials.emplace_back(pose.materials[source.material]);
            material.emission = look.glow;
            material.emission_map = glow_ramp(source.uv_sets.size());
        }
    }
    return mesh;
}

}  // namespace mote
