// A network as a mesh, at any stage of its growth.
#pragma once

#include "mesh/mesh.h"
#include "procedural/network.h"

namespace mote {

class Plant {
public:
    explicit Plant(Network network) : network_(std::move(network)) {}

    const Network& network() const { return network_; }

    /// Sweeps discs along the paths. The root's is `radius` wide, and the others follow their cross-sections. Colours
    /// go from the thinnest to the thickest, and are mottled by `roughness`, as are the radii.
    void add_tubes(const std::string& name, float radius, std::pair<Vec3, Vec3> colors, float roughness);
    /// Puts `count` copies of a sprig near each tip. It stands on its origin, 1 high along y, and faces +z.
    void add_sprigs(const Part& sprig, int count, float size, std::pair<Vec3, Vec3> colors, RandomKey key);
    /// A part that is there from the start.
    void add_fixed(const std::string& name, Part part);

    /// From nothing at 0 to all at 1, outward from the root. Its vertices and triangles are always the same ones.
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
/// Any model, with its colours at its vertices.
Part sprig_of(const Mesh& mesh);

}  // namespace mote
