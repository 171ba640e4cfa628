// Converts Assimp's scene to a Model. Mote's own code triangulates it, and adds the animation of COLLADA.
#include <assimp/DefaultIOSystem.h>
#include <assimp/MemoryIOWrapper.h>
#include <assimp/config.h>

#include <assimp/Importer.hpp>

#include "base/text.h"
#include "io/models/assimp_parts.h"
#include "io/models/collada_document.h"
#include "io/models/formats.h"
#include "io/models/vertices.h"

namespace mote {
namespace assimp {
namespace {

/// Hands Assimp the model from memory, and finds and records the other files that it opens.
class Files final : public Assimp::DefaultIOSystem {
public:
    Files(const Path& model, std::string_view bytes, Assets& assets) : model_(model), bytes_(bytes), assets_(assets) {}

    bool Exists(const char* name) const override { return model_ == name || DefaultIOSystem::Exists(name); }

    Assimp::IOStream* Open(const char* name, const char* /*mode*/) override {
        std::string_view bytes = bytes_;
        if (model_ != name) {
            const Path relative = Path(name).lexically_relative(model_.parent_path());
            auto file = Exists(name) ? assets_.read(relative.empty() ? name : relative.string()) : std::nullopt;
            if (!file) {
                return nullptr;
            }
            bytes = others_.try_emplace(name, std::move(file->second)).first->second;
        }
        return new Assimp::MemoryIOStream(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size());
    }

private:
    Path model_;
    std::string_view bytes_;
    Assets& assets_;
    std::map<std::string, std::string> others_;
};

Affine affine_from(const aiMatrix4x4& m) {
    return {{m.a1, m.b1, m.c1}, {m.a2, m.b2, m.c2}, {m.a3, m.b3, m.c3}, {m.a4, m.b4, m.c4}};
}

std::vector<Vec3> vectors_from(const aiVector3D* values, std::size_t count) {
    std::vector<Vec3> result(values != nullptr ? count : 0);
    std::transform(values, values + result.size(), result.begin(), vector_from);
    return result;
}

std::vector<Rgba> colors_of(const aiMesh& mesh) {
    std::vector<Rgba> stored;
    for (const aiColor4D& c : std::span(mesh.mColors[0], mesh.HasVertexColors(0) ? mesh.mNumVertices : 0)) {
        stored.push_back({{c.r, c.g, c.b}, c.a});
    }
    return decode_vertex_colors(std::move(stored));
}

std::vector<Vec3> changes_from(std::vector<Vec3> target, const std::vector<Vec3>& base) {
    target.resize(target.size() == base.size() ? base.size() : 0);
    std::ranges::transform(target, base, target.begin(), std::minus());
    return target;
}

Primitive convert_mesh(const aiMesh& mesh, Assets& assets) {
    Primitive primitive{{0, vectors_from(mesh.mVertices, mesh.mNumVertices),
                         vectors_from(mesh.mNormals, mesh.mNumVertices), colors_of(mesh)}};
    Part& part = primitive.part;
    for (unsigned set = 0; set < AI_MAX_NUMBER_OF_TEXTURECOORDS && mesh.HasTextureCoords(set); ++set) {
        std::vector<Vec2>& uvs = part.uv_sets.emplace_back();
        for (const aiVector3D& uv : std::span(mesh.mTextureCoords[set], mesh.mNumVertices)) {
            uvs.push_back({uv.x, uv.y});
        }
    }
    Polygons faces;
    for (const aiFace& face : std::span(mesh.mFaces, mesh.mNumFaces)) {
        for (const unsigned vertex : std::span(face.mIndices, face.mNumIndices)) {
            faces.corners.push_back(vertex_number(vertex, part.positions.size(), faces.size()));
        }
        faces.close();
    }
    connect_faces(faces, part, assets);
    for (std::uint32_t vertex = 0; mesh.mNumFaces == 0 && vertex < part.positions.size(); ++vertex) {
        part.points.push_back(vertex);
    }
    for (std::uint32_t bone = 0; bone < mesh.mNumBones; ++bone) {
        for (const aiVertexWeight& weight : std::span(mesh.mBones[bone]->mWeights, mesh.mBones[bone]->mNumWeights)) {
            primitive.influences.push_back({weight.mVertexId, bone, weight.mWeight});
        }
    }
    std::ranges::stable_sort(primitive.influences, {}, &Influence::vertex);
    for (const aiAnimMesh* target : std::span(mesh.mAnimMeshes, mesh.mNumAnimMeshes)) {
        primitive.targets.push_back(
            {changes_from(vectors_from(target->mVertices, target->mNumVertices), part.positions),
             changes_from(vectors_from(target->mNormals, target->mNumVertices), part.normals)});
    }
    return primitive;
}

class Converter {
public:
    Converter(const aiScene& scene, std::string extension, Assets& assets)
        : scene_(scene), extension_(std::move(extension)), assets_(assets) {}

    Model convert() {
        for (const aiMesh* mesh : std::span(scene_.mMeshes, scene_.mNumMeshes)) {
            Part& part = model_.primitives.emplace_back(convert_mesh(*mesh, assets_)).part;
            part.material = material_of(mesh->mMaterialIndex, !part.colors.empty());
        }
        add_node(*scene_.mRootNode, std::nullopt);
        for (Node& node : model_.nodes) {
            bind(node);
        }
        if (extension_ == ".dae") {
            take_collada_units();
        } else {
            convert_clips(scene_, model_, assets_);
            complain_of_splines();
            complain_of_rounding();
        }
        return std::move(model_);
    }

private:
    std::size_t material_of(unsigned index, bool has_vertex_colors) {
        const auto [known, is_new] = materials_.try_emplace({index, has_vertex_colors}, model_.materials.size());
        if (!is_new) {
            return known->second;
        }
        const std::string name =
            index < scene_.mNumMaterials ? scene_.mMaterials[index]->GetName().C_Str() : AI_DEFAULT_MATERIAL_NAME;
        model_.materials.push_back(name != AI_DEFAULT_MATERIAL_NAME
                                       ? convert_material(*scene_.mMaterials[index], scene_, extension_, assets_)
                                       : Material{"", has_vertex_colors ? opaque_white : plain_grey});
        return known->second;
    }

    void add_node(const aiNode& source, std::optional<std::size_t> parent) {
        aiVector3D scale;
        aiQuaternion turn;
        aiVector3D offset;
        source.mTransformation.Decompose(scale, turn, offset);
        const std::size_t index = model_.nodes.size();
        model_.nodes.push_back({source.mName.C_Str(),
                                parent,
                                vector_from(offset).as<double>(),
                                {{turn.x, turn.y, turn.z}, turn.w},
                                vector_from(scale).as<double>(),
                                affine_from(source.mTransformation)});
        for (const unsigned mesh : std::span(source.mMeshes, source.mNumMeshes)) {
            model_.nodes[index].placements.push_back({mesh});
        }
        for (const aiNode* child : std::span(source.mChildren, source.mNumChildren)) {
            add_node(*child, index);
        }
    }

    /// Gives a node's meshes their joints and morph weights, once all nodes are known.
    void bind(Node& node) {
        for (Placement& placement : node.placements) {
            if (placement.primitive >= scene_.mNumMeshes) {
                continue;
            }
            const aiMesh& mesh = *scene_.mMeshes[placement.primitive];
            for (const aiBone* bone : std::span(mesh.mBones, mesh.mNumBones)) {
                const std::optional<std::size_t> joint = find_node(model_, bone->mName.C_Str());
                if (!joint) {
                    throw InputError("its skin has a bone \"{}\" that its skeleton lacks", bone->mName.C_Str());
                }
                placement.skin.push_back({*joint, affine_from(bone->mOffsetMatrix)});
            }
            node.weights.resize(std::max<std::size_t>(node.weights.size(), mesh.mNumAnimMeshes));
            for (unsigned target = 0; target < mesh.mNumAnimMeshes; ++target) {
                node.weights[target] = mesh.mAnimMeshes[target]->mWeight;
            }
        }
    }

    /// The keys of 3ds Max's own formats lie on splines, whose parameters Assimp drops.
    void complain_of_splines() {
        const auto bends = [](const Channel& channel) { return channel.times.size() > 2; };
        for (const Clip& clip : model_.clips) {
            if ((extension_ == ".3ds" || extension_ == ".ase") && std::ranges::any_of(clip.channels, bends)) {
                assets_.complain(
                    fmt::format("the spline keys of the clip \"{}\" are joined by straight lines", clip.name));
            }
        }
    }

    void complain_of_rounding() {
        model_.validate();
        model_.choose_origin();
        if (const double distance = largest(abs(model_.origin)); distance > 0) {
            assets_.complain(fmt::format(
                "it lies {:.3g} units from its origin, where this format's reader rounds positions to about {:.2g}; "
                "move it nearer, or export it as OBJ, PLY, FBX or COLLADA",
                distance, distance * std::numeric_limits<float>::epsilon()));
        }
    }

    /// Assimp puts the unit and axes in the root's transform, where they could not be overridden.
    void take_collada_units() {
        Node& root = model_.nodes.front();
        const Affine stated = root.matrix.value_or(Affine{});
        if (const double unit = length(stated.x); unit > 0) {
            model_.metres_per_unit = unit;
            model_.upright_from_file = Affine::scaling(Vec3d::all(1 / unit)) * stated;
            root.matrix = Affine{};
        }
    }

    const aiScene& scene_;
    std::string extension_;
    Assets& assets_;
    Model model_;
    std::map<std::pair<unsigned, bool>, std::size_t> materials_;
};

/// COLLADA also goes by other names, such as `.zae` and `.xml`.
bool is_collada(const Path& path, std::string_view bytes) {
    constexpr std::size_t header_size = 1024;
    const std::string stated = extension_of(path);
    return stated == ".dae" || stated == ".zae" ||
           bytes.substr(0, header_size).find("<COLLADA") != std::string_view::npos;
}

/// The scene belongs to `importer`, and `bytes` must outlive that.
const aiScene& load(Assimp::Importer& importer, const Path& path, std::string_view bytes, Assets& assets) {
    importer.SetIOHandler(new Files(path, bytes, assets));
    importer.SetPropertyBool(AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);
    const aiScene* const scene = importer.ReadFile(path.string(), 0);
    if (scene == nullptr || scene->mRootNode == nullptr) {
        const std::string_view cause = trimmed(importer.GetErrorString());
        if (cause.starts_with("No suitable reader")) {
            throw InputError(
                "it is not a model in a format that Mote knows; export it as glTF, FBX, OBJ, PLY, STL or 3MF, or "
                "points as PLY, CSV or XYZ");
        }
        throw InputError("cannot read the model: {}", cause);
    }
    return *scene;
}

Model read_collada(Path path, std::string_view bytes, Assets& assets) {
    const collada::Document document(path, bytes, assets);
    Reading reading = read_meshes(path.replace_extension(".dae"), document.for_assimp(), assets);
    document.restore_origins(*reading.scene, reading.model);
    document.add_morphs(*reading.scene, reading.model);
    collada::place_nodes(document, reading.model);
    collada::add_clips(document, *reading.scene, reading.model, assets);
    return std::move(reading.model);
}

}  // namespace

Reading read_meshes(const Path& path, std::string_view bytes, Assets& assets) {
    Assimp::Importer importer;
    Model model = Converter(load(importer, path, bytes, assets), extension_of(path), assets).convert();
    return {std::shared_ptr<const aiScene>(importer.GetOrphanedScene()), std::move(model)};
}

}  // namespace assimp

bool assimp_knows(const std::string& extension) {
    static const Assimp::Importer importer;
    return importer.IsExtensionSupported(extension);
}

Model read_with_assimp(const Path& path, std::string bytes, Assets& assets) {
    const std::string held = std::move(bytes);
    if (assimp::is_collada(path, held)) {
        return assimp::read_collada(path, held, assets);
    }
    Assimp::Importer importer;
    return assimp::Converter(assimp::load(importer, path, held, assets), extension_of(path), assets).convert();
}

}  // namespace mote
