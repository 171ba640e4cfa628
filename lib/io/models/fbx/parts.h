// The steps that convert an FBX document to a Model.
#pragma once

#include "io/models/assets.h"
#include "io/models/fbx/document.h"
#include "mesh/model.h"

namespace mote::fbx {

/// The parts of a geometry's deformers of one subtype: a Skin's clusters, or a BlendShape's channels.
std::vector<const Object*> deformer_parts(const Object& geometry, std::string_view subtype);
/// The clusters of a geometry's skin that have a bone. An `Influence::joint` is an index into this list.
std::vector<const Object*> clusters_of(const Object& geometry);

/// Whether a channel's FullWeights are those of its shape's vertices, as Blender writes them, and not the percentages
/// at which its shapes show in full.
bool weighs_vertices(const Document& document, const Object& channel);

/// Where a mesh's control points are at some times.
struct VertexCache {
    std::vector<double> times;  ///< In seconds, rising.
    std::vector<std::vector<Vec3>> positions;
};

/// The cache of a geometry with so many control points. It is empty if there is none or, after a complaint, if its
/// files are missing or do not fit.
VertexCache read_vertex_cache(const Document& document, const Object& geometry, std::size_t points, Assets& assets);

struct Geometry {
    /// One primitive for each material that its faces use, in the order of first use. A part's `material` is an index
    /// among the materials of a node. There is a morph target for each shape of each channel, in the file's order.
    std::vector<Primitive> primitives;
    std::vector<std::string_view> uv_set_names;
    /// If it has a vertex cache, which overrides its skin and shapes, the morph targets are its samples at these times.
    std::vector<double> cache_times;
};

Geometry read_geometry(const Document& document, const Object& geometry, Assets& assets);

/// `uv_set_names` are those of the mesh that shows the material.
Material read_material(const Document& document, const Object& object, std::span<const std::string_view> uv_set_names,
                       Assets& assets);

/// A property of a camera's attribute, and the number of the lens that it sets.
struct LensProperty {
    std::string_view name;
    LensNumber number = LensNumber::focal_length;
    double scale = 1;
    double usual = 0;  ///< If the file has no value.
};

/// Null unless the node is a camera.
const Object* camera_attribute(const Object& node);
std::vector<LensProperty> lens_properties(const Document& document, const Object& attribute);
/// `objects` are as for `rig`, and `node` is one that has a `camera_attribute`.
ModelCamera read_camera(const Document& document, std::span<const Object* const> objects, std::size_t node);

/// A mesh as one node of the model shows it.
struct MeshUse {
    const Object* geometry = nullptr;
    std::size_t node = 0;
    Affine owner_from_mesh;
    std::vector<double> cache_times;
};

/// Sets a model's rest poses, joints, morph weights and clips. `objects` has the Model object of each of its first
/// nodes, parents before children, starting with the root.
void rig(const Document& document, std::span<const Object* const> objects, std::span<const MeshUse> meshes,
         Model& model, Assets& assets);

}  // namespace mote::fbx
