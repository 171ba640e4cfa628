// The queries that a collider's surface answers, in its local space. Time is a fraction of the step, from 0 to 1.
#pragma once

#include <optional>

#include "particles/particle_buffer.h"
#include "particles/step.h"
#include "simd/packet.h"

namespace mote {

/// The paths of a vector of particles: each goes from `from` at time `start` to `to` at time `end`.
struct Segments {
    Packet3 from;
    Packet3 to;
    Packet start{};
    Packet end{};
    LaneSet active;  ///< The other lanes may hold anything.
};

/// Where each path first intersects a surface.
struct Crossings {
    Packet3 normal;     ///< Toward the side that the segment came from; of any length.
    Packet3 motion;     ///< How far that point of a deforming surface moves in the whole step.
    Packet fraction{};  ///< How far along the segment the hit lies.
    Packet triangle{};  ///< Whole numbers; only a mesh sets them.
    LaneSet found;      ///< The other lanes may hold anything.
};

/// The point of a surface, or of one of its faces, that is nearest to another point.
struct NearPoint {
    Vec3d point;
    Vec3d normal;  ///< Toward the other point's side; of any length.
    Vec3d motion;  ///< As in `Crossings`.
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

    /// Poses a deforming surface for `step`.
    virtual void advance(const Step& /*step*/) {}
    /// Bounds of the whole surface throughout the step.
    virtual Boxd bounds() const = 0;
    virtual void find_crossings(const Segments& segments, Crossings& first) const = 0;
    /// Signed distance at the end of the step, negative inside. Beyond `reach` only its sign need be right.
    virtual double distance(Vec3d point, double reach) const = 0;
    /// `distance` for at least the `active` lanes.
    virtual void find_distances(const Packet3& points, LaneSet active, double reach, Packet& distances) const {
        for (const std::size_t lane : active) {
            distances[lane] = distance(points[lane], reach);
        }
    }

    /// Appends the nearest point of each face that is within `reach` at `time`. It may leave out faces that are
    /// hidden behind a nearer one.
    virtual void find_near_points(Vec3d point, double reach, double time, std::vector<NearPoint>& found) const = 0;
    /// False only if the surface is beyond `reach`, on either side, at the end of the step.
    virtual bool is_near(Vec3d point, double reach) const { return std::abs(distance(point, reach)) < reach; }
    /// The farthest that deforming moves any point in the step.
    virtual double deformation() const { return 0; }

    /// The velocity that deforming gives the point of the surface nearest to `point`, at the end of the step. The
    /// search is quickest if that is within `reach`.
    virtual Vec3d surface_velocity(Vec3d /*point*/, double /*reach*/) const { return {}; }

    /// Attaches a point to the surface near the triangle of a crossing, at a time within the step.
    virtual Anchor anchor(std::uint32_t /*triangle*/, Vec3d point, double /*time*/) const {
        return {.position = point};
    }
    /// Whether the surface under an anchor is still there.
    virtual bool holds(const Anchor& /*anchor*/) const { return true; }
    /// Where an anchored point is at the end of the step.
    virtual Vec3d follow(const Anchor& anchor) const { return anchor.position; }
};

}  // namespace mote
