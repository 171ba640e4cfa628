#include "render/transport/light_tree.h"

#include "render/rays/sampling.h"

namespace mote {

LightTree::LightTree(std::vector<GlowSource> sources) : sources_(std::move(sources)) {
    const Instance* last = nullptr;
    for (const GlowSource& source : sources_) {
        if (source.facing != Vec3{}) {
            bodies_.resize(bodies_.size() +
                           (std::exchange(last, source.triangle.instance) != source.triangle.instance ? 1 : 0));
            bodies_.back().include(source.position);
        }
    }
    if (!sources_.empty()) {
        nodes_.resize(1);
        build(0, 0, static_cast<std::uint32_t>(sources_.size()));
    }
}

/// Splits across the middle of the longest side, which keeps far groups apart.
void LightTree::build(std::uint32_t node, std::uint32_t begin, std::uint32_t end) {
    if (end - begin == 1) {
        const GlowSource& source = sources_[begin];
        nodes_[node] = {source.position,
                        source.exposed * luminance(source.emitted) + 1e-30F,
                        source.radius * source.radius / 2,
                        source.radius,
                        begin,
                        true,
                        source.facing};
        return;
    }
    const std::span sources = std::span(sources_).subspan(begin, end - begin);
    Box box;
    std::ranges::for_each(sources, [&](const GlowSource& source) { box.include(source.position); });
    const int axis = box.size().x == largest(box.size()) ? 0 : box.size().y == largest(box.size()) ? 1 : 2;
    auto count = static_cast<std::uint32_t>(
        std::stable_partition(sources.begin(), sources.end(),
                              [&](const GlowSource& source) { return source.position[axis] < box.center()[axis]; }) -
        sources.begin());
    count = count > 0 && count < sources.size() ? count : (end - begin) / 2;
    const auto first = static_cast<std::uint32_t>(nodes_.size());
    nodes_.resize(first + 2);
    build(first, begin, begin + count);
    build(first + 1, begin + count, end);
    Node parent{.power = nodes_[first].power + nodes_[first + 1].power, .first = first};
    parent.center = mix(nodes_[first].center, nodes_[first + 1].center, nodes_[first + 1].power / parent.power);
    for (const Node& child : {nodes_[first], nodes_[first + 1]}) {
        const float distance = length(child.center - parent.center);
        parent.variance += child.power / parent.power * (child.variance + distance * distance);
        parent.facing += child.power / parent.power * child.facing;
        parent.reach = std::max(parent.reach, distance + child.reach);
    }
    nodes_[node] = parent;
}

[[gnu::always_inline]] inline float LightTree::Node::importance(Vec3 position, Vec3 normal, bool is_outside) const {
    const Vec3 offset = center - position;
    const float squared = std::max(dot(offset, offset), 0.5F * variance) + 1e-20F;
    const float inverse = 1 / std::sqrt(squared);
    const float flatness = is_outside ? dot(facing, facing) : 0;
    const float seen =
        power * inverse * inverse * (1.05F - flatness + 4 * flatness * std::max(-inverse * dot(facing, offset), 0.F));
    if (normal == Vec3{}) {
        return seen;
    }
    const float height = dot(normal, offset);
    return height + reach > 0
               ? seen * inverse * (std::max(height, 0.F) + 0.2F * std::min(height + reach, std::sqrt(variance)))
               : 0;
}

float LightTree::brightness_at(Vec3 position) const {
    if (nodes_.empty()) {
        return 0;
    }
    const Vec3 offset = nodes_.front().center - position;
    return nodes_.front().power / (pi * (dot(offset, offset) + 0.2F * nodes_.front().variance + 1e-20F));
}

std::optional<LightTree::Sample> LightTree::sample(Vec3 position, Vec3 normal, float choice, Vec2 numbers) const {
    const Node* node = nodes_.data();
    float chance = 1;
    const bool is_outside = std::ranges::none_of(
        bodies_, [&](const Box& box) { return smallest(min(position - box.low, box.high - position)) > 0; });
    while (!node->is_leaf) {
        const Node* const children = &nodes_[node->first];
        const float left = children[0].importance(position, normal, is_outside);
        const float total = left + children[1].importance(position, normal, is_outside);
        if (const bool is_lit = total > 0 && total < endless; !is_lit) {
            return std::nullopt;
        }
        const float share = left / total;
        const bool goes_left = chooses(share, choice);
        chance *= goes_left ? share : 1 - share;
        node = goes_left ? children : children + 1;
    }
    const GlowSource& source = sources_[node->first];
    Vec3 offset = source.position - position;
    Vec3 color = source.emitted / (dot(offset, offset) + node->variance / 2);
    if (source.triangle.solid != nullptr) {
        SurfaceSite site = source.triangle;
        const double root = std::sqrt(numbers.x);
        site.weights = {1 - root, root * (1 - numbers.y), root * numbers.y};
        const Affine& map = site.instance->placement.world_from_model;
        const std::array<Vec3, 3> corners = site.part->corners(*site.triangle);
        const Vec3 area = cross(map.vector(corners[1] - corners[0]), map.vector(corners[2] - corners[0])) / 2.F;
        offset = map.point(interpolated(site.part->positions, *site.triangle, site.weights.as<float>())) - position;
        color = site.solid->illumination * std::abs(dot(area, unit(offset))) / (dot(offset, offset) + length(area)) *
                emission_at(site, source.radius);
    }
    const float distance = length(offset);
    color = color / (pi * chance);
    if (const bool is_lit = distance > 0 && largest(color) > 0 && is_finite(color); !is_lit) {
        return std::nullopt;
    }
    return Sample{{offset / distance, color,
                   source.triangle.solid != nullptr ? 0 : std::min(0.5F * source.radius / distance, 1.F)},
                  0.999F * distance - source.clearance,
                  source.is_spark};
}

}  // namespace mote
