// Meshes a branching network as tubes and foliage, at any stage of its growth.
#pragma once

#include "mesh/mesh.h"
#include "procedural/network.h"

namespace mote {

class Plant {
public:
    explicit Plant(Network network) : network_(std::move(network)) {}

    const Network& network() const { return network_; }

    /// Sweeps circles along the paths. The root has `radius`, and other radii follow the cross-sections (the pipe
    /// model). `colors` run from the thinnest to the thickest. `roughness` adds noise to both colours and radii.
    void add_tubes(const std::string& name, float radius, std::pair<Vec3, Vec3> colors, float roughness);
    /// Puts `count` copies of `sprig` near each tip. The sprig must stand on its origin, be 1 high along y, and face
    /// +z.
    void add_sprigs(const Part& sprig, int count, float size, std::pair<Vec3, Vec3> colors, RandomKey key);
    /// Adds a part that is at full size at every stage of growth.
    void add_fixed(const std::string& name, Part part);

    /// The mesh grown outward from the root, from nothing at 0 to complete at 1. Its topology is the same at every
    /// stage.
    Mesh at(float growth) const;

private:
    enum class Role : std::uint8_t { tube, sprig, fixed };

    void add_part(const std::string& name, Part part, Role role, std::vector<std::uint32_t> nodes);

    Network network_;
    Mesh grown_;
    /// For each part: how it grows, and the node that each vertex grows from.
    std::vector<std::pair<Role, std::vector<std::uint32_t>>> growths_;
};

/// A pointed leaf, folded along its middle.
Part leaf_sprig();
/// A spray of needles.
Part twig_sprig();
/// Converts a mesh to a sprig: one part with vertex colours, scaled so that its longest side is 1.
Part sprig_of(const Mesh& mesh);

}  // namespace mote
