#pragma once

#include <deque>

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

private:
    void add(const ParticleLayer& layer, const Frame& frame);

    std::deque<PathPieces> segments_;
    std::deque<Fog> fogs_;
    /// Layers made of the frame's: the cells of an octree, or the strays of a `density` look.
    std::deque<std::pair<Particles, ParticleLayer>> derived_;
};

}  // namespace mote
