// All that the renderer needs to know of one moment, whoever made it.
#pragma once

#include "config/codecs.h"
#include "core/color.h"
#include "particles/particles.h"
#include "render/camera.h"

namespace mote {

enum class Blend : std::uint8_t { over, add };

constexpr std::array<std::string_view, 2> names_of(Blend /*unused*/) {
    return {"over", "add"};
}

struct Look {
    static constexpr Heading heading{"look", "How a system is drawn. Changing it needs no new simulation."};

    Blend blend = Blend::over;
    float brightness = 1;
    float opacity = 1;
    float size = 1;

    void declare(Parameters& parameters) {
        parameters.add("blend", blend, {"Whether particles hide what is behind them, or only add light."});
        parameters.add("brightness", brightness, {"Factor on each particle's colour.", "", at_least(0)});
        parameters.add("opacity", opacity, {"Factor on its alpha.", "", at_least(0)});
        parameters.add("size", size, {"Factor on its radius.", "", at_least(0)});
    }
};

struct ParticleLayer {
    const Particles* particles = nullptr;
    Look look;
};

struct Frame {
    Vec2i size;
    Camera camera;
    Rgba background;  ///< Premultiplied.
    /// All are sorted together. At equal depth, later layers and later particles are drawn on top.
    std::vector<ParticleLayer> layers;
};

}  // namespace mote
