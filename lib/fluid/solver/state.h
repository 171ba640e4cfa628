// The fluid solver's constants and fields.
#pragma once

#include "fluid/solver/advection.h"

namespace mote {

/// A fluid's constants, in cells and seconds.
struct FluidRules {
    Borders borders;
    bool maccormack = true;
    float viscosity = 0;
    float vorticity = 0;
    float buoyancy = 0;  ///< Acceleration along y at a temperature of 1.
    float weight = 0;    ///< The same, downward, at a density of 1.
    float cooling = 0;
    float dissipation = 0;
    float tolerance = 1e-3F;

    bool has_dye = false;
    bool has_fuel = false;
    float ignition = 0;
    float burn_rate = 0;
    /// The temperature, density and expansion that each unit of burnt fuel yields.
    float heat = 0;
    float soot = 0;
    float swelling = 0;
    Vec3 soot_color;
};

struct SolidCell {
    Vec3i cell;
    Vec3 velocity;

    friend bool operator==(const SolidCell&, const SolidCell&) = default;
};

/// Fields that a fluid has no use for stay empty.
struct FluidState {
    Layout layout;
    Velocity velocity;
    Field density;
    Field temperature;
    Field fuel;
    Field flame;               ///< The fuel that is burning.
    std::array<Field, 3> dye;  ///< Colour times density.
    Field pressure;            ///< Multiplied by the step's duration.

    /// The terms that act in the current step. Each step starts them from 0.
    std::array<Field, 3> force;  ///< Acceleration, at the cell centres.
    Field expansion;             ///< Divergence that the projection is to leave.
    /// Stiffness with which pressure templates draw the pressure toward a target. The target times `pin` is added to
    /// `expansion`.
    Field pin;
    bool is_pinned = false;

    /// The cell-centred fields that are advected, without the unused ones.
    std::vector<Field*> carried() {
        std::vector<Field*> all{&density, &temperature, &fuel, dye.data(), &dye[1], &dye[2]};
        std::erase_if(all, [](const Field* field) { return field->empty(); });
        return all;
    }

    /// The velocity at a cell's centre: the mean of its opposite faces.
    Vec3 velocity_at(int index) const {
        Vec3 result;
        for (int axis = 0; axis < layout.axes; ++axis) {
            result[axis] = (velocity[axis][index] + velocity[axis][index + layout.stride[axis]]) / 2;
        }
        return result;
    }
};

}  // namespace mote
