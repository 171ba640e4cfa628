// Builds a Model from glTF 2.0: nodes, meshes, skins, morph targets, instances and animation.
#include <numeric>

#include "base/text.h"
#include "io/models/formats.h"
#include "io/models/gltf_document.h"
#include "io/models/vertices.h"
#include "mesh/node_selection.h"

namespace mote {
namespace gltf {
namespace {

enum class Mode : std::uint8_t { points, lines, line_loop, line_strip, triangles, triangle_strip, triangle_fan };

/// The extensions that Mote implements, and those that cannot change shape or base colour.
constexpr std::array<std::string_view, 15> harmless_extensions{"CESIUM_RTC",
                                                               "KHR_node_visibility",
                                                               "MSFT_lod",
                                                               "KHR_draco_mesh_compression",
                                                               "KHR_mesh_quantization",
                                                               "KHR_texture_transform",
                                                               "EXT_meshopt_compression",
                                                               "EXT_mesh_gpu_instancing",
                                                               "EXT_texture_webp",
                                                               "MSFT_texture_dds",
                                                               "KHR_materials_*",
                                                               "*_lights_*",
                                                               "KHR_xmp*",
                                                               "KHR_audio*",
                                                               "KHR_animation_pointer"};

template <class T>
void require_width(const Table<T>& table, std::size_t minimum, const Json& owner, std::string_view name) {
    if (table.width < minimum) {
        owner.location.fail("its {} has {} numbers an element, and needs {}", name, table.width, minimum);
    }
}

template <class T>
Vector3<T> vector_at(const T* values) {
    return {values[0], values[1], values[2]};
}

Affine affine_at(const double* columns) {
    return {vector_at(columns), vector_at(columns + 4), vector_at(columns + 8), vector_at(columns + 12)};
}

/// The vertex attributes of a primitive or a morph target, compressed or not.
class Attributes {
public:
    Attributes(Document& document, const Json& names, const DracoMesh* draco = nullptr)
        : document_(document), names_(names), draco_(draco) {}

    bool has(const std::string& name) const { return names_.find(name) != nullptr; }

    /// Calls `convert(row, width)` for each element, if the attribute is there.
    template <class Convert>
    auto read(const std::string& name, std::size_t min_width, const Convert& convert) const {
        std::vector<decltype(convert(nullptr, 0))> result;
        if (has(name)) {
            const bool is_compressed = draco_ != nullptr && draco_->attributes.contains(name);
            const Table<float> table =
                is_compressed ? draco_->attributes.at(name) : document_.accessor<float>(names_.at(name));
            require_width(table, min_width, names_, name);
            result.reserve(table.size());
            for (std::size_t index = 0; index < table.size(); ++index) {
                result.push_back(convert(table.row(index), table.width));
            }
        }
        return result;
    }

    std::vector<Vec3> vectors(const std::string& name) const {
        return read(name, 3, [](const float* row, std::size_t) { return vector_at(row); });
    }

private:
    Document& document_;
    const Json& names_;
    const DracoMesh* draco_;
};

std::vector<Influence> read_influences(const Attributes& attributes) {
    const auto four = [](const float* row, std::size_t) { return std::array{row[0], row[1], row[2], row[3]}; };
    std::vector<Influence> influences;
    for (int set = 0; attributes.has(fmt::format("JOINTS_{}", set)); ++set) {
        const auto joints = attributes.read(fmt::format("JOINTS_{}", set), 4, four);
        const auto weights = attributes.read(fmt::format("WEIGHTS_{}", set), 4, four);
        for (std::uint32_t vertex = 0; vertex < std::min(joints.size(), weights.size()); ++vertex) {
            for (std::size_t slot = 0; slot < 4; ++slot) {
                if (const float joint = joints[vertex][slot];
                    weights[vertex][slot] > 0 && joint >= 0 && joint < 0x1p32F) {
                    influences.push_back({vertex, static_cast<std::uint32_t>(joint), weights[vertex][slot]});
                }
            }
        }
    }
    std::ranges::stable_sort(influences, {}, &Influence::vertex);
    return influences;
}

void connect(Mode mode, const std::vector<std::uint32_t>& indices, Part& part) {
    if (mode == Mode::points) {
        part.points = indices;
        return;
    }
    for (std::size_t last = 2; last < indices.size(); last += mode == Mode::triangles ? 3 : 1) {
        Triangle& triangle = part.triangles.emplace_back(
            Triangle{indices[mode == Mode::triangle_fan ? 0 : last - 2], indices[last - 1], indices[last]});
        if (mode == Mode::triangle_strip && last % 2 == 1) {
            std::swap(triangle[0], triangle[1]);
        }
    }
}

class GltfReader {
public:
    explicit GltfReader(Document& document) : document_(document), root_(document.root()) {}

    Model read() {
        for (const Json& name : list(root_, "extensionsRequired")) {
            if (std::ranges::none_of(harmless_extensions, [&](auto known) { return matches(known, name.string()); })) {
                name.location.fail("the model needs the extension {}, which Mote does not support", name.string());
            }
        }
        model_.nodes.resize(list(root_, "nodes").size());
        for (std::size_t index = 0; index < model_.nodes.size(); ++index) {
            read_node(index);
        }
        const std::vector<bool> shown = shown_nodes();
        for (std::size_t index = 0; index < model_.nodes.size(); ++index) {
            if (const Json& node = list(root_, "nodes")[index]; shown[index] && node.find("mesh") != nullptr) {
                place_mesh(node, model_.nodes[index]);
            }
            if (const Json* const camera = list(root_, "nodes")[index].find("camera");
                shown[index] && camera != nullptr) {
                const Json& json = document_.item("cameras", *camera);
                model_.cameras.push_back(read_camera(json, index));
                camera_numbers_.push_back(whole(*camera));
            }
        }
        for (const Json& animation : list(root_, "animations")) {
            read_clip(animation);
        }
        model_.validate();
        hide_subtrees(model_, marked_hidden());
        move_to_centre();
        return std::move(model_);
    }

private:
    /// The nodes that are stated to be invisible, or are another's coarser level of detail.
    std::vector<bool> marked_hidden() const {
        std::vector<bool> is_hidden(model_.nodes.size());
        for (std::size_t index = 0; index < is_hidden.size(); ++index) {
            const Json& node = list(root_, "nodes")[index];
            const Json* const visibility = extension(node, "KHR_node_visibility");
            if (visibility != nullptr && visibility->find("visible") != nullptr &&
                !visibility->at("visible").boolean()) {
                is_hidden[index] = true;
            }
            if (const Json* const levels = extension(node, "MSFT_lod")) {
                for (const Json& coarser : list(*levels, "ids")) {
                    is_hidden[node_index(coarser)] = true;
                }
            }
        }
        return is_hidden;
    }

    /// Cesium's tiles state where they are in Earth-centred coordinates, which have Z up.
    void move_to_centre() {
        if (const Json* const tile = extension(root_, "CESIUM_RTC")) {
            const std::vector<double> centre = numbers_or(*tile, "center", {0, 0, 0});
            for (Node& node : model_.nodes) {
                node.parent = node.parent.value_or(model_.nodes.size());
            }
            model_.nodes.push_back({.translation = {centre[0], centre[2], -centre[1]}});
        }
    }

    std::size_t node_index(const Json& index) const {
        document_.item("nodes", index);
        return whole(index);
    }

    void read_node(std::size_t index) {
        const Json& json = list(root_, "nodes")[index];
        Node& node = model_.nodes[index];
        node.name = text_or(json, "name");
        node.translation = vector_at(numbers_or(json, "translation", {0, 0, 0}).data());
        node.scale = vector_at(numbers_or(json, "scale", {1, 1, 1}).data());
        const std::vector<double> rotation = numbers_or(json, "rotation", {0, 0, 0, 1});
        node.rotation = {vector_at(rotation.data()), rotation[3]};
        if (json.find("matrix") != nullptr) {
            node.matrix = affine_at(numbers_or(json, "matrix", std::vector<double>(16)).data());
        }
        for (const Json& child : list(json, "children")) {
            if (std::exchange(model_.nodes[node_index(child)].parent, index)) {
                child.location.fail("node {} has two parents", whole(child));
            }
        }
    }

    /// Marks the nodes of the file's scene; or all nodes, in a file that has no scene.
    std::vector<bool> shown_nodes() const {
        const bool has_scene = !list(root_, "scenes").empty();
        std::vector<bool> shown(model_.nodes.size(), !has_scene);
        std::vector<std::span<const Json>> open;
        if (has_scene) {
            const Json* const chosen = root_.find("scene");
            open.push_back(
                list(chosen != nullptr ? document_.item("scenes", *chosen) : list(root_, "scenes")[0], "nodes"));
        }
        while (!open.empty()) {
            const std::span<const Json> siblings = open.back();
            open.pop_back();
            for (const Json& index : siblings) {
                if (!shown[node_index(index)]) {
                    shown[whole(index)] = true;
                    open.push_back(list(document_.item("nodes", index), "children"));
                }
            }
        }
        return shown;
    }

    void place_mesh(const Json& json, Node& node) {
        const Json& mesh = document_.item("meshes", json.at("mesh"));
        const auto [known, is_new] = meshes_.try_emplace(whole(json.at("mesh")));
        for (std::size_t index = 0; is_new && index < list(mesh, "primitives").size(); ++index) {
            known->second.push_back(model_.primitives.size());
            model_.primitives.push_back(read_primitive(list(mesh, "primitives")[index]));
        }
        const std::vector<Joint> skin =
            json.find("skin") != nullptr ? read_skin(json.at("skin")) : std::vector<Joint>{};
        for (const std::size_t primitive : known->second) {
            node.placements.push_back({primitive, skin});
        }
        std::ranges::transform(list(json.find("weights") != nullptr ? json : mesh, "weights"),
                               std::back_inserter(node.weights), &Json::number);
        if (const Json* instancing = extension(json, "EXT_mesh_gpu_instancing")) {
            node.instances = read_instances(Attributes(document_, instancing->at("attributes")));
        }
    }

    static std::vector<Affine> read_instances(const Attributes& attributes) {
        const std::vector<Vec3> offsets = attributes.vectors("TRANSLATION");
        const std::vector<Vec3> scales = attributes.vectors("SCALE");
        const std::vector<Affine> turns = attributes.read("ROTATION", 4, [](const float* row, std::size_t) {
            return Quaternion{vector_at(row).as<double>(), row[3]}.rotation();
        });
        std::vector<Affine> instances(std::max({offsets.size(), scales.size(), turns.size(), std::size_t{1}}));
        for (std::size_t index = 0; index < instances.size(); ++index) {
            instances[index] = Affine::translation(index < offsets.size() ? offsets[index].as<double>() : Vec3d{}) *
                               (index < turns.size() ? turns[index] : Affine{}) *
                               (index < scales.size() ? Affine::scaling(scales[index].as<double>()) : Affine{});
        }
        return instances;
    }

    std::vector<Joint> read_skin(const Json& index) {
        const Json& skin = document_.item("skins", index);
        const Json* const given = skin.find("inverseBindMatrices");
        const Table<double> matrices = given != nullptr ? document_.accessor<double>(*given) : Table<double>{{}, 16};
        require_width(matrices, 16, skin, "inverseBindMatrices");
        std::vector<Joint> joints;
        for (const Json& joint : list(skin, "joints")) {
            joints.push_back({node_index(joint),
                              joints.size() < matrices.size() ? affine_at(matrices.row(joints.size())) : Affine{}});
        }
        return joints;
    }

    /// Materials are read when first used, so that the textures of unused ones need not exist.
    std::size_t material_of(const Json& primitive) {
        const Json* const index = primitive.find("material");
        const auto [known, is_new] = materials_.try_emplace(
            index != nullptr ? std::optional(whole(*index)) : std::nullopt, model_.materials.size());
        if (is_new) {
            model_.materials.push_back(
                read_material(document_, index != nullptr ? document_.item("materials", *index) : Json::object()));
            // glTF's default material is a rough metal, which would turn a bare mesh dark.
            if (index != nullptr && document_.assets().reads_surfaces()) {
                read_surface(document_, document_.item("materials", *index), model_.materials.back());
            }
        }
        return known->second;
    }

    Primitive read_primitive(const Json& json) {
        const Json* const compression = extension(json, "KHR_draco_mesh_compression");
        const DracoMesh draco = compression != nullptr ? decode_draco(document_, json, *compression) : DracoMesh{};
        const Attributes attributes(document_, json.at("attributes"), &draco);
        if (extension(json, "KHR_gaussian_splatting") != nullptr) {
            document_.assets().complain("its Gaussian splats are read as plain points; export them as PLY");
        }
        Primitive primitive{{material_of(json), attributes.vectors("POSITION"), attributes.vectors("NORMAL")}};
        Part& part = primitive.part;
        part.colors = attributes.read("COLOR_0", 3, [](const float* row, std::size_t width) {
            return Rgba{vector_at(row), width > 3 ? row[3] : 1};
        });
        for (int set = 0; attributes.has(fmt::format("TEXCOORD_{}", set)); ++set) {
            part.uv_sets.push_back(attributes.read(fmt::format("TEXCOORD_{}", set), 2,
                                                   [](const float* row, std::size_t) { return Vec2{row[0], row[1]}; }));
        }
        primitive.influences = read_influences(attributes);
        for (const Json& names : list(json, "targets")) {
            const Attributes target(document_, names);
            primitive.targets.push_back({target.vectors("POSITION"), target.vectors("NORMAL")});
        }

        std::vector<std::uint32_t> indices = draco.indices;
        if (compression == nullptr && json.find("indices") != nullptr) {
            indices = document_.accessor<std::uint32_t>(json.at("indices")).values;
        } else if (compression == nullptr) {
            indices.resize(part.positions.size());
            std::iota(indices.begin(), indices.end(), 0);
        }
        const std::size_t code = whole_or(json, "mode", static_cast<std::size_t>(Mode::triangles));
        if (code > static_cast<std::size_t>(Mode::triangle_fan)) {
            json.at("mode").expected("a mode from 0 to 6");
        }
        const Mode mode = compression != nullptr ? Mode::triangles : static_cast<Mode>(code);
        if (mode != Mode::points && mode < Mode::triangles) {
            complain_of_lines(document_.assets());
        } else if (!part.positions.empty()) {
            connect(mode, indices, part);
        }
        return primitive;
    }

    /// Only its keys.
    Channel read_sampler(const Json& animation, const Json& channel) {
        if (whole(channel.at("sampler")) >= list(animation, "samplers").size()) {
            channel.at("sampler").expected("one of the animation's samplers");
        }
        const Json& sampler = list(animation, "samplers")[whole(channel.at("sampler"))];
        const std::string curve = text_or(sampler, "interpolation");
        return {.curve = curve == "STEP"          ? Channel::Curve::step
                         : curve == "CUBICSPLINE" ? Channel::Curve::cubic
                                                  : Channel::Curve::linear,
                .times = document_.accessor<double>(sampler.at("input")).values,
                .values = document_.accessor<double>(sampler.at("output")).values};
    }

    /// `path` is a pointer's parts after `cameras`: a camera's number, and a property.
    void add_lens_motions(std::span<const std::string_view> path, const Channel& keys, Clip& clip) const {
        std::optional<LensMotion> motion = lens_motion_of(fmt::format("{}/{}", path[1], path[2]), keys);
        for (std::size_t camera = 0; motion && camera < camera_numbers_.size(); ++camera) {
            if (parse_number<std::size_t>(path[0]) == camera_numbers_[camera]) {
                motion->camera = camera;
                clip.lenses.push_back(*motion);
            }
        }
    }

    void read_clip(const Json& animation) {
        constexpr std::array<std::string_view, 4> properties{"translation", "rotation", "scale", "weights"};
        Clip& clip = model_.clips.emplace_back(Clip{text_or(animation, "name", std::to_string(model_.clips.size()))});
        for (const Json& json : list(animation, "channels")) {
            const Json& target = json.at("target");
            const Json* const pointing = extension(target, "KHR_animation_pointer");
            const std::string pointer = pointing != nullptr ? text_or(*pointing, "pointer") : "";
            if (const std::vector<std::string_view> path = split(pointer, '/');
                path.size() == 5 && path[1] == "cameras") {
                add_lens_motions(std::span(path).subspan(2), read_sampler(animation, json), clip);
                continue;
            }
            const auto* const property = std::ranges::find(properties, target.at("path").string());
            if (property == properties.end() || target.find("node") == nullptr) {
                document_.assets().complain(
                    fmt::format("the clip \"{}\" animates something other than nodes, which is left out", clip.name));
                continue;
            }
            Channel& channel = clip.channels.emplace_back(read_sampler(animation, json));
            channel.node = node_index(target.at("node"));
            channel.property = static_cast<Channel::Property>(property - properties.begin());
        }
    }

    Document& document_;
    const Json& root_;
    Model model_;
    std::map<std::size_t, std::vector<std::size_t>> meshes_;
    std::vector<std::size_t> camera_numbers_;  ///< In the file, for each of the model's cameras.
    std::map<std::optional<std::size_t>, std::size_t> materials_;
};

}  // namespace
}  // namespace gltf

std::optional<Model> read_gltf(const Path& path, Assets& assets) {
    assets.ignore_color_tags();
    gltf::Document document(path, assets);
    return document.is_version_1() ? std::nullopt : std::optional(gltf::GltfReader(document).read());
}

}  // namespace mote
