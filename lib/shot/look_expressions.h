// Applies the expressions of a scene's looks to copies of its particles.
#pragma once

#include "scene/scene.h"
#include "world/probes.h"

namespace mote {

class LookExpressions {
public:
    /// Both must outlive this.
    LookExpressions(const Scene& scene, const World& world) : scene_(scene), probes_(world) {}

    /// Gives the particles of a system, at a frame, the colours, sizes and opacities that its look asks for.
    void apply(const std::string& system, int frame, Probes::VoxelsOf voxels_of, Particles& particles);

private:
    const Scene& scene_;
    Probes probes_;
};

}  // namespace mote
