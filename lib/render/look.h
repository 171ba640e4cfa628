// How particles and volumes are drawn. Changing a look needs no new simulation.
#pragma once

#include "mesh/object_material.h"
#include "particles/octree.h"
#include "volume/volume_look.h"

namespace mote {

enum class Blend : std::uint8_t { over, add };
enum class Form : std::uint8_t { sprite, point, billboard, streak, trail, mesh, metaballs, density, none };

constexpr std::array<std::string_view, 2> names_of(Blend /*unused*/) {
    return {"over", "add"};
}

constexpr std::array<std::string_view, 9> names_of(Form /*unused*/) {
    return {"sprite", "point", "billboard", "streak", "trail", "mesh", "metaballs", "density", "none"};
}

struct FlipbookSettings {
    static constexpr Heading heading{"texture set", "One picture, or frames that play on each particle."};

    FileName file;
    Vec2i grid{1, 1};
    std::optional<int> count;
    Scattered<float> rate{24};
    bool over_life = false;
    bool loop = true;
    bool shuffle = false;

    void declare(Parameters& parameters);
};

struct Look {
    static constexpr Heading heading{"look", "How a system is drawn. Changing it needs no new simulation."};

    Blend blend = Blend::over;
    float brightness = 1;
    float opacity = 1;
    float size = 1;
    Form type = Form::sprite;
    std::optional<ColorMap> color;

    std::optional<bool> lit;
    float emission = 0;
    std::optional<float> shadow;
    Scattering scattering;

    float pixels = 1;
    OneOrMore<FlipbookSettings> textures;
    Scattered<float> rotation;
    Scattered<float> spin;
    bool align = false;
    std::optional<float> length;
    std::optional<FileName> mesh;
    Gloss gloss;
    float threshold = 0.25F;
    std::optional<float> voxel_size;
    std::optional<OctreeSettings> octree;

    void declare(Parameters& parameters);
    void check(const Json& json);

    bool is_lit() const { return lit.value_or(blend == Blend::over); }
    float shadow_density() const { return shadow.value_or(blend == Blend::over ? 1 : 0); }
    /// Seconds of a particle's past that are drawn.
    float reach_back(float frame_duration) const;
    /// How many frames before the present that takes.
    int frames_back(float frame_duration) const;
};

}  // namespace mote
