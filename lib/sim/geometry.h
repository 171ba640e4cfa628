// A solid's surface in its own space, as collisions ask about it. Within a step, time is a share from 0 to 1.
#pragma once

#include <optional>

#include "sim/step.h"
#include "sim/swarm.h"

namespace mote {

struct Segment {
    Vec3d from;
    Vec3d to;
    double start = 0;
    double end = 1;
};

struct Crossing {
    double share = 0;  ///< Of the segment.
    Vec3d normal;      ///< Toward the side that the segment came from; of any length.
    Vec3d motion;      ///< How far that point of a deforming surface moves in the whole step.
    std::uint32_t triangle = 0;
};

/// A surface stops particles from both sides. A point exactly on it counts as outside, so that no path can slip
/// through by ending there.
class Geometry {
public:
    Geometry() = default;
    Geometry(const Geometry&) = delete;
    Geometry& operator=(const Geometry&) = delete;
    virtual ~Geometry() = default;

    /// For a surface that deforms.
    virtual void advance(const Step& /*step*/) {}
    /// Around all of it, all through the step.
    virtual Boxd bounds() const = 0;
    virtual std::optional<Crossing> first_crossing(const Segment& segment) const = 0;
    /// At the end of the step, and negative inside. Beyond `reach` only its sign need be right.
    virtual double distance(Vec3d point, double reach) const = 0;

    /// Holds on to a point near a crossing, at a time within the step.
    virtual Anchor anchor(const Crossing& /*crossing*/, Vec3d point, double /*time*/) const { return {.place = point}; }
    /// Where that point is at the end of the step.
    virtual Vec3d follow(const Anchor& anchor) const { return anchor.place; }
};

}  // namespace mote
