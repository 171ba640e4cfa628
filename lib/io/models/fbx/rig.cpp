// Everything in an FBX file that poses a mesh: transforms, skins' bindings, morph weights and takes.
#include <array>

#include "base/assert.h"
#include "io/models/fbx/parts.h"
#include "io/models/fbx/properties.h"

namespace mote::fbx {
namespace {

constexpr std::array<std::string_view, 9> placing_properties{"Lcl Translation", "Lcl Rotation",  "Lcl Scaling",
                                                             "RotationOffset",  "RotationPivot", "PreRotation",
                                                             "PostRotation",    "ScalingOffset", "ScalingPivot"};

/// A channel passes through its shapes in turn, and shows each in full at that shape's own percentage, which may be
/// below 0. At 0 it shows none.
Curve response_of(std::size_t shape, std::size_t shapes, std::span<const double> percentages) {
    MOTE_ASSERT(shape < shapes);
    const bool is_stated = percentages.size() == shapes && std::ranges::all_of(percentages, [&](double one) {
                               return one != 0 && std::isfinite(one) && std::ranges::count(percentages, one) == 1;
                           });
    Curve response{0, {{}}, {Curve::Beyond::Mode::slope}, {Curve::Beyond::Mode::slope}};
    for (std::size_t index = 0; index < shapes; ++index) {
        const double even = 100 * static_cast<double>(index + 1) / static_cast<double>(shapes);
        response.keys.push_back({is_stated ? percentages[index] : even, index == shape ? 1.0 : 0.0});
    }
    std::ranges::sort(response.keys, {}, &Curve::Key::time);
    return response;
}

class Rigger {
public:
    Rigger(const Document& document, std::span<const Object* const> objects, std::span<const MeshUse> meshes,
           Model& model, Assets& assets)
        : document_(document), objects_(objects), meshes_(meshes), model_(model), assets_(assets) {
        for (std::size_t node = 0; node < objects.size(); ++node) {
            node_of_.emplace(objects[node], node);
        }
    }

    void rig() {
        const Take none;
        const Properties rest(document_, none);
        for (const Motion& motion : motions(rest)) {
            model_.nodes[motion.node].matrix = motion.at(0);
        }
        for (const MeshUse& mesh : meshes_) {
            const std::vector<Joint> skin = joints_of(mesh);
            const std::optional<Affine> unbinding = node_from_bound(mesh, skin);
            for (Placement& placement : model_.nodes[mesh.node].placements) {
                placement.skin = skin;
                placement.node_from_bound = unbinding;
            }
        }
        for (const WeightMotion& weight : weights(rest)) {
            model_.nodes[weight.node].weights.push_back(weight.at(0));
        }
        for (const Object* stack : document_.all("AnimationStack")) {
            add_clip(*stack);
        }
        if (model_.clips.empty() && !cache_times().empty()) {
            const Record no_record;
            add_clip({&no_record});
        }
        complain_of_constraints();
    }

private:
    void complain_of_constraints() const {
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
            properties.add({objects_[node], "Lcl Scaling"}, TransformStep::Kind::scale, scales[node]);
            all.push_back(std::move(motion));
        }
        return all;
    }

    std::optional<Affine> matrix_in(const Object& cluster, std::string_view name) const {
        const std::vector<double> m = document_.numbers(*cluster.record, name);
        if (m.size() != 16) {
            return std::nullopt;
        }
        return Affine{{m[0], m[1], m[2]}, {m[4], m[5], m[6]}, {m[8], m[9], m[10]}, {m[12], m[13], m[14]}};
    }

    /// The top of the node's branch, just under the root.
    std::size_t branch_of(std::size_t node) const {
        std::size_t top = node;
        for_node_and_ancestors(model_, node, [&](std::size_t at) { top = at != 0 ? at : top; });
        return top;
    }

    Affine rest_transform(std::size_t node) const {
        Affine transform;
        for_node_and_ancestors(
            model_, node, [&](std::size_t at) { transform = model_.nodes[at].matrix.value_or(Affine{}) * transform; });
        return transform;
    }

    std::vector<Joint> joints_of(const MeshUse& mesh) const {
        std::vector<Joint> joints;
        for (const Object* cluster : clusters_of(*mesh.geometry)) {
            const auto bone = node_of_.find(cluster->parts("Model").front());
            if (bone == node_of_.end()) {
                throw InputError("{}: its bone is not in the scene", document_.location_of(*cluster->record));
            }
            const std::optional<Affine> joint_from_owner = matrix_in(*cluster, "Transform");
            if (!joint_from_owner) {
                assets_.complain(
                    "its skin does not say how it was bound, and is taken as bound in the pose that the file was saved "
                    "in");
            }
            joints.push_back({bone->second, joint_from_owner
                                                ? *joint_from_owner * mesh.owner_from_mesh
                                                : rest_transform(bone->second).inverse() * rest_transform(mesh.node)});
        }
        return joints;
    }

    /// Maya skins a mesh where it was bound, and then moves it with its node; elsewhere only the bones move it. A mesh
    /// in the same branch as its bones is left to them even so, since riggers turn off its inheritance of transforms
    /// there, which FBX does not record. Empty too if the node stays where it was bound.
    std::optional<Affine> node_from_bound(const MeshUse& mesh, std::span<const Joint> skin) const {
        const auto shares_branch = [&](const Joint& joint) { return branch_of(joint.node) == branch_of(mesh.node); };
        if (skin.empty() || !document_.is_from_maya() || std::ranges::any_of(skin, shares_branch)) {
            return std::nullopt;
        }
        const std::optional<Affine> bound_bone = matrix_in(*clusters_of(*mesh.geometry).front(), "TransformLink");
        const Affine bound = bound_bone.value_or(Affine{}) * skin.front().joint_from_mesh;
        if (!bound_bone || bound.determinant() == 0) {
            return std::nullopt;
        }
        const Affine drift = bound.inverse() * rest_transform(mesh.node);
        constexpr double rounding = 1e-4;
        bool moves = length(drift.x - Vec3d{1, 0, 0}) + length(drift.y - Vec3d{0, 1, 0}) +
                         length(drift.z - Vec3d{0, 0, 1}) + length(drift.origin) >
                     rounding;
        for_node_and_ancestors(model_, mesh.node, [&](std::size_t at) {
            for (const Object::Link& link :
                 at < objects_.size() ? std::span(objects_[at]->sources) : std::span<const Object::Link>()) {
                moves = moves || (std::ranges::count(placing_properties, link.property) > 0 &&
                                  std::ranges::any_of(curves_of(*link.object), &Curve::varies));
            }
        });
        return moves ? std::optional(bound.inverse()) : std::nullopt;
    }

    std::vector<WeightMotion> weights(const Properties& properties) const {
        std::vector<WeightMotion> all;
        for (const MeshUse& mesh : meshes_) {
            std::size_t target = 0;
            // Each sample of a cache fades in from the one before it, and out to the one after.
            for (const std::span<const double> times = mesh.cache_times; target < times.size(); ++target) {
                Curve& weight = all.emplace_back(WeightMotion{mesh.node, target}).control;
                for (std::size_t index = target > 0 ? target - 1 : 0; index < std::min(target + 2, times.size());
                     ++index) {
                    weight.keys.push_back({times[index], index == target ? 1.0 : 0.0});
                }
            }
            if (target > 0) {
                continue;
            }
            for (const Object* channel : deformer_parts(*mesh.geometry, "BlendShape")) {
                const std::vector<double> stated = document_.numbers(*channel->record, "DeformPercent");
                const Curve percent =
                    properties.number({channel, "DeformPercent"}, "d|DeformPercent", 0, stated.empty() ? 0 : stated[0]);
                const std::vector<double> percentages = weighs_vertices(document_, *channel)
                                                            ? std::vector<double>()
                                                            : document_.numbers(*channel->record, "FullWeights");
                const std::size_t shapes = channel->parts("Geometry").size();
                for (std::size_t shape = 0; shape < shapes; ++shape) {
                    all.push_back({mesh.node, target++, percent, response_of(shape, shapes, percentages)});
                }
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
    void add_driver(const Object& driver, const Object* upper_layer, Take& take, Take& lens_take, Clip& clip) const {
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
            if (object->kind == "NodeAttribute" && object->subtype == "Camera") {
                std::vector<Driver>& drivers = lens_take.drivers[{object, property}];
                drivers.resize(upper_layer == nullptr ? 0 : drivers.size());
                drivers.push_back({&driver, upper_layer});
                continue;
            }
            if (!positions && property != "DeformPercent") {
                const bool shows = object->kind == "Material" || object->kind == "Texture" ||
                                   (is_node && (property == "Visibility" || property.starts_with("Geometric")));
                if (shows && varies) {
                    complain("is animated, which is left out");
                }
                continue;
            }
            if (varies && property == "Lcl Rotation" &&
                document_.property(*object, "QuaternionInterpolate").value_or(0) != 0) {
                complain("asks for quaternion interpolation, but goes by its Euler angles");
            }
            std::vector<Driver>& drivers = take.drivers[{object, property}];
            if (upper_layer == nullptr) {
                drivers.clear();
            }
            drivers.push_back({&driver, upper_layer});
            for (const Curve& curve : curves) {
                clip.end = std::max(clip.end, curve.keys.back().time);
            }
        }
    }

    std::vector<LensMotion> lens_motions(const Object& stack, Take& take) const {
        const Properties properties(document_, take);
        take.start = properties.setting(stack, "LocalStart", 0) / document_.ticks_per_second();
        take.end = properties.setting(stack, "LocalStop", 0) / document_.ticks_per_second();
        std::vector<LensMotion> all;
        for (std::size_t camera = 0; camera < model_.cameras.size() && !take.drivers.empty(); ++camera) {
            const Object* const attribute = camera_attribute(*objects_[model_.cameras[camera].node]);
            for (const LensProperty& property : lens_properties(document_, *attribute)) {
                if (take.drivers.contains({attribute, property.name})) {
                    Curve curve = properties.number({attribute, property.name}, fmt::format("d|{}", property.name), 0,
                                                    property.usual);
                    curve.constant *= property.scale;
                    for (Curve::Key& key : curve.keys) {
                        key = {key.time, property.scale * key.value, key.shape, key.in * Vec2d{1, property.scale},
                               key.out * Vec2d{1, property.scale}};
                    }
                    all.push_back({camera, property.number, std::move(curve)});
                }
            }
        }
        return all;
    }

    std::vector<double> cache_times() const {
        std::vector<double> times;
        for (const MeshUse& mesh : meshes_) {
            times.insert(times.end(), mesh.cache_times.begin(), mesh.cache_times.end());
        }
        return times;
    }

    void add_clip(const Object& stack) {
        Clip clip{stack.name.empty() ? std::to_string(model_.clips.size()) : std::string(stack.name)};
        Take take;
        Take lens_take;
        const std::vector<const Object*> layers = stack.parts("AnimationLayer");
        const auto is_set = [&](const Object* layer, std::string_view name) {
            return document_.property(*layer, name).value_or(0) != 0;
        };
        const bool has_solo = std::ranges::any_of(layers, [&](const Object* layer) { return is_set(layer, "Solo"); });
        for (const Object* layer : layers) {
            const bool is_base = take.drivers.empty();
            if (!is_set(layer, "Mute") && (is_base || !has_solo || is_set(layer, "Solo"))) {
                for (const Object* driver : layer->parts("AnimationCurveNode")) {
                    add_driver(*driver, is_base ? nullptr : layer, take, lens_take, clip);
                }
            }
        }
        clip.lenses = lens_motions(stack, lens_take);
        if (take.drivers.empty() && cache_times().empty()) {
            if (!clip.lenses.empty()) {
                model_.lens_clips.push_back(std::move(clip));
            }
            return;
        }
        for (const double time : cache_times()) {
            clip.end = std::max(clip.end, time);
        }
        const Properties properties(document_, take);
        const double start = properties.setting(stack, "LocalStart", 0) / document_.ticks_per_second();
        const double stop = properties.setting(stack, "LocalStop", 0) / document_.ticks_per_second();
        if (stop > start) {
            clip.start = start;
            clip.end = stop;
        }
        take.start = clip.start;
        take.end = clip.end;
        clip.motions = motions(properties);
        clip.weights = weights(properties);
        // A large scene has few nodes that move.
        std::erase_if(clip.motions, [&](const Motion& motion) {
            const auto driven = take.drivers.lower_bound({objects_[motion.node], ""});
            return motion.undone_scales.empty() &&
                   (driven == take.drivers.end() || driven->first.first != objects_[motion.node]);
        });
        model_.clips.push_back(std::move(clip));
    }

    const Document& document_;
    std::span<const Object* const> objects_;
    std::span<const MeshUse> meshes_;
    Model& model_;
    Assets& assets_;
    std::map<const Object*, std::size_t> node_of_;
};

}  // namespace

void rig(const Document& document, std::span<const Object* const> objects, std::span<const MeshUse> meshes,
         Model& model, Assets& assets) {
    Rigger(document, objects, meshes, model, assets).rig();
}

}  // namespace mote::fbx
