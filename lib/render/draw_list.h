#pragma once

#include <deque>

#include "particles/octree.h"
#include "render/sprites/stroke_maker.h"
#include "render/volumes/medium.h"

namespace mote {

/// A frame's things, sorted by how they are drawn: a system may be sprites, a solid or smoke.
struct Cast {
    std::vector<SpriteLayer> sprites;
    std::vector<SolidMesh> solids;
    std::vector<Medium> media;
    std::vector<Casters> casters;

    /// The frame must outlive it.
    explicit Cast(const Frame& frame);
    Cast(const Cast&) = delete;
    Cast& operator=(const Cast&) = delete;

    // For looks. What these return lasts as long as the list.
    /// Adds the sprites, and their shadows.
    void add_sprites(const SpriteLayer& layer);
    void add_shadows(const ParticleLayer& layer);
    void add_surface(const ParticleLayer& layer, std::shared_ptr<const Mesh> mesh, std::vector<Instance> instances,
                     const Gloss& gloss);
    void add_smoke(Fog fog, double time) { media.emplace_back(fogs_.emplace_back(std::move(fog)), time); }
    const PathPieces& keep(PathPieces segments) { return segments_.emplace_back(std::move(segments)); }
    /// A layer like `layer`, with other particles.
    const ParticleLayer& derive(const ParticleLayer& layer, Particles particles);
    /// With an octree, a layer of its cells; otherwise `layer` itself.
    const ParticleLayer& gathered(const ParticleLayer& layer, const std::optional<OctreeSettings>& octree,
                                  const Camera& camera);

private:
    std::deque<PathPieces> segments_;
    std::deque<Fog> fogs_;
    std::deque<std::pair<Particles, ParticleLayer>> derived_;
};

}  // namespace mote
