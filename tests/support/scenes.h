#pragma once

#include <optional>

#include "scene/scene.h"
#include "sim/simulation.h"
#include "support/support.h"

namespace mote::test {

/// Bakes a recipe's layers, given as the JSON between the list's brackets.
VoxelShape baked(VoxelShape shape, const std::string& layers, double time = 0);

/// One system, given as a scene would give it. It may fill a shape named "it".
class OneSystem {
public:
    explicit OneSystem(const std::string& system, const SimulationSettings& timing = {});
    OneSystem(VoxelShape shape, const std::string& system, const std::string& transform = "{}",
              const SimulationSettings& timing = {});

    /// Times must not fall.
    Particles at(double time);

private:
    void start(const std::string& system, const SimulationSettings& timing);

    World world_;
    std::unique_ptr<Simulation> simulation_;
};

/// A whole scene, given as the JSON between its braces.
class Play {
public:
    explicit Play(const std::string& members);

    /// Times must not fall.
    Particles at(double time, const std::string& system = "it");
    /// The same, using the memory of `particles` again.
    void capture(double time, Particles& particles, const std::string& system = "it");
    const Flow& flow_at(double time, const std::string& volume = "air");

private:
    Scene scene_;
    World world_;
    std::unique_ptr<Simulation> simulation_;
};

/// Writes a mesh's triangles as an OBJ file, and returns its path as a JSON string.
std::string obj_file(const Scratch& scratch, const Mesh& mesh);

/// A system that only fills the shape.
constexpr const char* plain_filling = R"({"emitters": [{"type": "shape", "shape": "it"}]})";

/// An optional attribute of numbers. Throws if there is none.
const Column<float>& numbers(const Particles& particles, const std::string& name);

/// The position in the columns of each id.
std::map<std::uint32_t, std::size_t> index_by_id(const Particles& particles);

}  // namespace mote::test
