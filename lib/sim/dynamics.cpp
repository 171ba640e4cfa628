#include "sim/dynamics.h"

#include "collision/contacts.h"
#include "forces/integrator.h"
#include "world/simulation_context.h"

namespace mote {
namespace {

template <class Visit>
void for_each_within(const Zone& zone, const ParticleBuffer& buffer, Chunk chunk, double time, const Visit& visit) {
    std::array<float, particles_per_chunk> weights;
    zone.weigh(buffer.position, chunk.begin, chunk.size(), time, weights.data());
    for (std::size_t slot = 0; slot < chunk.size(); ++slot) {
        if (weights[slot] >= 0.5F) {
            visit(chunk.begin + slot);
        }
    }
}

}  // namespace

void KillRules::declare(Parameters& parameters) {
    parameters.add(
        "age", age,
        {"Kills particles that reach this age. The age of a shape's particle counts from its last change of voxel.",
         "s", at_least(0)});
    parameters.add("distance", distance,
                   {"Kills particles that are farther than this from their position at birth.", "m", at_least(0)});
    parameters.add("where", where, {"Kills particles that are inside any of these zones."});
    parameters.add("expr", condition, {"Kills particles for which this condition holds, such as `heat < 0`."});
}

void Teleport::declare(Parameters& parameters) {
    parameters.add("where", where, About{"The zone that teleports the particles which enter it."}.needed());
    parameters.add("offset", offset,
                   About{"Displacement added to the position of each teleported particle.", "m"}.needed());
}

void MotionRules::declare(Parameters& parameters) {
    parameters.add("forces", forces, {"The forces that act on the system's particles."});
    parameters.add("integrator", integrator,
                   {"Time integration method: semi-implicit Euler, or midpoint, which is second-order accurate and "
                    "evaluates the forces twice per step."});
    parameters.add(
        "min_speed", min_speed,
        About{"Particles that move more slowly are sped up to this.", "m/s", at_least(0)}.otherwise("no limit"));
    parameters.add("max_speed", max_speed,
                   About{"Particles that move faster are slowed to this. What a flow, vortex or goal carries them by "
                         "does not count.",
                         "m/s", at_least(0)}
                       .otherwise("no limit"));
    parameters.add(
        "collide", collide,
        About{"Names of the objects that the system's particles collide with."}.otherwise("all that have `collide`"));
    parameters.add(
        "collision_radius", collision_radius,
        {"Multiplies the `radius` by which particles collide with objects. At 0 they collide as points, and at 1 "
         "as balls. Sand and liquid always collide by their radius.",
         "", between(0, 100)});
    parameters.add("matter", matter,
                   About{"Makes the particles sand, or a liquid."}.otherwise("they pass through each other"));
    parameters.add(
        "neighbor_radius", neighbor_radius,
        About{"Gives each particle the attributes `neighbor_count`, `neighbor_position` and `neighbor_velocity`: how "
              "many others are within this distance, and their means.",
              "m", above(1e-9)}
            .otherwise("none"));
    parameters.add("kill", kill, {"Rules that kill particles before the end of their life."});
    parameters.add("teleports", teleports, {"Zones that instantly move the particles which enter them by an offset."});
    scripts.declare(parameters);
}

void MotionRules::list_references(References& references) const {
    for (const std::shared_ptr<const Force>& force : forces) {
        force->list_references(references);
    }
    for (const Name& name : collide.value_or(std::vector<Name>{})) {
        references.push_back({Reference::To::object, name});
    }
    std::ranges::copy(references_of(std::array<Expression, 3>{scripts.on_birth, scripts.on_step, kill.condition}),
                      std::back_inserter(references));
}

bool MotionRules::reads(std::string_view attribute) const {
    const auto reads_it = [&](const Expression& expression) { return expression.reads(attribute); };
    return reads_it(scripts.on_birth) || reads_it(scripts.on_step) || reads_it(kill.condition) ||
           std::ranges::any_of(forces,
                               [&](const auto& force) { return std::ranges::any_of(force->expressions(), reads_it); });
}

bool MotionRules::changes(std::string_view attribute) const {
    const auto steers = [](const auto& force) { return force->steers_from().has_value(); };
    return scripts.assigns(attribute) || (attribute == "color" && std::ranges::any_of(forces, steers));
}

Dynamics::Dynamics(const MotionRules& rules, const SimulationContext& sim_context, RandomKey key,
                   RandomKey expression_key)
    : rules_(rules),
      sim_context_(sim_context),
      key_(key),
      expression_key_(expression_key),
      answer_(sim_context.probes()),
      forces_(rules.forces) {
    for (const std::shared_ptr<const Force>& force : forces_) {
        turning_ = force->turns() ? force.get() : turning_;
        if (force->as_crowd_force() != nullptr) {
            surveys_.emplace_back().force = force.get();
        }
    }
    std::ranges::stable_sort(forces_, {}, &Force::comes_last);
    std::ranges::copy_if(forces_, std::back_inserter(steering_),
                         [](const auto& force) { return force->steers_from().has_value(); });
    std::ranges::stable_sort(steering_, std::greater{}, &Force::steers_from);
    for (const auto& [name, solid] : sim_context.solids()) {
        const bool is_listed =
            !rules.collide || std::ranges::find(*rules.collide, name, &Name::text) != rules.collide->end();
        if (is_listed && solid.surface()) {
            solids_.push_back(&solid);
        }
    }
}

void Dynamics::add_attributes(ParticleBuffer& buffer) const {
    MOTE_ASSERT(buffer.size() == 0);
    buffer.expression_key = expression_key_;
    rules_.scripts.add_columns(buffer);
    if (std::ranges::any_of(forces_, &Force::carries)) {
        buffer.add_carry();
    }
    if (rules_.kill.distance) {
        buffer.add_origin();
    }
    if (std::ranges::any_of(solids_,
                            [](const Collider* solid) { return solid->surface()->response == Response::stick; })) {
        buffer.add_anchors();
    }
    if (rules_.matter) {
        buffer.start_velocity = &buffer.add_internal<Column3>("start_velocity");
        rules_.matter->add_columns(buffer);
    } else if (std::ranges::any_of(solids_, [](const Collider* solid) {
                   return solid->surface()->is_coulomb() && solid->surface()->response == Response::bounce;
               })) {
        buffer.is_airborne = &buffer.add_internal<Column<std::int32_t>>("is_airborne");
    }
    if (rules_.neighbor_radius) {
        buffer.add<Column<float>>(attribute_name::neighbor_count);
        buffer.add<Column3>(attribute_name::neighbor_position);
        buffer.add<Column3>(attribute_name::neighbor_velocity);
    }
}

void Dynamics::survey(std::span<ParticleBuffer* const> buffers) {
    std::size_t count = 0;
    for (ParticleBuffer* buffer : buffers) {
        buffer->first_in_crowd = std::exchange(count, count + buffer->size());
    }
    crowd_.resize(count);
    for (const ParticleBuffer* buffer : buffers) {
        parallel_items(buffer->size(), [&, first = *buffer->first_in_crowd](std::size_t row) {
            crowd_.position.set(first + row, buffer->position[row]);
            crowd_.velocity.set(first + row, buffer->full_velocity(row));
            crowd_.mass[first + row] = buffer->mass[row];
        });
    }
    for (Survey& survey : surveys_) {
        // An emitter's rows need not start on a whole vector.
        survey.acceleration.resize(count + widest_lanes);
        survey.force->as_crowd_force()->survey({crowd_, sim_context_, solids_}, survey);
    }
    if (rules_.neighbor_radius) {
        count_neighbors(buffers);
    }
}

void Dynamics::count_neighbors(std::span<ParticleBuffer* const> buffers) {
    std::vector<Neighborhood> found(crowd_.size());
    visit_neighborhoods(crowd_, {*rules_.neighbor_radius}, neighbors_,
                        [&](std::size_t index, const Neighborhood& near) { found[index] = near; });
    for (ParticleBuffer* buffer : buffers) {
        Column<float>& counts = *buffer->find<Column<float>>(attribute_name::neighbor_count);
        Column3& positions = *buffer->find<Column3>(attribute_name::neighbor_position);
        Column3& velocities = *buffer->find<Column3>(attribute_name::neighbor_velocity);
        parallel_items(buffer->size(), [&](std::size_t row) {
            const Neighborhood& near = found[*buffer->first_in_crowd + row];
            counts[row] = near.count;
            positions.set(row, buffer->position[row] + near.offset / std::max(near.count, 1.F));
            velocities.set(row, near.count > 0 ? near.velocity / near.count : buffer->full_velocity(row));
        });
    }
}

std::string_view Dynamics::required_attribute() const {
    const bool turns = turning_ != nullptr || rules_.scripts.assigns(attribute_name::orientation) ||
                       rules_.scripts.assigns(attribute_name::angular_velocity);
    return turns ? attribute_name::orientation : "";
}

ParticleRows Dynamics::rows_of(const ParticleBuffer& buffer, Chunk rows, InputColumn time, InputColumn dt) const {
    return {&buffer,
            rows.begin,
            rows.size(),
            time,
            dt,
            expression_key_,
            &answer_,
            {},
            {},
            buffer.mass.from(rows.begin),
            buffer.charge.from(rows.begin)};
}

void Dynamics::give_birth(ParticleBuffer& buffer, Chunk rows, InputColumn time) const {
    const Expression& script = rules_.scripts.on_birth;
    if (!script) {
        return;
    }
    std::vector<Vec3> places(script.assigns("position") ? rows.size() : 0);
    for (std::size_t slot = 0; slot < places.size(); ++slot) {
        places[slot] = buffer.position[rows.begin + slot];
    }
    run_on(script, rows_of(buffer, rows, time, {nullptr, sim_context_.step().duration()}), buffer);
    for (std::size_t slot = 0, row = rows.begin; slot < places.size(); ++slot, ++row) {
        buffer.previous.set(row, buffer.position[row] + (buffer.previous[row] - places[slot]));
        if (buffer.origin != nullptr) {
            buffer.origin->set(row, buffer.position[row]);
        }
    }
}

void Dynamics::run_on_step(ParticleBuffer& buffer, Chunk chunk, const Step& step) const {
    // A particle that was born within the step has lived through only part of it.
    std::array<float, particles_per_chunk> lived;
    const bool reads_dt = rules_.scripts.on_step.reads("dt");
    for (std::size_t slot = 0; reads_dt && slot < chunk.size(); ++slot) {
        lived[slot] = std::min(buffer.age[chunk.begin + slot], step.duration());
    }
    run_on(rules_.scripts.on_step, rows_of(buffer, chunk, {nullptr, static_cast<float>(step.end())}, {lived.data()}),
           buffer);
}

void Dynamics::move(ParticleBuffer& buffer, Chunk chunk, const Step& step, Amend amend,
                    std::vector<Impact>* impacts) const {
    integrate(buffer, chunk, step, amend, impacts);
    constrain(buffer, chunk, step, impacts);
}

void Dynamics::integrate(ParticleBuffer& buffer, Chunk chunk, const Step& step, Amend amend,
                         std::vector<Impact>* impacts) const {
    MOTE_ASSERT(chunk.size() <= particles_per_chunk && chunk.begin % widest_lanes == 0 && chunk.end <= buffer.size());
    thread_local ForceAccumulator accumulator;
    const auto accumulate_forces = [&](double fraction) {
        const ForceInput input{&buffer.position,
                               &buffer.velocity,
                               chunk.begin,
                               chunk.size(),
                               &buffer.radius[chunk.begin],
                               buffer.mass.from(chunk.begin),
                               buffer.charge.from(chunk.begin),
                               &buffer.id[chunk.begin],
                               mix(step.start(), step.end(), fraction),
                               step.duration(),
                               key_,
                               &sim_context_,
                               buffer.ids,
                               surveys_,
                               &buffer,
                               chunk.begin};
        sum_forces(forces_, input, accumulator);
        amend(accumulator, fraction);
    };
    for (std::size_t row = chunk.begin; buffer.start_velocity != nullptr && row < chunk.end; ++row) {
        buffer.start_velocity->set(row, buffer.velocity[row]);
    }
    accumulate_forces(0);
    if (rules_.integrator == Integrator::euler) {
        euler_step(accumulator, chunk, step.duration(), buffer);
    } else {
        thread_local Column3 start_velocity(particles_per_chunk);
        begin_midpoint_step(accumulator, chunk, step.duration(), start_velocity, buffer);
        accumulate_forces(0.5);
        finish_midpoint_step(accumulator, chunk, step.duration(), start_velocity, buffer);
    }
    if (rules_.min_speed || rules_.max_speed) {
        limit_speeds(buffer, chunk, step);
    }
    if (!rules_.matter && !solids_.empty() && (rules_.collision_radius > 0 || buffer.is_airborne != nullptr)) {
        resolve_contacts({solids_, rules_.collision_radius, rules_.integrator == Integrator::euler}, step, chunk,
                         accumulator.acceleration, buffer, impacts);
    }
}

void Dynamics::constrain(ParticleBuffer& buffer, Chunk chunk, const Step& step, std::vector<Impact>* impacts) const {
    if (rules_.matter && impacts != nullptr) {
        note_landings(solids_, step, chunk, buffer, *impacts);
    }
    if (!solids_.empty()) {
        collide(solids_, step, chunk, buffer, impacts);
    }
    if (!steering_.empty()) {
        std::array<bool, particles_per_chunk> is_taken{};
        std::ranges::for_each(steering_,
                              [&](const auto& force) { force->steer(buffer, chunk, sim_context_, is_taken); });
    }
    if (turning_ != nullptr) {
        turning_->turn(buffer, chunk, step);
    }
    if (rules_.scripts.on_step) {
        run_on_step(buffer, chunk, step);
    }
    teleport(buffer, chunk, step.end());
    kill(buffer, chunk, step);
}

void Dynamics::limit_speeds(ParticleBuffer& buffer, Chunk chunk, const Step& step) const {
    const float most = rules_.max_speed ? rules_.max_speed->at(step.end()) : std::numeric_limits<float>::max();
    const float least = rules_.min_speed ? std::min(rules_.min_speed->at(step.end()), most) : 0;
    for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
        const Vec3 velocity = buffer.velocity[row];
        if (const float speed = length(velocity); speed > 0 && (speed < least || speed > most)) {
            buffer.velocity.set(row, std::clamp(speed, least, most) / speed * velocity);
            buffer.position.set(
                row, buffer.previous[row] + std::min(buffer.age[row], step.duration()) * buffer.full_velocity(row));
        }
    }
}

void Dynamics::teleport(ParticleBuffer& buffer, Chunk chunk, double time) const {
    for (const Teleport& gate : rules_.teleports) {
        for_each_within(*gate.where, buffer, chunk, time, [&, offset = gate.offset.at(time)](std::size_t index) {
            buffer.position.set(index, buffer.position[index] + offset);
            // So that a frame within the step does not show it half way.
            buffer.previous.set(index, buffer.previous[index] + offset);
        });
    }
}

void Dynamics::kill(ParticleBuffer& buffer, Chunk chunk, const Step& step) const {
    const KillRules& rules = rules_.kill;
    const auto end_now = [&](std::size_t index) {
        buffer.life[index] = std::min(buffer.life[index], buffer.age[index]);
    };
    for (const std::shared_ptr<const Zone>& zone : rules.where) {
        for_each_within(*zone, buffer, chunk, step.end(), end_now);
    }
    if (rules.condition) {
        std::array<float, particles_per_chunk> holds;
        evaluate_on(rules.condition,
                    rows_of(buffer, chunk, {nullptr, static_cast<float>(step.end())}, {nullptr, step.duration()}),
                    std::array{holds.data()});
        for (std::size_t slot = 0; slot < chunk.size(); ++slot) {
            if (holds[slot] != 0) {
                end_now(chunk.begin + slot);
            }
        }
    }
    if (rules.age || rules.distance) {
        end_beyond(rules.age, rules.distance, chunk, buffer);
    }
}

}  // namespace mote
