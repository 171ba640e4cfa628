#pragma once

#include <deque>

#include "particles/octree.h"
#include "render/sprites/stroke_maker.h"
#include "render/volumes/medium.h"

namespace mote {

/// A frame's things, sorted by how they are drawn: a system may be sprites, a solid or smoke.
struct DrawList {
    std::vector<SpriteLayer> sprites;
    std::vector<SolidMesh> solids;
    std::vector<Medium> media;
    std::vector<Casters> casters;

    /// The frame must outlive it.
    explicit DrawList(const Frame& frame);
    DrawList(const DrawList&) = delete;
    DrawList& operator=(const DrawList&) = delete;

    // For looks. What these return lasts as long as the list.
    /// Adds the sprites, and their shadows.
    void add_sprites(const SpriteLayer& layer);
    void add_shadows(const ParticleLayer& layer);
    void add_surface(const ParticleLayer& layer, std::shared_ptr<const Mesh> mesh, std::vector<Instance> instances,
                     const Specular& gloss);
    void add_smoke(VolumeInstance volume, double time) {
        media.emplace_back(volumes_.emplace_back(std::move(volume)), time);
    }
    const PathPieces& keep(PathPieces segments) { return segments_.emplace_back(std::move(segments)); }
    /// A layer like `layer`, with other particles.
    const ParticleLayer& derive(const ParticleLayer& layer, Particles particles);
    /// With an octree, a layer of its cells; otherwise `layer` itself.
    const ParticleLayer& gathered(const ParticleLayer& layer, const std::optional<OctreeSettings>& octree,
                                  const Camera& camera);

private:
    std::deque<PathPieces> segments_;
    std::deque<VolumeInstance> volumes_;
    std::deque<std::pair<Particles, ParticleLayer>> derived_;
};

}  // namespace mote
