// A fluid's parameters as a scene gives them, in metres and seconds.
#pragma once

#include "fluid/template_placer.h"
#include "forces/force.h"

namespace mote {

MOTE_PLAIN_CODEC(Border);

struct BorderSettings {
    static constexpr Heading heading{
        "borders",
        "A fluid's boundary conditions. Each side is `open`, `closed` (free-slip), a `wall` (no-slip), or the velocity "
        "of a no-slip wall in m/s, which makes a moving lid or an inflow."};

    Borders sides{{{}, {}, {false}}};

    void declare(Parameters& parameters);
};

struct Combustion {
    static constexpr Heading heading{"combustion", "How a fluid's fuel burns into heat, soot and expanding gas."};

    float ignition = 0.15F;
    float rate = 6;
    float heat = 1.2F;
    float soot = 0.5F;
    float expansion = 0.5F;
    Vec3 soot_color{1, 1, 1};

    void declare(Parameters& parameters);
};

enum class Advection : std::uint8_t { maccormack, semi_lagrangian };

constexpr std::array<std::string_view, 2> names_of(Advection /*unused*/) {
    return {"maccormack", "semi_lagrangian"};
}

/// The settings that 2D, extruded and 3D fluids share.
struct FluidSettings {
    int axes = 3;
    Vec3 size{2, 3, 2};
    int resolution = 128;
    double step_rate = 48;
    std::vector<std::shared_ptr<const FluidSource>> sources;
    std::vector<TemplateSettings> templates;
    Forces forces;
    std::optional<std::vector<Name>> obstacles;
    BorderSettings borders;
    Advection advection = Advection::maccormack;
    std::optional<float> reynolds;
    float vorticity = 2;
    float buoyancy = 5;
    float weight = 0;
    float cooling = 0.5F;
    float dissipation = 0.1F;
    Combustion combustion;
    float tolerance = 1e-3F;
    /// Only a 3D fluid declares these two.
    bool adaptive = true;
    int margin = 6;

    void declare(Parameters& parameters);
    void check(const Json& json) const;

    float cell_size() const;
    /// The number of cells along each axis.
    Vec3i domain() const;
    /// The solver's constants, converted from metres to cells.
    FluidRules rules() const;
    References references() const;
    /// The domain's bounds, in the volume's own space.
    Boxd bounds() const;
};

}  // namespace mote
