// Poses models. A pose applies morph targets, then either skinning or the node's transform.
#include "mesh/model.h"

#include <ranges>
#include <span>

#include "base/error.h"
#include "base/text.h"
#include "math/local_origin.h"
#include "mesh/skinning.h"

namespace mote {
namespace {

/// The nodes' transforms and morph weights at one time.
class Skeleton {
public:
    Skeleton(const Model& model, const Clip* clip, double time) : model_(model), placed_(model.nodes.size()) {
        for (const Node& node : model.nodes) {
            states_.push_back({node.translation, node.rotation, node.scale, node.matrix, node.weights});
        }
        model_from_file_.origin = model_from_file_.origin - model.origin;
        if (clip != nullptr) {
            apply(*clip, time);
        }
    }

    const std::vector<double>& weights(std::size_t node) const { return states_[node].weights; }

    const Affine& model_from_file() const { return model_from_file_; }

    Affine model_from_node(std::size_t node) {
        std::vector<std::size_t> waiting;
        for (std::optional<std::size_t> at = node; at && !placed_[*at]; at = model_.nodes[*at].parent) {
            waiting.push_back(*at);
        }
        for (; !waiting.empty(); waiting.pop_back()) {
            const State& state = states_[waiting.back()];
            const std::optional<std::size_t> parent = model_.nodes[waiting.back()].parent;
            const Affine above = parent ? *placed_[*parent] : model_from_file_;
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
    Affine model_from_file_ = Affine::scaling(Vec3d::all(model_.metres_per_unit)) * model_.upright_from_file;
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

bool is_skinned(const Placement& placement, const Primitive& primitive) {
    return !placement.skin.empty() && !primitive.influences.empty();
}

/// Composes a map from a mesh's own space with the primitive's local origin, while both are still doubles.
Affine from_part(Affine from_mesh, const Primitive& primitive) {
    from_mesh.origin = primitive.origin == Vec3d{} ? from_mesh.origin : from_mesh.point(primitive.origin);
    return from_mesh;
}

}  // namespace

Primitive Primitive::subset(std::vector<Triangle> triangles) const {
    std::vector<std::uint32_t> used;
    for (const Triangle& triangle : triangles) {
        used.insert(used.end(), triangle.begin(), triangle.end());
    }
    std::ranges::sort(used);
    used.erase(std::ranges::unique(used).begin(), used.end());
    const auto number_of = [&](std::uint32_t vertex) {
        return static_cast<std::uint32_t>(std::ranges::lower_bound(used, vertex) - used.begin());
    };
    const auto some = [&]<class T>(const std::vector<T>& values) {
        std::vector<T> kept(values.empty() ? 0 : used.size());
        for (std::size_t index = 0; index < kept.size(); ++index) {
            kept[index] = values[used[index]];
        }
        return kept;
    };
    for (Triangle& triangle : triangles) {
        std::ranges::transform(triangle, triangle.begin(), number_of);
    }
    Primitive result{
        {part.material, some(part.positions), some(part.normals), some(part.colors), {}, std::move(triangles)},
        {},
        {},
        some(dual_quaternion),
        some(unused_colors),
        origin};
    std::ranges::transform(part.uv_sets, std::back_inserter(result.part.uv_sets), some);
    for (const MorphTarget& target : targets) {
        result.targets.push_back({some(target.positions), some(target.normals)});
    }
    for (std::uint32_t vertex = 0; vertex < used.size() && !influences.empty(); ++vertex) {
        for (const Influence& influence : std::ranges::equal_range(influences, used[vertex], {}, &Influence::vertex)) {
            result.influences.push_back({vertex, influence.joint, influence.weight});
        }
    }
    return result;
}

void Model::choose_origin() {
    origin = {};
    std::vector<Boxd> boxes(primitives.size());
    for (std::size_t index = 0; index < primitives.size(); ++index) {
        const Part& part = primitives[index].part;
        const auto include = [&](std::uint32_t vertex) { boxes[index].include(part.positions[vertex].as<double>()); };
        std::ranges::for_each(part.points, include);
        std::ranges::for_each(part.triangles | std::views::join, include);
    }
    Skeleton skeleton(*this, nullptr, 0);
    Boxd bounds;
    for (std::size_t node = 0; node < nodes.size(); ++node) {
        for (const Placement& placement : nodes[node].placements) {
            const Primitive& primitive = primitives[placement.primitive];
            if (nodes[node].is_hidden || boxes[placement.primitive].empty()) {
                continue;
            }
            const Joint carrier =
                is_skinned(placement, primitive) ? placement.skin[primitive.influences.front().joint] : Joint{node};
            for (const Affine& instance : nodes[node].instances) {
                const Affine model_from_mesh =
                    skeleton.model_from_node(carrier.node) * carrier.joint_from_mesh * instance;
                bounds.include(from_part(model_from_mesh, primitive).bounds(boxes[placement.primitive]));
            }
        }
    }
    origin = local_origin(bounds);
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

std::vector<Affine> Model::transforms_of(std::span<const std::size_t> chosen, const Clip* clip, double time) const {
    Skeleton skeleton(*this, clip, time);
    std::vector<Affine> transforms(chosen.size());
    std::ranges::transform(chosen, transforms.begin(),
                           [&](std::size_t node) { return skeleton.model_from_node(node); });
    return transforms;
}

Mesh Model::pose(const Clip* clip, double time) const {
    Skeleton skeleton(*this, clip, time);
    Mesh mesh{materials};
    for (std::size_t index = 0; index < nodes.size(); ++index) {
        for (const Placement& placement : nodes[index].placements) {
            if (nodes[index].is_hidden) {
                break;
            }
            const Primitive& primitive = primitives[placement.primitive];
            Part part = morphed(primitive, skeleton.weights(index));
            for_node_and_ancestors(*this, index, [&](std::size_t node) {
                if (!nodes[node].name.empty()) {
                    part.nodes.push_back(nodes[node].name);
                }
            });
            if (is_skinned(placement, primitive)) {
                std::vector<Affine> joints;
                joints.reserve(placement.skin.size());
                for (const Joint& joint : placement.skin) {
                    Affine moved = skeleton.model_from_node(joint.node) * joint.joint_from_mesh;
                    if (placement.node_from_bound) {
                        moved = skeleton.model_from_node(index) * *placement.node_from_bound *
                                skeleton.model_from_file().inverse() * moved;
                    }
                    joints.push_back(from_part(moved, primitive));
                }
                skin(primitive, joints, from_part(skeleton.model_from_node(index), primitive), part);
                mesh.parts.push_back(std::move(part));
                continue;
            }
            for (const Affine& instance : nodes[index].instances) {
                mesh.parts.emplace_back(part).transform(
                    from_part(skeleton.model_from_node(index) * instance, primitive));
            }
        }
    }
    for (const Part& part : mesh.parts) {
        if (!std::ranges::all_of(part.positions, is_finite<float>)) {
            throw InputError("its transforms give a vertex a position that is not finite");
        }
    }
    return mesh;
}

}  // namespace mote
