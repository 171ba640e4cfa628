// A system's births, deaths, collisions and paths in one step, for child emitters, fluids and carried forces to read.
#pragma once

#include <cstdint>
#include <vector>

#include "particles/particles.h"

namespace mote {

/// A particle's orientation and angular velocity at one time.
struct Rotation {
    double time = 0;
    Quaternion orientation;
    Vec3 angular_velocity;

    Quaternion orientation_at(double other_time) const {
        return Quaternion::from_rotation_vector((other_time - time) * angular_velocity.as<double>()) * orientation;
    }
};

/// A particle's path through part of a step. For an event, both ends are the same.
struct Trace {
    static constexpr std::uint32_t unturned = ~0U;

    std::uint32_t id = 0;
    std::uint32_t rotation = unturned;  ///< Index into the log's `rotations`.
    double start = 0;
    double end = 0;
    Vec3 from;
    Vec3 to;
    Vec3 velocity;
    Vec3 color{1, 1, 1};
    float alpha = 1;
    float mass = 1;
    bool survives = true;
    Vec3 normal;       ///< Of the surface, in a collision.
    float impact = 0;  ///< The speed into that surface.
    /// How many particles it stands for, in a draft. A checkpoint holds it only where a fluid will read it.
    float weight = 1;

    void serialize(Archive& archive) {
        archive(id, start, end, from, to, velocity, color, alpha, mass, survives, normal, impact);
    }

    /// Where it has coasted to, at a time beyond its end.
    Vec3 position_after(double time) const { return to + static_cast<float>(time - end) * velocity; }
    Vec3 position_at(double time) const {
        return end > start ? mix(from, to, static_cast<float>((time - start) / (end - start))) : to;
    }
};

struct EventLog {
    std::vector<Trace> births;
    std::vector<Trace> deaths;
    std::vector<Trace> collisions;
    std::vector<Trace> paths;  ///< Of every particle alive in the step, sorted by id.
    /// Only for particles with an orientation. Children read them within the step, so no checkpoint holds them.
    std::vector<Rotation> rotations;
    bool needs_paths = true;  ///< If not, `paths` may be left empty.

    /// Null for a particle with no orientation.
    const Rotation* rotation_of(const Trace& trace) const {
        return trace.rotation == Trace::unturned ? nullptr : &rotations[trace.rotation];
    }

    void serialize(Archive& archive) { archive(births, deaths, collisions, paths); }
};

}  // namespace mote
