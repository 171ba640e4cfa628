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

constexpr std::array<std::string_view, 2> names_of(CombustionModel /*unused*/) {
    return {"gradual", "front"};
}

struct Combustion {
    static constexpr Heading heading{"combustion", "How a fluid's fuel burns into heat, soot and expanding gas."};

    CombustionModel model = CombustionModel::gradual;
    std::optional<float> flame_temperature;
    float ignition = 0.15F;
    float rate = 6;
    float heat = 1.2F;
    float soot = 0.5F;
    float expansion = 0.5F;
    Vec3 soot_color{1, 1, 1};

    void declare(Parameters& parameters);
};

constexpr std::array<std::string_view, 3> names_of(Advection /*unused*/) {
    return {"maccormack", "semi_lagrangian", "reflection"};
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
    std::optional<float> voxel_size;
    std::optional<float> cfl;
    int max_substeps = 8;
    float fade = 0;
    Keyed<float> disturbance;
    Keyed<float> shredding;
    std::optional<float> disturbance_size;
    /// An extruded fluid does not declare these two.
    std::vector<Name> pushed_by;
    float air_density = 1.2F;
    /// Only a 3D fluid declares these three.
    bool adaptive = true;
    int margin = 6;
    bool sparse = false;
    /// No key. Whether its open sides lie so far off that no smoke reaches them.
    bool is_unbounded = false;

    void declare(Parameters& parameters);
    void declare_coupling(Parameters& parameters);
    void check(const Json& json);

    bool uses_tiles() const;
    bool is_woken_by(const TemplateSettings& pattern) const;
    std::optional<float> cfl_limit() const;
    float cell_size() const;
    Vec3i cells_in(Vec3 metres) const;
    /// The number of cells along each axis.
    Vec3i domain() const;
    /// The volume's origin, in cells.
    Vec3d foot() const;
    /// The cell that is voxel 0 in the fluid's files.
    Vec3i zero() const { return is_unbounded ? foot().as<int>() : Vec3i{}; }
    /// The solver's constants, converted from metres to cells.
    FluidRules rules() const;
    References references() const;
    /// The domain's bounds, in the volume's own space.
    Boxd bounds() const;

private:
    void declare_physics(Parameters& parameters);
};

}  // namespace mote
