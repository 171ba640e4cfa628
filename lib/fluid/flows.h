// The types of simulated volume: a 2D or 3D grid, extruded slices, and dust. Each flow refers to its settings and its
// transform, which must outlive it.
#pragma once

#include "fluid/fluid_settings.h"
#include "volume/extrusion.h"
#include "world/flow.h"

namespace mote {

/// Starts a fluid on one grid. Snapshots of a 2D fluid are as deep as its size says, up to 16 cells.
std::unique_ptr<Flow> start_grid(const FluidSettings& settings, const Transform& transform, const Step& step,
                                 RandomKey key);

struct SliceSettings {
    int count = 3;
    float variety = 0.05F;
    Disturbance disturbance;

    void declare(Parameters& parameters) {
        parameters.add(
            "slices", count,
            {"Number of 2D simulations, each in a vertical plane through the volume's axis.", "", between(1, 32)});
        parameters.add("variety", variety,
                       {"Speed of the random swirls that each slice starts with, which make the slices differ.", "m/s",
                        between(0, 1e3)});
        parameters.add("noise", disturbance,
                       {"Fractal noise that displaces the extruded fluid, to hide its symmetry about the axis."});
    }
};

/// Starts a fluid of 2D slices through one axis. Its snapshots hold one slice in each layer, as `Extrusion` takes them.
std::unique_ptr<Flow> start_slices(const FluidSettings& settings, const SliceSettings& slices,
                                   const Transform& transform, const Step& step, RandomKey key);

/// Where a vehicle's four wheels touch the ground, relative to its origin. The vehicle faces +z.
struct Wheels {
    float wheelbase = 2.8F;
    float track = 1.6F;

    void declare(Parameters& parameters) {
        parameters.add(
            "wheelbase", wheelbase,
            {"Distance from the back wheels to the front wheels, along the vehicle's z axis.", "m", at_least(0)});
        parameters.add("track", track, {"Distance from the left wheels to the right wheels.", "m", at_least(0)});
    }
    Vec3 position_of(std::uint64_t number) const {
        return {(number & 1U) != 0 ? track / 2 : -track / 2, 0, (number & 2U) != 0 ? wheelbase / 2 : -wheelbase / 2};
    }
};

struct DustSettings {
    Name vehicle;
    Wheels wheels;
    Keyed<float> amount{0.5F};
    float voxel_size = 0.5F;
    float spread = 0.3F;
    float fade = 0.4F;
    Keyed<Vec3> wind{Vec3{0, 0.4F, 0}};
    double step_rate = 24;

    void declare(Parameters& parameters);
};

std::unique_ptr<Flow> start_dust(const DustSettings& settings, const Transform& transform, const Step& step);

}  // namespace mote
