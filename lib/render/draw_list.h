#pragma once

#include <deque>

#include "particles/octree.h"
#include "render/sprites/stroke_maker.h"
#include "render/volumes/medium.h"

namespace mote {

/// A frame's contents, grouped by how they are drawn: a particle system may become sprites, a solid or a volume.
struct DrawList {
    std::vector<SpriteLayer> sprites;
    std::vector<SolidMesh> solids;
    std::vector<Medium> media;
    std::vector<Casters> casters;

    /// The frame must outlive the list.
    explicit DrawList(const Frame& frame);
    DrawList(const DrawList&) = delete;
    DrawList& operator=(const DrawList&) = delete;

    /// Whether any sprites or volumes stop some colours more than others.
    bool has_color_filter() const;

    // Looks call the functions below. The references that they return are valid as long as the list.
    void add_sprites(SpriteLayer layer, const MultiplySettings& multiply = {});
    /// Makes the layer's particles shadow casters, unless its look's shadow density is 0.
    void add_shadows(const ParticleLayer& layer);
    void add_surface(const ParticleLayer& layer, std::shared_ptr<const Mesh> mesh, std::vector<Instance> instances,
                     const Specular& specular_lobe);
    void add_smoke(VolumeInstance volume, double time) {
        media.emplace_back(volumes_.emplace_back(std::move(volume)), time);
    }
    /// Takes ownership of `segments`, so that a SpriteLayer can point to them.
    const PathPieces& keep(PathPieces segments) { return segments_.emplace_back(std::move(segments)); }
    /// A copy of `layer` that draws `particles` instead of its own.
    const ParticleLayer& derive(const ParticleLayer& layer, Particles particles);
    /// With an octree, a layer of its cells; otherwise `layer` itself.
    const ParticleLayer& gathered(const ParticleLayer& layer, const std::optional<OctreeSettings>& octree,
                                  const Camera& camera);

private:
    bool is_draft_;
    std::deque<PathPieces> segments_;
    std::deque<VolumeInstance> volumes_;
    std::deque<std::pair<Particles, ParticleLayer>> derived_;
};

}  // namespace mote
