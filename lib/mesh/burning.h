// A surface over which fire spreads. Each point of it has a time at which it catches, and its flames, its charring and
// its embers all follow from those times, so any frame can be made alone.
#pragma once

#include "mesh/erosion.h"

namespace mote {

struct Charring {
    static constexpr Heading heading{"charring", "How a surface looks while it burns, and afterward."};

    Vec3 color{0.035F, 0.03F, 0.028F};
    Vec3 glow{3, 0.36F, 0.02F};
    float cooling = 0.6F;

    void declare(Parameters& parameters);
};

class Burning {
public:
    /// When a point of the mesh at rest catches fire.
    using Ignition = std::function<float(Vec3)>;

    /// Each point burns for `life` seconds. `spacing` is as an erosion's, and `grain` gives each of some points a
    /// number from 0 to 1, of which the highest glow longest.
    Burning(const Mesh& rest, float spacing, Ignition ignition, float life,
            FunctionRef<std::vector<float>(const std::vector<Vec3>&)> grain);

    /// How fiercely a point burns, from 0 to 1. Triangles are numbered as in `Mesh::corners`.
    float flame_at(std::uint32_t triangle, Vec3 weights, double time) const;
    /// A pose of the mesh, charred and glowing as at `time`. It is finer, and has the same triangles at every time.
    Mesh charred(const Mesh& pose, double time, const Charring& look) const;

private:
    struct Vertex {
        std::uint32_t triangle = 0;  ///< Within its part.
        Vec3 weights;
        float ignition = 0;
        float grain = 0;
    };
    struct FinePart {
        std::vector<Vertex> vertices;
        std::vector<Triangle> triangles;
    };

    std::vector<std::array<Vec3, 3>> rest_;
    Ignition ignition_;
    float life_;
    std::vector<FinePart> parts_;
};

}  // namespace mote
