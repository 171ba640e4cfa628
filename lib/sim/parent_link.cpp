#include "sim/parent_link.h"

namespace mote {

ParentLink::ParentLink(const std::string& parent_system, const SimulationContext& sim_context, ParticleBuffer& buffer)
    : system_(parent_system),
      sim_context_(sim_context),
      buffer_(buffer),
      parents_(buffer.add_internal<std::vector<Parent>>("parent")) {
    buffer.add_carry();
    if (sim_context.is_oriented(parent_system)) {
        parent_spin_ = &buffer.add_internal<Column3>("parent_angular_velocity");
        angular_velocity_ = &buffer.add<Column3>(attribute_name::angular_velocity);
    }
}

void ParentLink::initialize(const Births& births, std::size_t first) {
    for (std::size_t slot = 0; slot < births.count; ++slot) {
        parents_[first + slot] = {births.parent[slot]};
    }
}

Vec3 ParentLink::turn_with(const Trace& parent, const Rotation& rotation, std::size_t row, const Step& step) {
    // A child that is born within the step moves only from its birth.
    const float seconds = step.duration() + std::min(buffer_.age[row], 0.F);
    const Quaternion turn = Quaternion::from_rotation_vector((seconds * rotation.angular_velocity).as<double>());
    const Vec3 own_spin = (*angular_velocity_)[row] - (*parent_spin_)[row];
    angular_velocity_->set(row, rotation.angular_velocity + turn.rotate(own_spin));
    parent_spin_->set(row, rotation.angular_velocity);
    const Vec3d offset = (buffer_.position[row] - parent.position_at(step.end() - seconds)).as<double>();
    return seconds > 0 ? ((turn.rotate(offset) - offset) / double{seconds}).as<float>() : Vec3{};
}

void ParentLink::add_to(Chunk chunk, const Step& step, double fraction, ForceAccumulator& accumulator) {
    const EventLog& log = sim_context_.events(system_);
    // The integrator takes the carry from the start of the step alone.
    if (fraction == 0) {
        accumulator.use_carry();
    }
    for (std::size_t row = chunk.begin; fraction == 0 && row < chunk.end; ++row) {
        Parent& known = parents_[row];
        const auto parent = std::ranges::lower_bound(log.paths, known.id, {}, &Trace::id);
        if (parent == log.paths.end() || parent->id != known.id) {
            buffer_.velocity.set(row, buffer_.velocity[row] + std::exchange(known.velocity, {}));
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
        accumulator.carry.set(row - chunk.begin, accumulator.carry[row - chunk.begin] + known.velocity);
    }
    if (parent_spin_ != nullptr) {
        accumulator.use_spin();
        for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
            accumulator.spin.set(row - chunk.begin, accumulator.spin[row - chunk.begin] + (*parent_spin_)[row]);
        }
    }
}

}  // namespace mote
