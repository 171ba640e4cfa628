#include "procedural/plant.h"

#include "base/assert.h"
#include "math/math.h"
#include "os/parallel.h"
#include "simd/noise.h"

namespace mote {
namespace {

/// Splits the network into chains of nodes, ordered outward. Each starts at the node that it branches from, and follows
/// the thickest child at every fork.
std::vector<std::vector<std::uint32_t>> limbs_of(const Network& network) {
    std::vector<std::uint32_t> heirs(network.size());
    for (std::uint32_t node = 1; node < network.size(); ++node) {
        std::uint32_t& heir = heirs[network.parents[node]];
        heir = heir == 0 || network.areas[node] > network.areas[heir] ? node : heir;
    }
    std::vector<std::vector<std::uint32_t>> limbs;
    for (std::uint32_t first = 1; first < network.size(); ++first) {
        if (const std::uint32_t parent = network.parents[first]; parent == 0 || heirs[parent] != first) {
            limbs.push_back({parent});
            for (std::uint32_t node = first; node != 0; node = heirs[node]) {
                limbs.back().push_back(node);
            }
        }
    }
    return limbs;
}

void join_rings(std::uint32_t first, std::uint32_t sides, Part& part) {
    for (std::uint32_t side = 0; side < sides; ++side) {
        const std::uint32_t here = first + side;
        const std::uint32_t next = first + (side + 1) % sides;
        part.triangles.push_back({here, next, next + sides});
        part.triangles.push_back({here, next + sides, here + sides});
    }
}

void roughen(float radius, float roughness, std::span<const Vec3> centers, std::span<const std::uint32_t> nodes,
             Part& part) {
    Column3 positions(part.positions.size());
    for (std::size_t vertex = 0; vertex < positions.size(); ++vertex) {
        // Furrows run up and down.
        positions.set(vertex, Vec3{1, 0.2F, 1} * part.positions[vertex]);
    }
    const Column<float> noise = even_noise(positions, {radius / 4, 2, 0.6F});
    for (std::size_t vertex = 0; vertex < positions.size(); ++vertex) {
        const float change = roughness * (2 * noise[vertex] - 1);
        part.positions[vertex] = mix(centers[nodes[vertex]], part.positions[vertex], 1 + 0.2F * change);
        part.colors[vertex].color = min((1 + change) * part.colors[vertex].color, Vec3::all(1));
    }
}

}  // namespace

void Plant::add_part(const std::string& name, Part part, Role role, std::vector<std::uint32_t> nodes) {
    MOTE_ASSERT(role == Role::fixed || nodes.size() == part.positions.size());
    part.material = grown_.materials.size();
    grown_.materials.push_back({.name = name, .alpha_mode = AlphaMode::opaque});
    grown_.parts.push_back(std::move(part));
    growths_.emplace_back(role, std::move(nodes));
}

void Plant::add_fixed(const std::string& name, Part part) {
    add_part(name, std::move(part), Role::fixed, {});
}

void Plant::add_tubes(const std::string& name, float radius, std::pair<Vec3, Vec3> colors, float roughness) {
    const auto fraction_at = [&](std::uint32_t node) {
        return std::sqrt(static_cast<float>(network_.areas[node]) / static_cast<float>(network_.areas[0]));
    };
    Part part;
    std::vector<std::uint32_t> nodes;
    for (const std::vector<std::uint32_t>& limb : limbs_of(network_)) {
        const auto sides = static_cast<std::uint32_t>(3 + 29 * fraction_at(limb[1]));
        Vec3 across;
        float fraction = fraction_at(limb[1]);
        for (std::size_t ring = 0; ring < limb.size(); ++ring) {
            const auto position_of = [&](std::size_t at) {
                return network_.positions[limb[std::min(at, limb.size() - 1)]];
            };
            // A thick limb looks far ahead and narrows slowly, or its discs would cut one another at a fork.
            const float step = length(position_of(ring + 1) - position_of(ring));
            const auto reach = static_cast<std::size_t>(1 + std::min(radius * fraction / (step + 1e-20F), 8.F));
            const Vec3 direction = normalized(position_of(ring + reach) - position_of(ring - std::min(reach, ring)));
            across = normalized(across - dot(across, direction) * direction);
            across = across == Vec3{} ? perpendicular(direction) : across;
            fraction = mix(fraction, fraction_at(limb[std::max<std::size_t>(ring, 1)]), 1 / static_cast<float>(reach));
            if (ring > 0) {
                join_rings(part.positions.size() - sides, sides, part);
            }
            for (std::uint32_t side = 0; side < sides; ++side) {
                const SinCos turn = sin_cos_degrees(360.F * static_cast<float>(side) / static_cast<float>(sides));
                const Vec3 outward = turn.cos * across + turn.sin * cross(direction, across);
                part.positions.push_back(position_of(ring) +
                                         (ring + 1 < limb.size() ? radius * fraction : 0) * outward);
                part.normals.push_back(outward == Vec3{} ? Vec3{0, 1, 0} : outward);
                part.colors.push_back({mix(colors.first, colors.second, std::sqrt(fraction)), 1});
                nodes.push_back(limb[ring]);
            }
        }
        // The root's end is closed, so that the plant has an inside.
        for (std::uint32_t side = 2; limb[0] == 0 && limb[1] == 1 && side < sides; ++side) {
            part.triangles.push_back({0, side, side - 1});
        }
    }
    if (roughness > 0) {
        roughen(radius, roughness, network_.positions, nodes, part);
    }
    add_part(name, std::move(part), Role::tube, std::move(nodes));
}

void Plant::add_sprigs(const Part& sprig, int count, float size, std::pair<Vec3, Vec3> colors, RandomKey key) {
    Column3 positions(network_.tips.size());
    Box crown;
    for (std::size_t tip = 0; tip < positions.size(); ++tip) {
        positions.set(tip, network_.positions[network_.tips[tip]]);
        crown.include(positions[tip]);
    }
    const Column<float> patches = even_noise(positions, {0.15F * length(crown.size()) + size, 2, 0.5F, key});
    Part part;
    std::vector<std::uint32_t> nodes;
    for (std::size_t tip = 0; tip < positions.size(); ++tip) {
        Random random(key, tip);
        const std::uint32_t parent = network_.parents[network_.tips[tip]];
        const Vec3 onward = normalized(positions[tip] - network_.positions[parent]);
        const Vec3 to_light = normalized(positions[tip] - crown.center()) + Vec3{0, 1, 0};
        for (int copy = 0; copy < count; ++copy) {
            const Vec3 foot =
                mix(positions[tip], network_.positions[parent], static_cast<float>(copy) / static_cast<float>(count));
            // Leaves spread out, and turn their faces to the light.
            const Vec3 face = normalized(to_light + 0.9F * random.direction() + Vec3{0, 1e-3F, 0});
            const Vec3 right = normalized(cross(0.6F * onward + random.direction(), face));
            const Vec3 up = cross(face, right);
            const auto turned = [&](Vec3 v) { return v.x * right + v.y * up + v.z * face; };
            const float scale = size * (1 + 0.25F * random.symmetric());
            const Vec3 tint = mix(colors.first, colors.second, mix(patches[tip], random.uniform(), 0.45F));
            const auto first = static_cast<std::uint32_t>(part.positions.size());
            for (std::size_t vertex = 0; vertex < sprig.positions.size(); ++vertex) {
                part.positions.push_back(foot + scale * turned(sprig.positions[vertex]));
                part.normals.push_back(turned(sprig.normals[vertex]));
                part.colors.push_back({tint * sprig.colors[vertex].color, 1});
                nodes.push_back(network_.tips[tip]);
            }
            for (const Triangle& triangle : sprig.triangles) {
                part.triangles.push_back({first + triangle[0], first + triangle[1], first + triangle[2]});
            }
        }
    }
    add_part("foliage", std::move(part), Role::sprig, std::move(nodes));
}

Mesh Plant::at(float growth) const {
    Mesh mesh = grown_;
    if (growth >= 1) {
        return mesh;
    }
    // Path lengths from the root: to each node, and to the farthest tip beyond it.
    std::vector<float> distances(network_.size());
    for (std::size_t node = 1; node < distances.size(); ++node) {
        const std::uint32_t parent = network_.parents[node];
        distances[node] = distances[parent] + length(network_.positions[node] - network_.positions[parent]);
    }
    std::vector<float> farthest = distances;
    for (std::size_t node = distances.size() - 1; node > 0; --node) {
        farthest[network_.parents[node]] = std::max(farthest[network_.parents[node]], farthest[node]);
    }
    // Nodes that the growth front has not reached collapse onto the front.
    const float front = growth * farthest[0];
    std::vector<Vec3> positions = network_.positions;
    for (std::size_t node = 1; node < distances.size(); ++node) {
        const std::uint32_t parent = network_.parents[node];
        positions[node] = mix(positions[parent], positions[node],
                              saturate((front - distances[parent]) / (distances[node] - distances[parent] + 1e-20F)));
    }
    for (std::size_t index = 0; index < mesh.parts.size(); ++index) {
        const Role role = growths_[index].first;
        const std::vector<std::uint32_t>& nodes = growths_[index].second;
        parallel_items(nodes.size(), [&](std::size_t vertex) {
            const std::uint32_t node = nodes[vertex];
            const float size = role == Role::tube
                                   ? saturate((front - distances[node]) / (farthest[node] - distances[node] + 1e-20F))
                                   : std::sqrt(saturate(1.25F * front / (distances[node] + 1e-20F) - 0.25F));
            Vec3& position = mesh.parts[index].positions[vertex];
            position = positions[node] + size * (position - network_.positions[node]);
        });
    }
    return mesh;
}

Part leaf_sprig() {
    return {.positions = {{0, 0, 0}, {0.3F, 0.42F, 0.1F}, {0, 1, 0}, {-0.3F, 0.42F, 0.1F}},
            .normals = {{0, 0, 1}, {-0.28F, 0, 0.96F}, {0, 0, 1}, {0.28F, 0, 0.96F}},
            .colors = std::vector(4, opaque_white),
            .triangles = {{0, 1, 2}, {0, 2, 3}}};
}

Part twig_sprig() {
    constexpr std::uint32_t needles = 7;
    Part part;
    for (std::uint32_t needle = 0; needle < needles; ++needle) {
        const float foot = 0.08F * static_cast<float>(needle);
        const float side = needle + 1 == needles ? 0 : needle % 2 == 0 ? 0.3F : -0.3F;
        part.positions.insert(part.positions.end(), {{-0.06F, foot, 0}, {0.06F, foot, 0}, {side, foot + 0.5F, -0.08F}});
        part.triangles.push_back({3 * needle, 3 * needle + 1, 3 * needle + 2});
    }
    part.normals.assign(part.positions.size(), {0, 0, 1});
    part.colors.assign(part.positions.size(), opaque_white);
    return part;
}

Part sprig_of(const Mesh& mesh) {
    const Box bounds = mesh.bounds();
    Part sprig;
    for (const Part& given : mesh.parts) {
        const Part part = with_vertex_looks(given, mesh.materials[given.material]);
        const auto first = static_cast<std::uint32_t>(sprig.positions.size());
        for (const Vec3 position : part.positions) {
            sprig.positions.push_back(position / largest(bounds.size()));
        }
        sprig.normals.insert(sprig.normals.end(), part.normals.begin(), part.normals.end());
        sprig.colors.insert(sprig.colors.end(), part.colors.begin(), part.colors.end());
        for (const Triangle& triangle : part.triangles) {
            sprig.triangles.push_back({first + triangle[0], first + triangle[1], first + triangle[2]});
        }
    }
    return sprig;
}

}  // namespace mote
