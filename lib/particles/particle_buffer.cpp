#include "particles/particle_buffer.h"

#include "archive/archive.h"

namespace mote {

void Swarm::resize(std::size_t count) {
    make_room(count);
    const std::size_t room = room_for(count);
    previous.reserve(room);
    carry.reserve(is_carried ? room : 0);
    origin.reserve(has_origins ? room : 0);
    Particles::resize(count);
    previous.resize(count);
    mass.resize(count);
    charge.resize(count);
    carry.resize(is_carried ? count : 0);
    origin.resize(has_origins ? count : 0);
    anchors.resize(has_anchors ? count : 0);
}

void Swarm::copy(std::size_t from, std::size_t to) {
    Particles::copy(from, to);
    previous.set(to, previous[from]);
    mass.copy(from, to);
    charge.copy(from, to);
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

void Anchor::transfer(Archive& archive) {
    archive(solid, triangle, place);
}

void Swarm::transfer(Archive& archive) {
    archive(id);
    if (archive.is_reading()) {
        // Columns of just the saved length would all move at the next birth.
        resize(size());
    }
    const auto whole = [&](auto&... columns) {
        archive(columns...);
        Archive::require(((columns.size() == size()) && ...));
    };
    whole(position, velocity, color, alpha, radius, age, life, previous);
    mass.transfer(archive, size());
    charge.transfer(archive, size());
    if (is_carried) {
        whole(carry);
    }
    if (has_origins) {
        whole(origin);
    }
    if (has_anchors) {
        whole(anchors);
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
