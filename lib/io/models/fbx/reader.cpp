// Builds a Model from FBX 7: its tree of nodes, which of them are hidden, their meshes and materials, its unit and
// axes.
#include "base/text.h"
#include "io/models/fbx/parts.h"
#include "io/models/fbx/properties.h"
#include "io/models/formats.h"
#include "io/models/vertices.h"

namespace mote {
namespace fbx {
namespace {

class FbxReader {
public:
    FbxReader(const Document& document, Assets& assets) : document_(document), assets_(assets) {}

    Model read() {
        add_nodes();
        const Take none;
        for (std::size_t node = 1; node < objects_.size(); ++node) {
            const Affine owner_from_mesh = Properties(document_, none).geometric_transform(*objects_[node]);
            for (const Object* geometry : objects_[node]->parts("Geometry")) {
                add_geometry(node, *geometry, owner_from_mesh);
            }
            if (camera_attribute(*objects_[node]) != nullptr) {
                model_.cameras.push_back(read_camera(document_, objects_, node));
            }
        }
        if (document_.property(document_.settings(), "TimeMode").value_or(0) != 0) {
            model_.fps = document_.frames_per_second();
        }
        rig(document_, objects_, meshes_, model_, assets_);
        take_units();
        return std::move(model_);
    }

private:
    static constexpr std::size_t max_nodes = 1'000'000;

    struct Waiting {
        const Object* object = nullptr;
        std::optional<std::size_t> parent;
        bool is_hidden = false;
    };

    /// Depth first. An object with two parents gives two nodes, and one with none goes under the root.
    void add_nodes() {
        std::vector<Waiting> waiting{{&document_.root()}};
        while (!waiting.empty()) {
            const Waiting next = waiting.back();
            waiting.pop_back();
            const Object& object = *next.object;
            const std::size_t node = objects_.size();
            if (node > max_nodes) {
                throw InputError("its nodes form a loop, or are over {}", max_nodes);
            }
            // Maya hides all but the level of detail that its camera saw last.
            const bool is_invisible =
                next.parent && objects_[*next.parent]->subtype != "LodGroup" && is_always_invisible(object);
            objects_.push_back(&object);
            model_.nodes.push_back(
                {.name = next.parent ? std::string(object.name) : "RootNode",
                 .parent = next.parent,
                 .is_hidden = next.is_hidden || is_invisible || document_.property(object, "Show") == 0});
            std::vector<const Object*> children = object.parts("Model");
            if (!next.parent) {
                std::ranges::copy_if(document_.all("Model"), std::back_inserter(children),
                                     [&](const Object* one) { return is_orphan(*one); });
            }
            for (std::size_t index = children.size(); index-- > 0;) {
                // Blender states that visibility is inherited, but does not mean it.
                const bool inherits =
                    document_.property(*children[index], "Visibility Inheritance") != 0 && !document_.is_from_blender();
                const bool is_coarser = object.subtype == "LodGroup" && index > 0;
                waiting.push_back({children[index], node, next.is_hidden || is_coarser || (is_invisible && inherits)});
            }
        }
    }

    bool is_orphan(const Object& node) const {
        return std::ranges::none_of(node.targets, [&](const Object::Link& link) {
            return link.property.empty() && (link.object == &document_.root() || link.object->kind == "Model");
        });
    }

    /// A node that some take shows is kept, and the take gets a complaint.
    bool is_always_invisible(const Object& node) const {
        for (const Object::Link& driver : node.sources) {
            for (const Object::Link& curve : driver.property == "Visibility" ? std::span(driver.object->sources)
                                                                             : std::span<const Object::Link>()) {
                if (std::ranges::any_of(document_.numbers(*curve.object->record, "KeyValueFloat"),
                                        [](double value) { return value > 0; })) {
                    return false;
                }
            }
        }
        const auto hides = [&](const Object* layer) {
            return layer->subtype == "DisplayLayer" && document_.property(*layer, "Show") == 0;
        };
        return document_.property(node, "Visibility") == 0 ||
               std::ranges::any_of(node.targets, hides, &Object::Link::object);
    }

    /// The mesh goes in a child of the node if it has a transform of its own, or if the node already has one.
    void add_geometry(std::size_t owner, const Object& geometry, const Affine& owner_from_mesh) {
        if (geometry.subtype != "Mesh") {
            if (model_.nodes[owner].is_hidden) {
                return;
            }
            if (geometry.subtype == "Line" || geometry.subtype == "NurbsCurve") {
                complain_of_lines(assets_);
            } else {
                assets_.complain(fmt::format(
                    "\"{}\" is NURBS or other free-form geometry ({}), and is left out; export it as polygons",
                    model_.nodes[owner].name, geometry.subtype));
            }
            return;
        }
        std::size_t node = owner;
        if (owner_from_mesh != Affine{} || (!meshes_.empty() && meshes_.back().node == owner)) {
            node = model_.nodes.size();
            model_.nodes.push_back(
                {.parent = owner, .matrix = owner_from_mesh, .is_hidden = model_.nodes[owner].is_hidden});
        }
        const std::vector<const Object*> materials = objects_[owner]->parts("Material");
        const auto [known, is_new] = placements_.try_emplace({&geometry, materials});
        if (is_new) {
            Geometry read = read_geometry(document_, geometry, assets_);
            cache_times_[&geometry] = read.cache_times;
            for (Primitive& primitive : read.primitives) {
                paint(primitive, materials, read.uv_set_names);
                known->second.push_back({model_.primitives.size()});
                model_.primitives.push_back(std::move(primitive));
            }
        }
        model_.nodes[node].placements = known->second;
        meshes_.push_back({&geometry, node, owner_from_mesh, cache_times_[&geometry]});
    }

    void paint(Primitive& primitive, std::span<const Object* const> materials,
               const std::vector<std::string_view>& uv_set_names) {
        Part& part = primitive.part;
        const Object* const stated = part.material < materials.size() ? materials[part.material] : nullptr;
        const auto [known, is_new] =
            materials_.try_emplace({stated, uv_set_names.size() > 1 ? uv_set_names : std::vector<std::string_view>(),
                                    stated == nullptr && part.colors.empty()},
                                   model_.materials.size());
        if (is_new) {
            model_.materials.push_back(stated != nullptr ? read_material(document_, *stated, uv_set_names, assets_)
                                                         : plain_material(part));
        }
        part.material = known->second;
        // FBX has no way to wire vertex colours into a material. Beside a texture they are masks for a game's shader.
        if (const TextureMap& map = model_.materials[part.material].color_map; map && part.has_uv_set(map.uv_set)) {
            primitive.unused_colors.swap(part.colors);
        }
    }

    void take_units() {
        const auto axis = [&](const std::string& key, int usual) {
            const double stated = document_.property(document_.settings(), key).value_or(usual);
            Vec3d direction;
            direction[stated >= 2   ? 2
                      : stated >= 1 ? 1
                                    : 0] =
                document_.property(document_.settings(), key + "Sign").value_or(1) < 0 ? -1 : 1;
            return direction;
        };
        constexpr double centimetre = 0.01;
        model_.metres_per_unit =
            centimetre *
            document_.decimal_property(document_.settings(), "UnitScaleFactor").value_or(Decimal::of(1)).single;
        const Affine file_from_upright{axis("CoordAxis", 0), axis("UpAxis", 1), axis("FrontAxis", 2), {}};
        if (file_from_upright.determinant() != 0) {
            model_.upright_from_file = file_from_upright.inverse();
        }
    }

    const Document& document_;
    Assets& assets_;
    Model model_;
    std::vector<const Object*> objects_;  ///< For each node but those that only hold a mesh.
    std::vector<MeshUse> meshes_;
    std::map<const Object*, std::vector<double>> cache_times_;
    /// By geometry and materials, since the instances of one mesh may differ in those.
    std::map<std::pair<const Object*, std::vector<const Object*>>, std::vector<Placement>> placements_;
    /// By material, by the UV sets that its textures may name, and by whether it is the plain grey one.
    std::map<std::tuple<const Object*, std::vector<std::string_view>, bool>, std::size_t> materials_;
};

}  // namespace
}  // namespace fbx

Model read_fbx(const Path& /*path*/, std::string bytes, Assets& assets) {
    if (!bytes.starts_with("Kaydara")) {
        bytes = decode_text(std::move(bytes));
    }
    const fbx::Document document(bytes);
    return fbx::FbxReader(document, assets).read();
}

}  // namespace mote
