// Cuts an eroding mesh along its front. Where a triangle is split, so is the one across that edge, so no crack opens.
#include "math/math.h"
#include "mesh/erosion.h"

namespace mote {

TextureMap glow_ramp(std::size_t uv_set) {
    static const auto texture = [] {
        constexpr int width = 64;
        std::vector<Rgba> texels;
        for (int x = 0; x < width; ++x) {
            const float u = static_cast<float>(x) / (width - 1);
            texels.push_back({Vec3::all(u * u * u), 1});
        }
        return std::make_shared<const Texture>(Vec2i{width, 1}, texels);
    }();
    return {texture, {Wrap::clamp, Wrap::clamp}, {}, uv_set};
}

class Erosion::Cutter {
public:
    Cutter(const Erosion& erosion, double time, const ErodedEdge& edge)
        : erosion_(erosion),
          edge_(edge),
          now_(erosion.level_of(time)),
          rested_(static_cast<float>(std::abs(time - std::clamp(time, erosion.start_, erosion.end_)))),
          glow_span_(edge.glow != Vec3{} ? edge.glow_width / static_cast<float>(erosion.speed_) : 0),
          char_span_(edge.charring > 0 ? edge.char_width / static_cast<float>(erosion.speed_) : 0),
          is_split_(erosion.levels_.size()) {
        for (bool is_changed = true; std::exchange(is_changed, false);) {
            for (std::uint32_t root = 0; root < erosion.roots_.size(); ++root) {
                is_changed = mark(erosion.nodes_[root]) || is_changed;
            }
        }
    }

    Mesh cut(const Mesh& pose) {
        Mesh mesh{pose.materials};
        std::uint32_t root = 0;
        for (const Part& part : pose.parts) {
            source_ = &part;
            plain_ = part;
            plain_.triangles.clear();
            charred_ = glowing_ = {.material = part.material, .nodes = part.nodes};
            for (const Triangle& triangle : part.triangles) {
                triangle_ = triangle;
                add(erosion_.nodes_[root], erosion_.root_corners(root));
                ++root;
            }
            // The material is there even when no triangle has it, so that the scene is lit alike in every frame.
            if (glow_span_ > 0) {
                glowing_.material = mesh.materials.size();
                Material& material = mesh.materials.emplace_back(pose.materials[part.material]);
                material.emission = edge_.glow;
                material.emission_map = glow_ramp(part.uv_sets.size());
            }
            for (Part* const made : {&plain_, &charred_, &glowing_}) {
                if (!made->triangles.empty()) {
                    mesh.parts.push_back(std::move(*made));
                }
            }
        }
        return mesh;
    }

private:
    struct Point {
        Vec3 weights;
        float level = 0;
    };

    /// An edge cools and its soot clears once the front stands still, so that a model is itself before it starts.
    bool is_within(float span, float level) const { return level - now_ + rested_ < span; }
    float closeness(float span, float level) const { return span > 0 ? 1 - (level - now_ + rested_) / span : 0; }

    /// Marks the edges that must be split within a node. Returns whether any is new.
    bool mark(const Node& node) {
        const auto is_marked = [&](std::uint32_t middle) { return middle != none && is_split_[middle]; };
        const bool is_near = node.lowest <= now_ || is_within(glow_span_, node.lowest) ||
                             (is_within(char_span_, node.lowest) && node.highest - node.lowest > char_span_ / 3);
        if (node.children == 0 || node.highest <= now_ || (!is_near && std::ranges::none_of(node.middles, is_marked))) {
            return false;
        }
        const bool is_new = !is_marked(node.middles[node.longest]);
        is_split_[node.middles[node.longest]] = true;
        const bool in_first = mark(erosion_.nodes_[node.children]);
        return mark(erosion_.nodes_[node.children + 1]) || in_first || is_new;
    }

    void add(const Node& node, const std::array<Corner, 3>& corners) {
        if (node.highest <= now_) {
            return;
        }
        if (node.children != 0 && is_split_[node.middles[node.longest]]) {
            const Corner middle = middle_corner(node, corners);
            for (const int child : {0, 1}) {
                add(erosion_.nodes_[node.children + child], child_corners(corners, node, child, middle));
            }
            return;
        }
        Part& part = is_within(glow_span_, node.lowest) && glow_span_ > 0   ? glowing_
                     : is_within(char_span_, node.lowest) && char_span_ > 0 ? charred_
                                                                            : plain_;
        if (&part == &plain_ && node.lowest > now_ &&
            corners[0].weights.x + corners[1].weights.y + corners[2].weights.z == 3) {
            plain_.triangles.push_back(triangle_);
            return;
        }
        const auto first = static_cast<std::uint32_t>(part.positions.size());
        for (int corner = 0; corner < 3; ++corner) {
            const Point here{corners[corner].weights, erosion_.levels_[corners[corner].vertex]};
            const Point next{corners[(corner + 1) % 3].weights, erosion_.levels_[corners[(corner + 1) % 3].vertex]};
            if (here.level > now_) {
                add_vertex(here, part);
            }
            if ((here.level > now_) != (next.level > now_)) {
                add_vertex({mix(here.weights, next.weights, (now_ - here.level) / (next.level - here.level)), now_},
                           part);
            }
        }
        for (std::uint32_t last = first + 2; last < part.positions.size(); ++last) {
            part.triangles.push_back({first, last - 1, last});
        }
    }

    void add_vertex(const Point& point, Part& part) const {
        const Part& source = *source_;
        const auto blend = [&](const auto& from, auto& to) {
            if (!from.empty()) {
                to.push_back(interpolated(from, triangle_, point.weights));
            }
        };
        blend(source.positions, part.positions);
        blend(source.normals, part.normals);
        blend(source.velocities, part.velocities);
        blend(source.colors, part.colors);
        part.uv_sets.resize(source.uv_sets.size() + (&part == &glowing_ ? 1 : 0));
        for (std::size_t set = 0; set < source.uv_sets.size(); ++set) {
            blend(source.uv_sets[set], part.uv_sets[set]);
        }
        if (&part == &glowing_) {
            part.uv_sets.back().push_back({closeness(glow_span_, point.level), 0.5F});
        }
        if (&part != &plain_ && char_span_ > 0) {
            part.colors.resize(part.positions.size(), opaque_white);
            Vec3& color = part.colors.back().color;
            color = (1 - edge_.charring * smoothstep(1.5F * closeness(char_span_, point.level))) * color;
        }
    }

    const Erosion& erosion_;
    const ErodedEdge& edge_;
    float now_;
    float rested_;
    float glow_span_;  ///< In seconds, as is the next; 0 if there is none.
    float char_span_;
    std::vector<bool> is_split_;  ///< For each vertex.
    const Part* source_ = nullptr;
    Triangle triangle_{};
    Part plain_;
    Part charred_;
    Part glowing_;
};

Mesh Erosion::cut(const Mesh& pose, double time, const ErodedEdge& edge) const {
    MOTE_ASSERT(pose.triangle_count() == roots_.size());
    return Cutter(*this, time, edge).cut(pose);
}

}  // namespace mote
