#pragma once

#include "forces/flight.h"
#include "sim/shape/shape_particles.h"

namespace mote {

struct Morph {
    static constexpr Heading heading{
        "morph", "Flies a shape's particles to positions in another shape, whose voxels then govern them."};

    Name shape;
    double start = 0;
    double duration = 1;
    float stagger = 0.4F;
    FlightStyle style;

    void declare(Parameters& parameters);
};

/// `morphs` must not overlap in time, and must outlive the returned state.
std::unique_ptr<EmitterState> make_morphing_particles(const std::string& first_shape, std::span<const Morph> morphs,
                                                      const ShapeOptions& options, const EmitterContext& context);

}  // namespace mote
