// Validates and poses models. A pose applies morph targets, then either linear blend skinning or the node's transform.
#include "mesh/model.h"

#include <span>

#include "base/error.h"
#include "base/text.h"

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
    for (const Rgba& color : part.colors) {
        require(is_finite(color.color) && std::isfinite(color.alpha), "a vertex's colour is not a finite number");
    }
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

/// The nodes' transforms and morph weights at one time.
class Skeleton {
public:
    Skeleton(const Model& model, const Clip* clip, double time) : model_(model), placed_(model.nodes.size()) {
        for (const Node& node : model.nodes) {
            states_.push_back({node.translation, node.rotation, node.scale, node.matrix, node.weights});
        }
        if (clip != nullptr) {
            apply(*clip, time);
        }
    }

    const std::vector<double>& weights(std::size_t node) const { return states_[node].weights; }

    Affine model_from_node(std::size_t node) {
        std::vector<std::size_t> waiting;
        for (std::optional<std::size_t> at = node; at && !placed_[*at]; at = model_.nodes[*at].parent) {
            waiting.push_back(*at);
        }
        for (; !waiting.empty(); waiting.pop_back()) {
            const State& state = states_[waiting.back()];
            const std::optional<std::size_t> parent = model_.nodes[waiting.back()].parent;
            const Affine above = parent
                                     ? *placed_[*parent]
                                     : Affine::scaling(Vec3d::all(model_.metres_per_unit)) * model_.upright_from_file;
            placed_[waiting.back()] =
                above * state.matrix.value_or(Affine::translation(state.translation) * state.rotation.rotation() *
                                              Affine::scaling(state.scale));
        }
        return *placed_[node];
    }

private:
    struct State {
        Vec3d translation;
        Quaternion rotation;
        Vec3d scale;
        std::optional<Affine> matrix;
        std::vector<double> weights;
    };

    void apply(const Clip& clip, double time) {
        for (const Channel& channel : clip.channels) {
            apply(channel, time);
        }
        const double moment = std::clamp(clip.start + time, clip.start, clip.end);
        for (const Motion& motion : clip.motions) {
            states_[motion.node].matrix = motion.at(moment);
        }
        for (const WeightMotion& weight : clip.weights) {
            states_[weight.node].weights[weight.target] = weight.at(moment);
        }
    }

    void apply(const Channel& channel, double time) {
        State& state = states_[channel.node];
        std::vector<double> value = channel.at(time);
        if (channel.property == Channel::Property::weights) {
            state.weights = std::move(value);
            return;
        }
        state.matrix.reset();
        const Vec3d vector{value[0], value[1], value[2]};
        if (channel.property == Channel::Property::rotation) {
            state.rotation = {vector, value[3]};
        } else {
            (channel.property == Channel::Property::scale ? state.scale : state.translation) = vector;
        }
    }

    const Model& model_;
    std::vector<State> states_;
    std::vector<std::optional<Affine>> placed_;
};

Part morphed(const Primitive& primitive, const std::vector<double>& weights) {
    Part part = primitive.part;
    for (std::size_t index = 0; index < std::min(weights.size(), primitive.targets.size()); ++index) {
        const auto add = [weight = static_cast<float>(weights[index])](const auto& changes, std::vector<Vec3>& values) {
            for (std::size_t vertex = 0; weight != 0 && vertex < std::min(changes.size(), values.size()); ++vertex) {
                values[vertex] += weight * changes[vertex];
            }
        };
        add(primitive.targets[index].positions, part.positions);
        add(primitive.targets[index].normals, part.normals);
    }
    return part;
}

/// Linear blend skinning. A vertex with no joint weights is transformed by `unskinned`.
void skin(std::span<const Influence> influences, std::span<const Affine> joints, const Affine& unskinned, Part& part) {
    double handedness = 0;
    for (std::uint32_t vertex = 0; vertex < part.positions.size(); ++vertex) {
        Affine sum{{}, {}, {}, {}};
        double total = 0;
        for (; !influences.empty() && influences.front().vertex == vertex; influences = influences.subspan(1)) {
            const Affine& joint = joints[influences.front().joint];
            const double weight = influences.front().weight;
            sum = {sum.x + weight * joint.x, sum.y + weight * joint.y, sum.z + weight * joint.z,
                   sum.origin + weight * joint.origin};
            total += weight;
        }
        const Affine map = total > 0 ? Affine::scaling(Vec3d::all(1 / total)) * sum : unskinned;
        part.positions[vertex] = map.point(part.positions[vertex]);
        if (!part.normals.empty()) {
            part.normals[vertex] = map.normal(part.normals[vertex]);
        }
        handedness += map.determinant();
    }
    for (std::size_t index = 0; handedness < 0 && index < part.triangles.size(); ++index) {
        std::swap(part.triangles[index][1], part.triangles[index][2]);
    }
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

const Clip* Model::find_clip(const std::optional<std::string>& name) const {
    if (!name) {
        return clips.empty() ? nullptr : &clips.front();
    }
    auto found = std::ranges::find(clips, *name, &Clip::name);
    if (found == clips.end()) {
        found = std::ranges::find_if(clips, [&](const Clip& clip) { return clip.name.ends_with("|" + *name); });
    }
    if (found != clips.end()) {
        return &*found;
    }
    if (const std::optional<std::size_t> number = parse_number<std::size_t>(*name); number && *number < clips.size()) {
        return &clips[*number];
    }
    std::vector<std::string> known;
    std::ranges::transform(clips, std::back_inserter(known), &Clip::name);
    throw InputError("it has no clip \"{}\"; {}", *name, suggestion(*name, known));
}

Model model_of(Mesh mesh) {
    Model model{std::move(mesh.materials), {}, {Node{}}};
    for (Part& part : mesh.parts) {
        model.nodes[0].placements.push_back({model.primitives.size()});
        model.primitives.push_back({std::move(part)});
    }
    return model;
}

Mesh Model::pose(const Clip* clip, double time) const {
    Skeleton skeleton(*this, clip, time);
    Mesh mesh{materials};
    for (std::size_t index = 0; index < nodes.size(); ++index) {
        for (const Placement& placement : nodes[index].placements) {
            const Primitive& primitive = primitives[placement.primitive];
            Part part = morphed(primitive, skeleton.weights(index));
            for (std::optional<std::size_t> at = index; at; at = nodes[*at].parent) {
                if (!nodes[*at].name.empty()) {
                    part.nodes.push_back(nodes[*at].name);
                }
            }
            if (!placement.skin.empty() && !primitive.influences.empty()) {
                std::vector<Affine> joints;
                joints.reserve(placement.skin.size());
                for (const Joint& joint : placement.skin) {
                    joints.push_back(skeleton.model_from_node(joint.node) * joint.joint_from_mesh);
                }
                skin(primitive.influences, joints, skeleton.model_from_node(index), part);
                mesh.parts.push_back(std::move(part));
                continue;
            }
            for (const Affine& instance : nodes[index].instances) {
                mesh.parts.emplace_back(part).transform(skeleton.model_from_node(index) * instance);
            }
        }
    }
    for (const Part& part : mesh.parts) {
        require(std::ranges::all_of(part.positions, is_finite<float>),
                "its transforms give a vertex a position that is not finite");
    }
    return mesh;
}

}  // namespace mote
