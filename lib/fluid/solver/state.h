// The fluid solver's constants and fields.
#pragma once

#include "fluid/solver/advection.h"

namespace mote {

enum class Advection : std::uint8_t { maccormack, semi_lagrangian, reflection };
enum class CombustionModel : std::uint8_t { gradual, front };

/// A fluid's constants, in cells and seconds.
struct FluidRules {
    Borders borders;
    Advection advection = Advection::maccormack;
    float viscosity = 0;
    float vorticity = 0;
    float buoyancy = 0;  ///< Acceleration along y at a temperature of 1.
    float weight = 0;    ///< The same, downward, at a density of 1.
    float cooling = 0;
    float dissipation = 0;
    float tolerance = 1e-3F;

    bool has_dye = false;
    bool has_fuel = false;
    bool has_stirring = false;
    CombustionModel combustion = CombustionModel::gradual;
    float ignition = 0;
    float burn_rate = 0;
    /// The temperature, density and expansion that each unit of burnt fuel yields.
    float heat = 0;
    float soot = 0;
    float swelling = 0;
    Vec3 soot_color;
    /// Burning heats no cell beyond this.
    float flame_temperature = std::numeric_limits<float>::infinity();
};

struct SolidCell {
    Vec3i cell;
    Vec3 velocity;

    friend bool operator==(const SolidCell&, const SolidCell&) = default;
};

/// Fields that a fluid has no use for stay empty.
struct FluidState {
    std::vector<Window> windows;
    Layout layout;  ///< Of a dense fluid's one window.
    Velocity velocity;
    Field density;
    Field temperature;
    Field fuel;
    Field flame;               ///< The fuel that is burning.
    std::array<Field, 3> dye;  ///< Colour times density.
    /// An invisible tracer of the air that templates and jets have set moving, which keeps that air in the windows.
    Field stirring;
    Field pressure;          ///< Multiplied by the step's duration.
    Field midstep_pressure;  ///< That of advection-reflection's first projection.

    /// The terms that act in the current step. Each step starts them from 0.
    std::array<Field, 3> force;  ///< Acceleration, at the cell centres.
    Field expansion;             ///< Divergence that the projection is to leave.
    /// Stiffness with which pressure templates draw the pressure toward a target. The target times `pin` is added to
    /// `expansion`.
    Field pin;
    bool is_pinned = false;

    /// The cell-centred fields that are advected, without the unused ones.
    std::vector<Field*> carried() {
        std::vector<Field*> all{&density, &temperature, &fuel, dye.data(), &dye[1], &dye[2], &stirring};
        std::erase_if(all, [](const Field* field) { return field->empty(); });
        return all;
    }

    /// The cell-centred fields that last from step to step under these rules.
    std::vector<Field*> lasting(const FluidRules& rules) {
        std::vector<Field*> all{&density, &temperature, &pressure};
        for (const auto& [field, is_used] : {std::pair(&fuel, rules.has_fuel),
                                             {&flame, rules.has_fuel},
                                             {dye.data(), rules.has_dye},
                                             {&dye[1], rules.has_dye},
                                             {&dye[2], rules.has_dye},
                                             {&stirring, rules.has_stirring},
                                             {&midstep_pressure, rules.advection == Advection::reflection}}) {
            if (is_used) {
                all.push_back(field);
            }
        }
        return all;
    }

    /// The velocity at a cell's centre: the mean of its opposite faces, which must both be in that window.
    Vec3 velocity_at(const Layout& window, Vec3i cell) const {
        const int index = window.index(cell);
        Vec3 result;
        for (int axis = 0; axis < window.axes; ++axis) {
            result[axis] = (velocity[axis][index] + velocity[axis][index + window.stride[axis]]) / 2;
        }
        return result;
    }
};

}  // namespace mote
