// How fire spreads over a mesh.
#pragma once

#include "mesh/burning.h"

namespace mote {

struct BurnSettings {
    static constexpr Heading heading{
        "burn",
        "Spreads fire over a mesh, and chars it. A fluid's `object` source then emits only where the mesh is alight."};

    std::vector<Vec3> from{{0.5F, 0, 0.5F}};
    float start = 0;
    float spread = 3;
    float life = 2;
    float climb = 3;
    float noise = 0.5F;
    int seed = 0;
    int resolution = 160;

    void declare(Parameters& parameters);
    void check(const Json& json) const;
    std::shared_ptr<const Burning> applied_to(const Mesh& rest) const;
};

}  // namespace mote
