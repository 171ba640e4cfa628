// Lays a liquid's surface onto the colliders that hold it. Its particles keep a little off them, and would leave
// ripples and pockets of air there.
#pragma once

#include "scene/scene.h"

namespace mote {

class WallFitting {
public:
    /// Both must outlive this.
    WallFitting(const Scene& scene, const World& world) : scene_(scene), world_(world) {}

    /// Sets `ParticleLayer::fit_to_walls`, if the layer's look makes a surface. It holds until the next frame's call.
    void prepare(ParticleLayer& layer, int frame);

private:
    const Scene& scene_;
    const World& world_;
    std::map<std::string, Collider> colliders_;
};

}  // namespace mote
