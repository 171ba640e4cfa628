#include "sim/parent_link.h"

namespace mote {

ParentLink::ParentLink(const std::string& parent_system, const Surroundings& surroundings, Swarm& swarm)
    : system_(parent_system),
      surroundings_(surroundings),
      swarm_(swarm),
      parents_(swarm.add_internal<std::vector<Parent>>("parent")) {
    swarm.add_carry();
    if (surroundings.is_oriented(parent_system)) {
        parent_spin_ = &swarm.add_internal<Column3>("parent_angular_velocity");
        angular_velocity_ = &swarm.add<Column3>(attribute_name::angular_velocity);
    }
}

void ParentLink::initialize(const Births& births, std::size_t first) {
    for (std::size_t slot = 0; slot < births.count; ++slot) {
        parents_[first + slot] = {births.parent[slot]};
    }
}

Vec3 ParentLink::turn_with(const Trace& parent, const Rotation& rotation, std::size_t row, const Step& step) {
    // A child that is born within the step moves only from its birth.
    const float seconds = step.duration() + std::min(swarm_.age[row], 0.F);
    const Quaternion turn = Quaternion::from_rotation_vector((seconds * rotation.angular_velocity).as<double>());
    const Vec3 own_spin = (*angular_velocity_)[row] - (*parent_spin_)[row];
    angular_velocity_->set(row, rotation.angular_velocity + turn.rotate(own_spin));
    parent_spin_->set(row, rotation.angular_velocity);
    const Vec3d offset = (swarm_.position[row] - parent.position_at(step.end() - seconds)).as<double>();
    return seconds > 0 ? ((turn.rotate(offset) - offset) / double{seconds}).as<float>() : Vec3{};
}

void ParentLink::add_to(Chunk chunk, const Step& step, double share, Pull& pull) {
    const Activity& log = surroundings_.activity(system_);
    // The integrator takes the carry from the start of the step alone.
    if (share == 0) {
        pull.use_carry();
    }
    for (std::size_t row = chunk.begin; share == 0 && row < chunk.end; ++row) {
        Parent& known = parents_[row];
        const auto parent = std::ranges::lower_bound(log.paths, known.id, {}, &Trace::id);
        if (parent == log.paths.end() || parent->id != known.id) {
            swarm_.velocity.set(row, swarm_.velocity[row] + std::exchange(known.velocity, {}));
            if (parent_spin_ != nullptr) {
                parent_spin_->set(row, {});
            }
            continue;
        }
        known.velocity = parent->end > parent->start
                             ? (parent->to - parent->from) / static_cast<float>(parent->end - parent->start)
                             : parent->velocity;
        if (const Rotation* const rotation = log.rotation_of(*parent)) {
            MOTE_ASSERT(parent_spin_ != nullptr);
            known.velocity += turn_with(*parent, *rotation, row, step);
        }
        pull.carry.set(row - chunk.begin, pull.carry[row - chunk.begin] + known.velocity);
    }
    if (parent_spin_ != nullptr) {
        pull.use_spin();
        for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
            pull.spin.set(row - chunk.begin, pull.spin[row - chunk.begin] + (*parent_spin_)[row]);
        }
    }
}

}  // namespace mote
