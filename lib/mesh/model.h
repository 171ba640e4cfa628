// A model as its file stores it: a hierarchy of nodes that transform, skin and morph parts over time.
#pragma once

#include <optional>
#include <span>

#include "math/quaternion.h"
#include "mesh/clip.h"
#include "mesh/mesh.h"

namespace mote {

/// Changes to each vertex at a weight of 1. Either array may be empty.
struct MorphTarget {
    std::vector<Vec3> positions;
    std::vector<Vec3> normals;
};

/// The skinning weight of one joint on one vertex.
struct Influence {
    std::uint32_t vertex = 0;
    std::uint32_t joint = 0;
    float weight = 0;
};

struct Primitive {
    Part part;
    std::vector<MorphTarget> targets;
    std::vector<Influence> influences;  ///< Sorted by vertex.
    /// For each vertex, how far its skinning is by dual quaternions and not linear, from 0 to 1. It may be empty.
    std::vector<float> dual_quaternion;
    /// Vertex colours that the file holds but does not show, such as masks for a game's shader.
    std::vector<Rgba> unused_colors;
    /// What was taken off the file's coordinates to give the part's positions. See `local_origin`.
    Vec3d origin;

    /// A primitive of some of these triangles, with only the vertices that they use.
    Primitive subset(std::vector<Triangle> triangles) const;
};

struct Joint {
    std::size_t node = 0;
    Affine joint_from_mesh;
};

/// A primitive as one node shows it.
struct Placement {
    std::size_t primitive = 0;
    std::vector<Joint> skin;
    /// Set if the skinned mesh moves with its node too: the inverse of the node's transform when it was bound.
    std::optional<Affine> node_from_bound;
};

struct Node {
    std::string name;
    std::optional<std::size_t> parent;
    Vec3d translation;
    Quaternion rotation;
    Vec3d scale{1, 1, 1};
    /// Overrides the translation, rotation and scale until a clip animates the node.
    std::optional<Affine> matrix;
    std::vector<double> weights;  ///< Of the morph targets.
    std::vector<Placement> placements;
    std::vector<Affine> instances{Affine{}};  ///< The transform of each instance, relative to the node.
    /// Leaves the node's own placements out of every pose. Its children have flags of their own.
    bool is_hidden = false;
};

struct Model {
    std::vector<Material> materials;
    std::vector<Primitive> primitives;
    std::vector<Node> nodes;
    std::vector<Clip> clips;
    double metres_per_unit = 1;
    Affine upright_from_file;  ///< Turns the file's up axis to Y.
    /// What every pose has taken off its positions, in metres with Y up. It is zero but for a model far from the
    /// origin.
    Vec3d origin;
    std::vector<ModelCamera> cameras;
    /// Clips that move nothing but a lens. They are kept apart, so that they are never a mesh's first clip.
    std::vector<Clip> lens_clips;
    std::optional<double> fps;  ///< Of the frames that its keys were set on, if the file says.
    /// Whether it is a title or a logo, whose primitives are those of `prism_of`, and which is yet to get its depth.
    bool is_prism = false;

    /// Throws an InputError for any index or value out of range, so that later code need not check.
    void validate() const;
    /// Sets `origin` from the bounds of the rest pose. The model must be valid.
    void choose_origin();
    /// By name, or else by the part of a name after `|`, or else by number. With no name, the first, if there is one.
    const Clip* find_clip(const std::optional<std::string>& name) const;
    /// With no clip, the rest pose. Parts and vertices are the same in number and order at every time.
    Mesh pose(const Clip* clip, double time) const;
    /// The transform of each of these nodes in that pose.
    std::vector<Affine> transforms_of(std::span<const std::size_t> chosen, const Clip* clip, double time) const;
};

/// Calls `visit(node)` for a node and then for each of its ancestors. The model must be valid.
template <class Visit>
void for_node_and_ancestors(const Model& model, std::size_t node, const Visit& visit) {
    for (std::optional<std::size_t> at = node; at; at = model.nodes[*at].parent) {
        visit(*at);
    }
}

/// Wraps a mesh as a static model with one node.
Model model_of(Mesh mesh);

}  // namespace mote
