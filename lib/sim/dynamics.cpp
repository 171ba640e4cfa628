#include "sim/dynamics.h"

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
        "collide", collide,
        About{"Names of the objects that the system's particles collide with."}.otherwise("all that have `collide`"));
    parameters.add("kill", kill, {"Rules that kill particles before the end of their life."});
    parameters.add("teleports", teleports, {"Zones that instantly move the particles which enter them by an offset."});
}

void MotionRules::list_references(References& references) const {
    for (const std::shared_ptr<const Force>& force : forces) {
        force->list_references(references);
    }
    for (const Name& name : collide.value_or(std::vector<Name>{})) {
        references.push_back({Reference::To::object, name});
    }
}

Dynamics::Dynamics(const MotionRules& rules, const SimulationContext& sim_context, RandomKey key,
                   const Particles& system)
    : rules_(rules),
      sim_context_(sim_context),
      key_(key),
      forces_(rules.forces),
      system_(std::ranges::any_of(forces_, &Force::reads_system) ? &system : nullptr) {
    std::ranges::stable_sort(forces_, {}, &Force::comes_last);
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
}

void Dynamics::move(ParticleBuffer& buffer, Chunk chunk, const Step& step,
                    FunctionRef<void(ForceAccumulator&, double)> amend, std::vector<Impact>* impacts) const {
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
                               system_};
        sum_forces(forces_, input, accumulator);
        amend(accumulator, fraction);
    };
    accumulate_forces(0);
    if (rules_.integrator == Integrator::euler) {
        euler_step(accumulator, chunk, step.duration(), buffer);
    } else {
        thread_local Column3 start_velocity(particles_per_chunk);
        begin_midpoint_step(accumulator, chunk, step.duration(), start_velocity, buffer);
        accumulate_forces(0.5);
        finish_midpoint_step(accumulator, chunk, step.duration(), start_velocity, buffer);
    }
    if (!solids_.empty()) {
        collide(solids_, step, chunk, buffer, impacts);
    }
    teleport(buffer, chunk, step.end());
    kill(buffer, chunk, step.end());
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

void Dynamics::kill(ParticleBuffer& buffer, Chunk chunk, double time) const {
    const KillRules& rules = rules_.kill;
    const auto end_now = [&](std::size_t index) {
        buffer.life[index] = std::min(buffer.life[index], buffer.age[index]);
    };
    for (const std::shared_ptr<const Zone>& zone : rules.where) {
        for_each_within(*zone, buffer, chunk, time, end_now);
    }
    if (rules.age || rules.distance) {
        end_beyond(rules.age, rules.distance, chunk, buffer);
    }
}

}  // namespace mote
