#include "sim/swarm.h"

namespace mote {

void Swarm::resize(std::size_t count) {
    Particles::resize(count);
    previous.resize(count);
    mass.resize(count, 1);
    charge.resize(count);
    carry.resize(is_carried ? count : 0);
    origin.resize(has_origins ? count : 0);
    anchors.resize(has_anchors ? count : 0);
}

void Swarm::copy(std::size_t from, std::size_t to) {
    Particles::copy(from, to);
    previous.set(to, previous[from]);
    mass[to] = mass[from];
    charge[to] = charge[from];
    if (is_carried) {
        carry.set(to, carry[from]);
    }
    if (has_origins) {
        origin.set(to, origin[from]);
    }
    if (has_anchors) {
        anchors[to] = anchors[from];
    }
}

void Swarm::place_newborn(std::size_t index, Vec3 at, Vec3 moving) {
    position.set(index, at);
    previous.set(index, at);
    velocity.set(index, moving);
    if (has_origins) {
        origin.set(index, at);
    }
}

}  // namespace mote
