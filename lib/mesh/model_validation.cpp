// Checks every index and value of a model that a reader has made.
#include "base/error.h"
#include "mesh/model.h"

namespace mote {
namespace {

constexpr std::size_t max_posed_vertices = 500'000'000;

void require(bool sound, std::string_view fault) {
    if (!sound) {
        throw InputError("{}", fault);
    }
}

void validate_primitive(const Primitive& primitive, std::size_t materials) {
    const Part& part = primitive.part;
    const std::size_t vertices = part.positions.size();
    const auto fits = [&](const auto& values) { return values.empty() || values.size() == vertices; };
    const auto is_vertex = [&](std::uint32_t index) { return index < vertices; };
    require(part.material < materials, "a mesh has a material that does not exist");
    require(std::ranges::all_of(part.positions, is_finite<float>), "a vertex's position is not a finite number");
    require(fits(part.normals) && fits(part.colors) && std::ranges::all_of(part.uv_sets, fits),
            "the attributes of a mesh differ in length");
    require(fits(primitive.dual_quaternion) && fits(primitive.unused_colors) && fits(part.splats),
            "the attributes of a mesh differ in length");
    const auto is_color = [](const Rgba& color) { return is_finite(color.color) && std::isfinite(color.alpha); };
    require(std::ranges::all_of(part.colors, is_color) && std::ranges::all_of(primitive.unused_colors, is_color),
            "a vertex's colour is not a finite number");
    for (const Triangle& triangle : part.triangles) {
        require(std::ranges::all_of(triangle, is_vertex), "a face has a vertex that does not exist");
    }
    require(std::ranges::all_of(part.points, is_vertex), "a point is a vertex that does not exist");
    require(std::ranges::all_of(primitive.influences, is_vertex, &Influence::vertex),
            "a bone moves a vertex that does not exist");
    for (const MorphTarget& target : primitive.targets) {
        require(fits(target.positions) && fits(target.normals), "a morph target differs in length from its mesh");
    }
}

void validate_channel(const Channel& channel, std::size_t nodes) {
    require(channel.node < nodes, "an animation moves a node that does not exist");
    require(!channel.times.empty() && std::ranges::is_sorted(channel.times) && std::isfinite(channel.times.back()),
            "an animation's times are missing or do not rise");
    require(channel.property == Channel::Property::weights ||
                channel.width() == (channel.property == Channel::Property::rotation ? 4 : 3),
            "an animation has more or fewer values than times");
}

}  // namespace

void Model::validate() const {
    for (const Primitive& primitive : primitives) {
        validate_primitive(primitive, materials.size());
    }
    std::size_t vertices = 0;
    for (const Node& node : nodes) {
        std::size_t depth = 0;
        for (std::optional<std::size_t> above = node.parent; above; above = nodes[*above].parent) {
            require(*above < nodes.size() && ++depth < nodes.size(), "its nodes form a loop");
        }
        for (const Placement& placement : node.placements) {
            require(placement.primitive < primitives.size(), "a node has a mesh that does not exist");
            vertices += node.instances.size() * primitives[placement.primitive].part.positions.size();
            for (const Influence& influence : primitives[placement.primitive].influences) {
                require(placement.skin.empty() || influence.joint < placement.skin.size(),
                        "a vertex has a joint that its skin lacks");
            }
            for (const Joint& joint : placement.skin) {
                require(joint.node < nodes.size(), "a skin has a joint that does not exist");
            }
        }
    }
    require(vertices <= max_posed_vertices, "with all its instances it has over 500 million vertices");
    for (const Clip& clip : clips) {
        require(clip.start <= clip.end && std::isfinite(clip.end - clip.start), "a clip has no finite length");
        for (const Channel& channel : clip.channels) {
            validate_channel(channel, nodes.size());
        }
        for (const Motion& motion : clip.motions) {
            require(motion.node < nodes.size(), "an animation moves a node that does not exist");
        }
        for (const WeightMotion& weight : clip.weights) {
            require(weight.node < nodes.size() && weight.target < nodes[weight.node].weights.size(),
                    "an animation sets the weight of a morph target that its node lacks");
        }
    }
}

}  // namespace mote
