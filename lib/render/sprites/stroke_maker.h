// Computes each sprite's Stroke: its streak, motion blur, depth of field and billboard texture.
#pragma once

#include "render/pass.h"
#include "render/sprites/flipbooks.h"
#include "render/sprites/multiplication.h"
#include "render/sprites/sprite.h"
#include "render/sprites/trails.h"
#include "render/turning.h"

namespace mote {

/// A point is a disc whose middle has the particle's alpha, and whose edge is about a pixel wide.
struct PointShape {
    float hardness = 1;
    float radius = 0;  ///< In pixels.

    explicit PointShape(float width);
};

struct BillboardStyle {
    OneOrMore<FlipbookSettings> textures;
    TurnSettings turning;
};

/// Particles that are drawn as sprites: a layer's own, or the pieces of their paths.
struct SpriteLayer {
    const ParticleLayer* source = nullptr;
    const PathPieces* segments = nullptr;
    bool is_streak = false;  ///< A streak that is shorter than it is wide is still as bright as its sprite.
    /// With neither of these, they are soft discs.
    std::optional<PointShape> point;
    const BillboardStyle* billboard = nullptr;
    std::shared_ptr<const Multiplication> multiplication;  ///< May be null.

    /// How many sprites each particle becomes.
    std::size_t copies() const { return multiplication ? multiplication->count() : 1; }
    float hardness() const { return point ? point->hardness : 1; }
    /// Null unless the sprites are ellipses, as Gaussian splats are.
    const Column3* stretches() const {
        return segments == nullptr && !point && billboard == nullptr && particles().has_orientation()
                   ? particles().find<Column3>(attribute_name::stretch)
                   : nullptr;
    }
    const Particles& particles() const { return segments != nullptr ? segments->heads : *source->particles; }
};

class StrokeMaker {
public:
    StrokeMaker(const Frame& frame, const Pass& pass, const SpriteLayer& layer);

    /// Whether any of the layer's sprites may need a stroke, rather than being a plain soft disc.
    static bool is_needed(const Frame& frame, const SpriteLayer& layer);

    struct Ends {
        std::size_t index = 0;  ///< Of the particle.
        Vec3 position;          ///< Of the particle, or of its copy.
        float radius = 0;       ///< In metres.
        Rgba head;              ///< Not premultiplied.
        Rgba tail;
    };

    enum class Result : std::uint8_t { round, shaped, hidden };

    /// Overwrites the sprite and the stroke only if the result is `shaped`.
    Result make(const Ends& ends, Sprite& sprite, Stroke& stroke) const;

private:
    /// What the camera sees of a particle while the shutter is open, in pixels.
    struct Sweep {
        float radius = 0;
        float blur = 0;    ///< Radius of its circle of confusion.
        float length = 0;  ///< Of a streak or trail segment, without motion blur.
        float gain = 1;    ///< The area of an ellipse, over that of the disc which is swept to draw it.
    };

    /// A billboard's axes in the picture, which have unit length unless it is tilted.
    struct Card {
        Vec2 right;
        Vec2 up;
        /// The dual axes: their dot products with an offset in the picture give that offset along `right` and `up`.
        Vec2 dual_right;
        Vec2 dual_up;
        float area = 1;
        float dimming = 1;  ///< Compensates for widening a card that is nearly edge-on.
    };

    std::optional<Sweep> project(const Ends& ends, Sprite& sprite, Stroke& stroke) const;
    void stretch(std::size_t index, Sweep& sweep, Stroke& stroke) const;
    /// The two `shape_` functions return the factor by which to multiply the sprite's alpha.
    float shape_disc(const Sweep& sweep, Sprite& sprite, Stroke& stroke) const;
    float shape_picture(const Sweep& sweep, std::size_t index, Sprite& sprite, Stroke& stroke, float& gain) const;
    /// Projects a world direction at a particle into the picture, in units of the particle's own size.
    Vec2 on_screen(std::size_t index, Vec3 direction) const;
    /// `min_thickness` is the limit to the card's foreshortening, from 0 to 1.
    Card card_of(std::size_t index, float degrees, float min_thickness) const;

    const Frame& frame_;
    const SpriteLayer& layer_;
    const Look& look_;
    bool hides_;
    bool keeps_color_;
    View now_;
    View opening_;
    View closing_;
    std::optional<AttributeComponent> sets_;
    std::optional<AttributeComponent> rates_;
    std::optional<AttributeComponent> frames_;
    const QuaternionColumn* orientations_ = nullptr;
    const Column3* stretches_ = nullptr;
};

}  // namespace mote
