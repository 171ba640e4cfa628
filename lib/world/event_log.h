// What one system tells others of a step.
#pragma once

#include <cstdint>
#include <vector>

#include "archive/archive.h"

namespace mote {

/// A particle's path through part of a step. For an event, both ends are the same.
struct Trace {
    std::uint32_t id = 0;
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
    float impact = 0;  ///< The speed into it.

    void transfer(Archive& archive) {
        archive(id, start, end, from, to, velocity, color, alpha, mass, survives, normal, impact);
    }

    Vec3 position_at(double time) const {
        return end > start ? mix(from, to, static_cast<float>((time - start) / (end - start))) : to;
    }
};

struct Activity {
    std::vector<Trace> births;
    std::vector<Trace> deaths;
    std::vector<Trace> collisions;
    std::vector<Trace> paths;  ///< Of all that lived in the step, by rising id.

    void transfer(Archive& archive) { archive(births, deaths, collisions, paths); }
};

}  // namespace mote
