// Glowing particles as soft balls, for sharp reflections and refractions to show one by one.
#pragma once

#include "render/rays/ray_scene.h"
#include "render/scattering/matter.h"

namespace mote {

class Sparks {
public:
    Sparks() = default;
    Sparks(std::span<const Matter> matter, const Frame& frame);

    /// The light of all those along a ray. They hide nothing.
    Vec3 along(const Ray& ray) const;

private:
    struct Ball {
        Vec3 center;
        float radius = 0;
        Vec3 radiance;  ///< Through its middle.
    };

    std::vector<Ball> balls_;
    BoxTree tree_;
};

}  // namespace mote
