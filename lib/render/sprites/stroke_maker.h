// Gives sprites their streaks, blurs and pictures.
#pragma once

#include "render/pass.h"
#include "render/sprites/sprite.h"
#include "render/sprites/trails.h"

namespace mote {

/// Particles that are drawn as sprites: a layer's own, or the pieces of their paths.
struct SpriteLayer {
    const ParticleLayer* source = nullptr;
    const PathPieces* segments = nullptr;

    const Particles& particles() const { return segments != nullptr ? segments->heads : *source->particles; }
};

/// A point is a disc whose middle has the particle's alpha, and whose edge is about a pixel wide.
struct PointShape {
    float hardness = 1;
    float radius = 0;  ///< In pixels.

    explicit PointShape(float width);
};

class StrokeMaker {
public:
    StrokeMaker(const Frame& frame, const Pass& pass, const SpriteLayer& layer);

    /// Whether any of the layer's sprites may be more than round.
    static bool is_needed(const Frame& frame, const SpriteLayer& layer);

    struct Ends {
        std::size_t index = 0;  ///< Of the particle.
        float radius = 0;       ///< In metres.
        Rgba head;              ///< Not premultiplied.
        Rgba tail;
    };

    enum class Result : std::uint8_t { round, shaped, hidden };

    /// Overwrites the sprite and the stroke only if it is `shaped`.
    Result make(const Ends& ends, Sprite& sprite, Stroke& stroke) const;

private:
    /// What the camera sees of a particle while the shutter is open, in pixels.
    struct Sweep {
        float radius = 0;
        float blur = 0;    ///< Radius of its circle of confusion.
        float length = 0;  ///< Of the piece of path that it is, leaving aside the shutter.
    };

    std::optional<Sweep> place(const Ends& ends, Sprite& sprite, Stroke& stroke) const;
    /// These return the factor on its alpha.
    float shape_disc(const Sweep& sweep, Sprite& sprite, Stroke& stroke) const;
    float shape_picture(const Sweep& sweep, std::size_t index, Sprite& sprite, Stroke& stroke, float& gain) const;
    Vec2 upward(std::size_t index, float degrees) const;

    const Frame& frame_;
    const SpriteLayer& layer_;
    const Look& look_;
    bool hides_;
    bool keeps_color_;
    View now_;
    View opening_;
    View closing_;
    const Column<float>* sets_;
    const Column<float>* rates_;
    const Column<float>* frames_;
};

}  // namespace mote
