// Turns particles into the traces of an event log.
#pragma once

#include "collision/collisions.h"
#include "world/event_log.h"

namespace mote {

/// Adds the rotations of one emitter's particles to an event log.
class RotationRecorder {
public:
    RotationRecorder(const ParticleBuffer& buffer, EventLog& log)
        : log_(log),
          orientation_(buffer.find<QuaternionColumn>(attribute_name::orientation)),
          angular_velocity_(buffer.find<Column3>(attribute_name::angular_velocity)) {}

    bool has_rotations() const { return orientation_ != nullptr && angular_velocity_ != nullptr; }

    /// The trace with its particle's rotation, if it has one. `time` is the moment that the row stands for.
    Trace with_rotation(Trace trace, std::size_t row, double time) {
        if (has_rotations()) {
            trace.rotation = static_cast<std::uint32_t>(log_.rotations.size());
            log_.rotations.push_back({time, (*orientation_)[row], (*angular_velocity_)[row]});
        }
        return trace;
    }

private:
    EventLog& log_;
    const QuaternionColumn* orientation_;
    const Column3* angular_velocity_;
};

/// A particle at one moment, as an event.
inline Trace trace_of(const ParticleBuffer& buffer, std::size_t index, double time, Vec3 position) {
    return {buffer.id[index],
            Trace::unturned,
            time,
            time,
            position,
            position,
            buffer.full_velocity(index),
            buffer.color[index],
            buffer.alpha[index],
            buffer.mass[index]};
}

/// Turns a particle's `trace` into a collision event.
inline Trace with_impact(Trace trace, const Impact& impact) {
    trace.velocity = impact.velocity;
    trace.normal = impact.normal;
    trace.impact = impact.speed;
    return trace;
}

}  // namespace mote
