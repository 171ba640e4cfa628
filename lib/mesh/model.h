// A model as its file has it: a tree of nodes that place, bend and morph parts over time.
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

/// The pull of one joint of a skin on one vertex.
struct Influence {
    std::uint32_t vertex = 0;
    std::uint32_t joint = 0;
    float weight = 0;
};

struct Primitive {
    Part part;
    std::vector<MorphTarget> targets;
    std::vector<Influence> influences;  ///< By rising vertex.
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
    /// Takes the place of the three above until a clip moves the node.
    std::optional<Affine> matrix;
    std::vector<double> weights;  ///< Of the morph targets.
    std::vector<Placement> placements;
    std::vector<Affine> instances{Affine{}};  ///< Where each copy of its primitives stands within it.
};

struct Model {
    std::vector<Material> materials;
    std::vector<Primitive> primitives;
    std::vector<Node> nodes;
    std::vector<Clip> clips;
    double metres_per_unit = 1;
    Affine upright_from_file;  ///< Turns the file's up axis to Y.

    /// Throws an InputError for anything out of range, so that nothing later needs to look.
    void validate() const;
    /// By name, or else by the part of a name after `|`, or else by number. With no name, the first, if there is one.
    const Clip* find_clip(const std::optional<std::string>& name) const;
    /// With no clip, the rest pose. Parts and vertices are the same in number and order at every time.
    Mesh pose(const Clip* clip, double time) const;
};

/// One that never moves.
Model model_of(Mesh mesh);

}  // namespace mote
