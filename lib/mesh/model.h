// A model as its file stores it: a hierarchy of nodes that transform, skin and morph parts over time.
#pragma once

#include <optional>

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
};

struct Joint {
    std::size_t node = 0;
    Affine joint_from_mesh;
};

/// A primitive as one node shows it.
struct Placement {
    std::size_t primitive = 0;
    std::vector<Joint> skin;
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
};

struct Model {
    std::vector<Material> materials;
    std::vector<Primitive> primitives;
    std::vector<Node> nodes;
    std::vector<Clip> clips;
    double metres_per_unit = 1;
    Affine upright_from_file;  ///< Turns the file's up axis to Y.

    /// Throws an InputError for any index or value out of range, so that later code need not check.
    void validate() const;
    /// By name, or else by the part of a name after `|`, or else by number. With no name, the first, if there is one.
    const Clip* find_clip(const std::optional<std::string>& name) const;
    /// With no clip, the rest pose. Parts and vertices are the same in number and order at every time.
    Mesh pose(const Clip* clip, double time) const;
};

/// Wraps a mesh as a static model with one node.
Model model_of(Mesh mesh);

}  // namespace mote
