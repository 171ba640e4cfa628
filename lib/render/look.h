// How particles are drawn. Each type of look is one file in render/looks.
#pragma once

#include "config/registered_type.h"
#include "mesh/mesh.h"
#include "os/report.h"
#include "render/look_expression.h"
#include "render/particle_shading.h"
#include "render/sprites/flipbooks.h"
#include "volume/volume_look.h"

namespace mote {

struct DrawList;
struct Frame;
struct ParticleLayer;

enum class Blend : std::uint8_t { over, add };

constexpr std::array<std::string_view, 2> names_of(Blend /*unused*/) {
    return {"over", "add"};
}

/// The surface that a look makes of all of a system's particles.
struct SurfaceMesh {
    Mesh mesh;
    float voxel_size = 1;  ///< Of the grid on which it was found.
};

class Look : public RegisteredType {
public:
    static constexpr Heading family{"look",
                                    "How a system's particles are drawn. Changing the look needs no new simulation. "
                                    "Without a `type`, the look is a billboard if it has `textures`, a mesh if it "
                                    "has a `mesh`, and otherwise a sprite."};
    static std::vector<TypeEntry<Look>> types();
    static std::string_view implied_type(const Json& json);
    /// Plain sprites, as a system with no `look` has.
    static std::shared_ptr<Look> make_default();

    Blend blend = Blend::over;
    float brightness = 1;
    float opacity = 1;
    float size = 1;
    std::optional<ColorMap> color;
    std::optional<bool> lit;
    float emission = 0;
    std::optional<float> shadow;
    Scattering scattering;
    ParticleShading shading;  ///< Looks that draw sprites declare it.
    /// Whoever builds a frame applies their expressions to its particles.
    OrExpression<std::optional<ColorMap>> color_key{color};
    OrExpression<float> size_key{size};
    OrExpression<float> opacity_key{opacity};

    void declare(Parameters& parameters) final;

    bool has_expressions() const { return color_key.expression || size_key.expression || opacity_key.expression; }
    bool is_lit() const { return lit.value_or(blend == Blend::over); }
    float shadow_density() const { return shadow.value_or(blend == Blend::over ? 1 : 0); }
    /// How many frames before the current one the look needs.
    int frames_back(float frame_duration) const;

    /// Reads the look's files, once for all frames, into the layer or the scene's flipbooks.
    virtual void load(ParticleLayer& /*layer*/, Flipbooks& /*flipbooks*/, Report& /*report*/) const {}
    /// Adds a layer's particles to the list as sprites, solids or volumes.
    virtual void draw(const ParticleLayer& layer, const Frame& frame, DrawList& draw_list) const = 0;

    virtual bool makes_surface() const { return false; }
    /// Empty unless it `makes_surface`.
    virtual SurfaceMesh surface_of(const ParticleLayer& /*layer*/) const { return {}; }

    virtual bool is_drawn() const { return true; }
    /// Seconds of a particle's past that are drawn.
    virtual float reach_back(float /*frame_duration*/) const { return 0; }
    virtual std::span<const FlipbookSettings> texture_sets() const { return {}; }

protected:
    /// For the `check` of a look that makes a surface.
    void refuse_additive_blend(const Json& json) const;

private:
    virtual void declare_own(Parameters& /*parameters*/) {}
};

}  // namespace mote
