#include <assimp/postprocess.h>
#include <assimp/scene.h>

#include <assimp/Importer.hpp>
#include <span>

#include "core/error.h"
#include "mesh/assimp_materials.h"
#include "mesh/mesh_reader.h"

namespace mote {
namespace {

Affine affine_from(const aiMatrix4x4& m) {
    return {{m.a1, m.b1, m.c1}, {m.a2, m.b2, m.c2}, {m.a3, m.b3, m.c3}, {m.a4, m.b4, m.c4}};
}

Part convert_part(const aiMesh& source, bool colors_are_linear) {
    Part part;
    part.material = source.mMaterialIndex;
    part.uv_sets.resize(source.GetNumUVChannels());
    for (unsigned vertex = 0; vertex < source.mNumVertices; ++vertex) {
        const auto vector = [&](const aiVector3D* from) {
            return Vec3{from[vertex].x, from[vertex].y, from[vertex].z};
        };
        part.positions.push_back(vector(source.mVertices));
        if (source.HasNormals()) {
            part.normals.push_back(vector(source.mNormals));
        }
        if (source.HasVertexColors(0)) {
            const aiColor4D& given = source.mColors[0][vertex];
            const Vec3 color{given.r, given.g, given.b};
            part.colors.push_back({colors_are_linear ? color : linear_from_srgb(color), given.a});
        }
        for (std::size_t set = 0; set < part.uv_sets.size(); ++set) {
            part.uv_sets[set].push_back({source.mTextureCoords[set][vertex].x, source.mTextureCoords[set][vertex].y});
        }
    }
    for (const aiFace& face : std::span(source.mFaces, source.mNumFaces)) {
        if (face.mNumIndices == 3) {
            part.triangles.push_back({face.mIndices[0], face.mIndices[1], face.mIndices[2]});
        }
    }
    return part;
}

void add_node(const aiNode& node, const Affine& model_from_parent, const aiScene& scene, bool linear, Mesh& mesh) {
    const Affine model_from_node = model_from_parent * affine_from(node.mTransformation);
    for (const unsigned index : std::span(node.mMeshes, node.mNumMeshes)) {
        mesh.parts.push_back(convert_part(*scene.mMeshes[index], linear));
        mesh.parts.back().transform(model_from_node);
    }
    for (const aiNode* child : std::span(node.mChildren, node.mNumChildren)) {
        add_node(*child, model_from_node, scene, linear, mesh);
    }
}

}  // namespace

bool is_mesh_file(const Path& path) {
    return Assimp::Importer().IsExtensionSupported(extension_of(path));
}

Mesh read_mesh(const Path& path, Report& report) {
    require_file(path);
    Assimp::Importer importer;
    const aiScene* const scene =
        importer.ReadFile(path.string(), aiProcess_Triangulate | aiProcess_ValidateDataStructure);
    if (scene == nullptr) {
        throw InputError("{}: cannot read the model: {}", path.string(), importer.GetErrorString());
    }
    const std::string extension = extension_of(path);
    Mesh mesh;
    TextureStore textures(path, report);
    for (const aiMaterial* material : std::span(scene->mMaterials, scene->mNumMaterials)) {
        mesh.materials.push_back(convert_material(*material, *scene, extension, textures));
    }
    add_node(*scene->mRootNode, {}, *scene, extension == ".gltf" || extension == ".glb", mesh);
    for (const Part& part : mesh.parts) {
        if (!std::ranges::all_of(part.positions, is_finite<float>)) {
            throw InputError("{}: a vertex's position is not a finite number", path.string());
        }
    }
    return mesh;
}

}  // namespace mote
