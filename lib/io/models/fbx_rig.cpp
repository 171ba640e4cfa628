// Everything in an FBX file that poses a mesh: transforms, skins' bindings, morph weights and takes.
//
// A node's transform is T · Roff · Rp · Rpre · R · Rpost⁻¹ · Rp⁻¹ · Soff · Sp · S · Sp⁻¹, with offsets (off) and pivots
// (p) for rotation and scaling. Its geometric transform moves its meshes but not its children.
#include <array>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "base/assert.h"
#include "io/models/fbx_document.h"

namespace mote::fbx {
namespace {

using Kind = TransformStep::Kind;
using Steps = std::vector<TransformStep>;

/// A property of an object.
using Slot = std::pair<const Object*, std::string_view>;
/// The AnimationCurveNode that drives each property. Empty for the rest pose.
using Take = std::map<Slot, const Object*>;

constexpr std::array<std::string_view, 9> placing_properties{"Lcl Translation", "Lcl Rotation",  "Lcl Scaling",
                                                             "RotationOffset",  "RotationPivot", "PreRotation",
                                                             "PostRotation",    "ScalingOffset", "ScalingPivot"};

/// The numbers of objects' properties within one take.
class Properties {
public:
    Properties(const Document& document, const Take& take) : document_(document), take_(take) {}

    double setting(const Object& object, std::string_view name, double usual) const {
        return document_.property(object, name).value_or(usual);
    }

    Curve number(const Slot& slot, std::string_view component, std::size_t index, double usual) const {
        const double rest = document_.property(*slot.first, slot.second, index).value_or(usual);
        const auto driver = take_.find(slot);
        if (driver == take_.end()) {
            return {rest};
        }
        for (const Object::Link& link : driver->second->sources) {
            if (link.property == component && link.object->kind == "AnimationCurve") {
                if (Curve curve = read_curve(document_, *link.object->record); !curve.keys.empty()) {
                    return curve;
                }
            }
        }
        return {setting(*driver->second, component, rest)};
    }

    /// Steps that do nothing are left out.
    void add(const Slot& slot, Kind kind, Steps& steps, bool is_inverted = false) const {
        const double idle = kind == Kind::scale ? 1 : 0;
        std::vector<Curve> numbers = vector(slot, idle);
        if (!std::ranges::all_of(numbers, [&](const Curve& one) { return one.keys.empty() && one.constant == idle; })) {
            steps.push_back({kind, std::move(numbers), is_inverted});
        }
    }

    /// Appends Euler rotations. `order` lists the axes in the order that they are applied.
    void add_turns(const Slot& slot, std::string_view order, Steps& steps, bool is_inverted = false) const {
        const std::vector<Curve> angles = vector(slot, 0);
        for (std::size_t turn = 0; turn < 3; ++turn) {
            const auto axis = static_cast<std::size_t>(order[is_inverted ? turn : 2 - turn] - 'x');
            if (!angles[axis].keys.empty() || angles[axis].constant != 0) {
                steps.push_back({Kind::rotate, {{}, {}, {}, angles[axis]}, is_inverted});
                steps.back().numbers[axis].constant = 1;
            }
        }
    }

    Steps transform(const Object& node) const {
        // The last is "spheric", which is evaluated as the first.
        constexpr std::array<std::string_view, 7> orders{"xyz", "xzy", "yzx", "yxz", "zxy", "zyx", "xyz"};
        const double order = setting(node, "RotationOrder", 0);
        if (std::isnan(order) || order < 0 || order >= orders.size()) {
            throw InputError("{}: there is no rotation order {}", document_.location_of(*node.record), order);
        }
        Steps steps;
        for (const std::string_view name : {"Lcl Translation", "RotationOffset", "RotationPivot"}) {
            add({&node, name}, Kind::translate, steps);
        }
        if (setting(node, "RotationActive", 0) != 0) {
            add_turns({&node, "PreRotation"}, "xyz", steps);
            add_turns({&node, "Lcl Rotation"}, orders[static_cast<std::size_t>(order)], steps);
            add_turns({&node, "PostRotation"}, "xyz", steps, true);
        } else {
            add_turns({&node, "Lcl Rotation"}, "xyz", steps);
        }
        add({&node, "RotationPivot"}, Kind::translate, steps, true);
        add({&node, "ScalingOffset"}, Kind::translate, steps);
        add({&node, "ScalingPivot"}, Kind::translate, steps);
        add({&node, "Lcl Scaling"}, Kind::scale, steps);
        add({&node, "ScalingPivot"}, Kind::translate, steps, true);
        return steps;
    }

    Affine geometric_transform(const Object& node) const {
        Motion motion;
        add({&node, "GeometricTranslation"}, Kind::translate, motion.steps);
        add_turns({&node, "GeometricRotation"}, "xyz", motion.steps);
        add({&node, "GeometricScaling"}, Kind::scale, motion.steps);
        return motion.at(0);
    }

private:
    std::vector<Curve> vector(const Slot& slot, double usual) const {
        return {number(slot, "d|X", 0, usual), number(slot, "d|Y", 1, usual), number(slot, "d|Z", 2, usual)};
    }

    const Document& document_;
    const Take& take_;
};

/// The parts of a node's deformers of one subtype: a Skin's clusters, or a BlendShape's channels.
std::vector<const Object*> deformer_parts(const Object& node, std::string_view subtype) {
    std::vector<const Object*> found;
    for (const Object* geometry : node.parts("Geometry")) {
        for (const Object* deformer : geometry->parts("Deformer")) {
            if (deformer->subtype == subtype) {
                std::ranges::copy(deformer->parts("Deformer"), std::back_inserter(found));
            }
        }
    }
    return found;
}

/// A channel passes through its shapes in turn, and shows each in full at that shape's own percentage.
Curve response_of(std::size_t shape, std::size_t shapes, const std::vector<double>& full_weights) {
    MOTE_ASSERT(shape < shapes);
    // Blender puts a weight for each vertex there instead.
    const bool is_stated = full_weights.size() == shapes && full_weights[0] > 0 && std::ranges::is_sorted(full_weights);
    Curve response{0, {{}}, {Curve::Beyond::Mode::slope}, {Curve::Beyond::Mode::slope}};
    for (std::size_t index = 0; index < shapes; ++index) {
        const double even = 100 * static_cast<double>(index + 1) / static_cast<double>(shapes);
        response.keys.push_back({is_stated ? full_weights[index] : even, index == shape ? 1.0 : 0.0});
    }
    return response;
}

class Rigger {
public:
    Rigger(const Document& document, const aiScene& scene, Model& model, Assets& assets)
        : document_(document), scene_(scene), model_(model), assets_(assets) {}

    void rig() {
        match_nodes();
        const Take none;
        const Properties rest(document_, none);
        for (const Motion& motion : motions(rest)) {
            model_.nodes[motion.node].matrix = motion.at(0);
        }
        for (std::size_t node = 0; node < objects_.size(); ++node) {
            sort_targets(node);
            bind_meshes(node, rest.geometric_transform(*objects_[node]));
        }
        for (const WeightMotion& weight : weights(rest)) {
            model_.nodes[weight.node].weights[weight.target] = weight.at(0);
        }
        for (const Object* stack : document_.all("AnimationStack")) {
            add_clip(*stack);
        }
        complain_of_the_rest();
    }

private:
    void complain_of_the_rest() const {
        for (const Object* constraint : document_.all("Constraint")) {
            // Those of a MotionBuilder character only label its bones.
            const auto is_moved = [](const Object::Link& link) {
                return link.property.starts_with("Constrained") || link.property == "First Joint";
            };
            if (std::ranges::any_of(constraint->sources, is_moved) &&
                document_.property(*constraint, "Active").value_or(1) != 0) {
                assets_.complain(fmt::format("the constraint \"{}\" is left out; bake it into keys", constraint->name));
            }
        }
        for (const Object* deformer : document_.all("Deformer")) {
            const Record* const skinning = deformer->record->find("SkinningType");
            if (deformer->subtype == "VertexCacheDeformer") {
                assets_.complain("its vertex cache is left out");
            } else if (skinning != nullptr && skinning->text(0) == "DualQuaternion") {
                assets_.complain("its dual-quaternion skin is blended linearly");
            }
        }
    }

    /// Names need not be unique, but Assimp keeps the tree and its order. Parents come before their children.
    void match_nodes() {
        std::vector<std::vector<const Object*>> waiting;
        for (const Node& node : model_.nodes) {
            const Object* object = &document_.root();
            if (node.parent) {
                if (waiting[*node.parent].empty()) {
                    throw InputError("the node \"{}\" is linked to its parent in a way that is not supported",
                                     node.name);
                }
                object = waiting[*node.parent].back();
                waiting[*node.parent].pop_back();
            }
            node_of_.emplace(object, objects_.size());
            objects_.push_back(object);
            std::ranges::reverse(waiting.emplace_back(object->parts("Model")));
        }
    }

    /// One for each node, in order.
    std::vector<Motion> motions(const Properties& properties) const {
        // The values of InheritType but the usual one, by which a parent's scaling acts along the parent's axes.
        constexpr double along_own_axes = 0;
        constexpr double ignoring_parent = 2;
        std::vector<Motion> all(1);
        std::vector<Steps> scales(objects_.size());
        for (std::size_t node = 1; node < objects_.size(); ++node) {
            Motion motion{node, properties.transform(*objects_[node])};
            const std::size_t parent = model_.nodes[node].parent.value_or(0);
            MOTE_ASSERT(parent < node);
            const double inheritance = properties.setting(*objects_[node], "InheritType", 1);
            if (inheritance == along_own_axes || inheritance == ignoring_parent) {
                motion.undone_scales = scales[parent];
                motion.own_scales = inheritance == along_own_axes ? scales[parent] : all[parent].own_scales;
            }
            scales[node] = motion.own_scales;
            properties.add({objects_[node], "Lcl Scaling"}, Kind::scale, scales[node]);
            all.push_back(std::move(motion));
        }
        return all;
    }

    /// Moves the node's meshes to a child if they have a transform of their own.
    void bind_meshes(std::size_t node, const Affine& node_from_mesh) {
        for (Placement& placement : model_.nodes[node].placements) {
            for (std::size_t bone = 0; bone < placement.skin.size(); ++bone) {
                const aiString& name = scene_.mMeshes[placement.primitive]->mBones[bone]->mName;
                bind_joint(*objects_[node], name.C_Str(), node_from_mesh, placement.skin[bone]);
            }
        }
        if (model_.nodes[node].placements.empty() || node_from_mesh == Affine{}) {
            holders_.push_back(node);
            return;
        }
        holders_.push_back(model_.nodes.size());
        Node holder{.parent = node, .matrix = node_from_mesh, .weights = model_.nodes[node].weights};
        holder.placements.swap(model_.nodes[node].placements);
        model_.nodes.push_back(std::move(holder));
    }

    void bind_joint(const Object& node, std::string_view name, const Affine& node_from_mesh, Joint& joint) const {
        const Object* found = nullptr;
        for (const Object* cluster : deformer_parts(node, "Skin")) {
            for (const Object* bone : cluster->parts("Model")) {
                if (bone->name != name) {
                    continue;
                }
                if (found != nullptr && found != bone) {
                    throw InputError("the skin of \"{}\" has two bones named \"{}\"", node.name, name);
                }
                found = bone;
                const std::vector<double> m = document_.numbers(*cluster->record, "Transform");
                if (m.size() != 16 || !node_of_.contains(bone)) {
                    throw InputError("{}: it lacks a matrix, or its bone is not in the scene",
                                     document_.location_of(*cluster->record));
                }
                const Affine joint_from_node{
                    {m[0], m[1], m[2]}, {m[4], m[5], m[6]}, {m[8], m[9], m[10]}, {m[12], m[13], m[14]}};
                joint = {node_of_.at(bone), joint_from_node * node_from_mesh};
            }
        }
    }

    /// Puts the morph targets of the node's meshes in the file's order.
    void sort_targets(std::size_t node) {
        std::vector<BlendShape> shapes;
        for (const Object* channel : deformer_parts(*objects_[node], "BlendShape")) {
            for (const Object* shape : channel->parts("Geometry")) {
                shapes.push_back({channel, shape});
            }
        }
        for (const Placement& placement : model_.nodes[node].placements) {
            const aiMesh& mesh = *scene_.mMeshes[placement.primitive];
            if (mesh.mNumAnimMeshes != shapes.size() || !sorted_primitives_.insert(placement.primitive).second) {
                continue;
            }
            std::vector<std::string> names;
            for (const aiAnimMesh* target : std::span(mesh.mAnimMeshes, mesh.mNumAnimMeshes)) {
                names.emplace_back(target->mName.C_Str());
            }
            std::vector<MorphTarget>& targets = model_.primitives[placement.primitive].targets;
            std::vector<MorphTarget> unsorted = std::exchange(targets, {});
            for (const std::size_t index : match_blend_shapes(shapes, names)) {
                targets.push_back(std::move(unsorted[index]));
            }
        }
    }

    /// There is a target for each shape of each channel, in the file's order.
    std::vector<WeightMotion> weights(const Properties& properties) const {
        MOTE_ASSERT(holders_.size() == objects_.size());
        std::vector<WeightMotion> all;
        for (std::size_t node = 0; node < objects_.size(); ++node) {
            const Node& holder = model_.nodes[holders_[node]];
            if (holder.placements.empty()) {
                continue;
            }
            std::size_t target = 0;
            for (const Object* channel : deformer_parts(*objects_[node], "BlendShape")) {
                const std::vector<double> stated = document_.numbers(*channel->record, "DeformPercent");
                const Curve percent =
                    properties.number({channel, "DeformPercent"}, "d|DeformPercent", 0, stated.empty() ? 0 : stated[0]);
                const std::vector<double> full_weights = document_.numbers(*channel->record, "FullWeights");
                const std::size_t shapes = channel->parts("Geometry").size();
                for (std::size_t shape = 0; shape < shapes; ++shape) {
                    all.push_back({holders_[node], target++, percent, response_of(shape, shapes, full_weights)});
                }
            }
            if (target != holder.weights.size()) {
                throw InputError("\"{}\" has {} blend shapes, of which {} can be read", objects_[node]->name, target,
                                 holder.weights.size());
            }
        }
        return all;
    }

    std::vector<Curve> curves_of(const Object& driver) const {
        std::vector<Curve> curves;
        for (const Object::Link& link : driver.sources) {
            if (link.object->kind == "AnimationCurve") {
                curves.push_back(read_curve(document_, *link.object->record));
            }
        }
        std::erase_if(curves, [](const Curve& curve) { return curve.keys.empty(); });
        return curves;
    }

    /// Adds the properties that an AnimationCurveNode drives to the take, and warns of visible ones that are ignored.
    void add_driver(const Object& driver, bool is_base_layer, Take& take, Clip& clip) const {
        const std::vector<Curve> curves = curves_of(driver);
        for (const Object::Link& link : driver.targets) {
            const Object* const object = link.object;
            const std::string_view property = link.property;
            const auto complain = [&](std::string_view fault) {
                assets_.complain(
                    fmt::format(R"(in the clip "{}", {} of "{}" {})", clip.name, property, object->name, fault));
            };
            const bool is_node = object->kind == "Model";
            const bool positions = is_node && std::ranges::count(placing_properties, property) > 0;
            const bool varies = std::ranges::any_of(curves, &Curve::varies);
            if (!positions && property != "DeformPercent") {
                const bool shows = object->kind == "Material" || object->kind == "Texture" ||
                                   (is_node && (property == "Visibility" || property.starts_with("Geometric")));
                if (shows && varies) {
                    complain("is animated, which is left out");
                }
                continue;
            }
            if (!is_base_layer) {
                if (!curves.empty()) {
                    complain("has keys in a layer after the first, which are left out");
                }
                continue;
            }
            if (varies && property == "Lcl Rotation" &&
                document_.property(*object, "QuaternionInterpolate").value_or(0) != 0) {
                complain("asks for quaternion interpolation, but goes by its Euler angles");
            }
            take[{object, property}] = &driver;
            for (const Curve& curve : curves) {
                clip.end = std::max(clip.end, curve.keys.back().time);
            }
        }
    }

    void add_clip(const Object& stack) {
        Clip clip{stack.name.empty() ? std::to_string(model_.clips.size()) : std::string(stack.name)};
        Take take;
        for (const Object* layer : stack.parts("AnimationLayer")) {
            const bool is_base_layer = take.empty();
            if (document_.property(*layer, "Mute").value_or(0) == 0) {
                for (const Object* driver : layer->parts("AnimationCurveNode")) {
                    add_driver(*driver, is_base_layer, take, clip);
                }
            }
        }
        if (take.empty()) {
            return;
        }
        const Properties properties(document_, take);
        const double start = properties.setting(stack, "LocalStart", 0) / document_.ticks_per_second();
        const double stop = properties.setting(stack, "LocalStop", 0) / document_.ticks_per_second();
        if (stop > start) {
            clip.start = start;
            clip.end = stop;
        }
        clip.motions = motions(properties);
        clip.weights = weights(properties);
        // A large scene has few nodes that move.
        std::erase_if(clip.motions, [&](const Motion& motion) {
            const auto driven = take.lower_bound({objects_[motion.node], ""});
            return motion.undone_scales.empty() &&
                   (driven == take.end() || driven->first.first != objects_[motion.node]);
        });
        model_.clips.push_back(std::move(clip));
    }

    const Document& document_;
    const aiScene& scene_;
    Model& model_;
    Assets& assets_;
    std::vector<const Object*> objects_;  ///< For each of Assimp's nodes.
    std::set<std::size_t> sorted_primitives_;
    std::vector<std::size_t> holders_;  ///< For each of Assimp's nodes, the node that has its meshes.
    std::map<const Object*, std::size_t> node_of_;
};

}  // namespace

std::vector<std::size_t> match_blend_shapes(std::span<const BlendShape> shapes, std::span<const std::string> names) {
    MOTE_ASSERT(shapes.size() <= names.size());
    std::vector<std::size_t> free(names.size());
    std::iota(free.begin(), free.end(), 0);
    std::vector<std::size_t> positions;
    for (const auto& [channel, shape] : shapes) {
        const auto fit = [&, channel_tag = tag_of(*channel), shape_tag = tag_of(*shape)](std::size_t index) {
            return 2 * int{names[index].find(shape_tag) != std::string::npos} +
                   int{names[index].find(channel_tag) != std::string::npos};
        };
        // The versions that name only the channel keep the file's order, so of equals the first is right.
        const auto best = std::ranges::max_element(free, {}, fit);
        positions.push_back(*best);
        free.erase(best);
    }
    return positions;
}

void rig(const Document& document, const aiScene& scene, Model& model, Assets& assets) {
    Rigger(document, scene, model, assets).rig();
}

}  // namespace mote::fbx
