#include "sim/simulation.h"

#include <numeric>
#include <set>
#include "collision/touches.h"
#include "math/radix_sort.h"

namespace mote {
namespace {

Step first_step(const SimulationSettings& settings, Archive* saved) {
    const auto earliest = -static_cast<std::int64_t>(std::ceil(settings.warmup * settings.step_rate - tick_tolerance));
    Step step{earliest, settings.step_rate};
    if (saved != nullptr) {
        (*saved)(step.number);
        Archive::require(step.number >= earliest && step.number < max_steps);
    }
    return step;
}

void require_numbers(const std::string& system, const Step& step, const Particles& particles) {
    parallel_chunks(particles.size(), particles_per_chunk, [&](Chunk chunk) {
        for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
            if (!is_finite(particles.position[index] + particles.velocity[index])) {
                throw InputError(
                    "systems.{}, at {:.3f} s: a particle's position or velocity is no longer a number; lower its "
                    "forces, or raise the step rate",
                    system, step.end());
            }
        }
    });
}

void sort_by_id(std::vector<Trace>& traces) {
    if (std::ranges::is_sorted(traces, {}, &Trace::id)) {
        return;
    }
    std::vector<SortItem> order(traces.size());
    for (std::uint32_t index = 0; index < order.size(); ++index) {
        order[index] = {traces[index].id, index};
    }
    std::vector<SortItem> spare;
    stable_radix_sort(order, spare);
    std::vector<Trace> sorted(traces.size());
    parallel_items(sorted.size(), [&](std::size_t index) { sorted[index] = traces[order[index].index]; });
    traces = std::move(sorted);
}

/// The order in which emitters allocate ids: as listed, but with the named ones sorted by name among the slots that
/// they occupy, so that reordering those changes nothing.
std::vector<std::size_t> order_of_births(const SystemRules& rules) {
    const auto name_of = [&](std::size_t index) { return rules.emitters[index]->name().text; };
    std::vector<std::size_t> order(rules.emitters.size());
    std::iota(order.begin(), order.end(), 0);
    std::vector<std::size_t> named = order;
    std::erase_if(named, [&](std::size_t index) { return name_of(index).empty(); });
    std::ranges::stable_sort(named, {}, name_of);
    auto next = named.begin();
    for (std::size_t& index : order) {
        index = name_of(index).empty() ? index : *next++;
    }
    return order;
}

/// Ids are given out emitter by emitter, so an emitter that follows one that `takes_ids_last` must wait for that one to
/// finish its step, and starts a new round. Where forces read other particles, all emitters must move together.
std::vector<std::vector<EmitterState*>> rounds_of(const std::vector<std::unique_ptr<EmitterState>>& emitter_states,
                                                  std::span<const std::size_t> order, bool move_together) {
    std::vector<std::vector<EmitterState*>> rounds;
    for (const std::size_t emitter : order) {
        if (rounds.empty() || (!move_together && rounds.back().back()->takes_ids_last())) {
            rounds.emplace_back();
        }
        rounds.back().push_back(emitter_states[emitter].get());
    }
    return rounds;
}

/// The systems whose particles each feed a fluid or carry a force, and their ancestors. A draft keeps all of these.
std::set<std::string> carriers_of(const World& world, const std::map<std::string, SystemRules>& systems) {
    std::set<std::string> found;
    const auto add = [&](const References& references, bool with_parents) {
        for (const Reference& reference : references) {
            if (reference.to == Reference::To::carrier_system ||
                (with_parents && reference.to == Reference::To::parent_system)) {
                found.insert(reference.name.text);
            }
        }
    };
    for (const auto& [name, rules] : world.flows) {
        add(rules->references(), false);
    }
    std::size_t known = 0;
    do {
        known = found.size();
        for (const auto& [name, rules] : systems) {
            add(rules.references(), found.contains(name));
        }
    } while (found.size() != known);
    return found;
}

}  // namespace

References SystemRules::references() const {
    References all;
    for (const std::shared_ptr<const Emitter>& emitter : emitters) {
        emitter->list_references(all);
    }
    motion.list_references(all);
    return all;
}

std::vector<std::vector<std::string>> generations_of(const std::map<std::string, SystemRules>& systems) {
    std::vector<std::vector<std::string>> generations;
    for (std::set<std::string> placed; placed.size() < systems.size();) {
        std::vector<std::string>& ready = generations.emplace_back();
        Name awaited;
        for (const auto& [name, rules] : systems) {
            const References references = placed.contains(name) ? References{} : rules.references();
            const auto missing = std::ranges::find_if(references, [&](const Reference& reference) {
                return reference.to == Reference::To::parent_system && !placed.contains(reference.name.text);
            });
            if (missing != references.end()) {
                awaited = missing->name;
            } else if (!placed.contains(name)) {
                ready.push_back(name);
            }
        }
        if (ready.empty()) {
            awaited.location.fail("\"{}\" descends from a system that is its own ancestor", awaited.text);
        }
        placed.insert(ready.begin(), ready.end());
    }
    return generations;
}

Simulation::Simulation(const World& world, const std::map<std::string, SystemRules>& systems,
                       const SimulationSettings& settings, Archive* saved)
    : step_(first_step(settings, saved)),
      sim_context_(world, step_, {static_cast<std::uint64_t>(settings.seed)}),
      generations_(generations_of(systems)),
      work_left_(settings.budget.value_or(Budget{}).work) {
    References references;
    for (const auto& [name, rules] : systems) {
        for (const Reference& reference : rules.references()) {
            references.push_back(reference);
            if (reference.reads_table) {
                sim_context_.keep_table_of(reference.name.text);
            }
            if (reference.reads_liquid) {
                sim_context_.keep_liquid_of(reference.name.text);
            } else if (reference.to == Reference::To::parent_system || reference.to == Reference::To::carrier_system) {
                sim_context_.watch(reference.name.text, reference.reads_paths);
            }
        }
    }
    sim_context_.watch_queries(references);
    const std::set<std::string> carriers = carriers_of(world, systems);
    for (const std::vector<std::string>& generation : generations_) {
        for (const std::string& name : generation) {
            SimulationSettings own = settings;
            own.is_draft = settings.is_draft && !carriers.contains(name);
            start_system(name, systems.at(name), own);
        }
    }
    if (saved == nullptr) {
        for_each_system([&](System& system, EventLog* record) {
            for (const std::size_t emitter : system.order) {
                system.emitter_states[emitter]->begin(step_, record);
            }
            if (system.rules.motion.neighbor_radius) {
                system.dynamics.survey(system.buffers());
            }
        });
        return;
    }
    serialize(*saved);
}

void Simulation::start_system(const std::string& name, const SystemRules& rules, const SimulationSettings& settings) {
    const RandomKey scene_key{static_cast<std::uint64_t>(settings.seed)};
    System& system = systems_.try_emplace(name, rules, sim_context_, scene_key, name).first->second;
    system.order = order_of_births(rules);
    for (const std::shared_ptr<const Emitter>& emitter : rules.emitters) {
        const std::string& given = emitter->name().text;
        const RandomKey key = scene_key.child(system.seed_name(name))
                                  .child(given.empty() ? fmt::format("#{}", system.emitter_states.size()) : given);
        IdAllocator& ids = system.id_allocators.emplace_back(system.next_id, !given.empty());
        system.emitter_states.push_back(naming_memory("systems." + name, [&] {
            return emitter->make_state({sim_context_, system.dynamics, ids, key, settings.budget, settings.is_draft});
        }));
    }
    system.rounds = rounds_of(system.emitter_states, system.order, system.dynamics.needs_survey() || system.matter);
    system.liquid = sim_context_.liquid_of(name);
    if (std::ranges::any_of(system.emitter_states, &EmitterState::has_orientation)) {
        sim_context_.mark_oriented(name);
    }
}

void Simulation::save(Archive& archive) {
    archive(step_.number);
    serialize(archive);
}

void Simulation::serialize(Archive& archive) {
    archive(sim_context_);
    for (auto& [name, system] : systems_) {
        archive(system.next_id);
        // Version 1 stepped the emitters as listed.
        for (std::size_t rank = 0; rank < system.order.size(); ++rank) {
            const std::size_t index = archive.is_before_version(2) ? rank : system.order[rank];
            archive(system.id_allocators[index]);
            system.emitter_states[index]->serialize(archive, step_);
        }
        if (system.matter) {
            system.matter->serialize(archive);
        }
    }
}

std::vector<ParticleBuffer*> Simulation::System::buffers() const {
    std::vector<ParticleBuffer*> found;
    for (const std::size_t emitter : order) {
        emitter_states[emitter]->list_buffers(found);
    }
    return found;
}

void Simulation::step_system(System& system, EventLog* record) const {
    for (const std::vector<EmitterState*>& round : system.rounds) {
        for (EmitterState* state : round) {
            state->emit(step_, record);
        }
        if (system.dynamics.needs_survey()) {
            system.dynamics.survey(system.buffers());
        }
        if (system.matter) {
            for (EmitterState* state : round) {
                state->predict(step_);
            }
            const std::vector<ParticleBuffer*> buffers = system.buffers();
            system.matter->advance({{buffers, step_}, step_, bouncing_among(system.dynamics.solids()), system.liquid});
        }
        for (EmitterState* state : round) {
            state->move(step_, record != nullptr);
        }
        for (EmitterState* state : round) {
            state->finish(step_, record);
        }
    }
}

void Simulation::for_each_system(FunctionRef<void(System&, EventLog*)> action) {
    for (const std::vector<std::string>& generation : generations_) {
        parallel_for(generation.size(), [&](std::size_t index) {
            const std::string& name = generation[index];
            EventLog* const record = sim_context_.record_of(name);
            try {
                action(systems_.at(name), record);
                if (Particles* const table = sim_context_.table_of(name)) {
                    capture(systems_.at(name), step_, 0, *table);
                }
            } catch (const InputError& error) {
                throw InputError("systems.{}, at {:.3f} s: {}", name, step_.end(), error.what());
            } catch (const std::bad_alloc& error) {
                throw OutOfMemory(fmt::format("systems.{}, at {:.3f} s", name, step_.end()), error);
            }
            if (record != nullptr) {
                sort_by_id(record->paths);
            }
        });
    }
}

void Simulation::advance_to(double time, FunctionRef<void()> after_each_step) {
    const double ticks = time * step_.rate;
    while (static_cast<double>(step_.number) < ticks - tick_tolerance) {
        work_left_ -= work_of_step();
        if (work_left_ < 0) {
            throw BudgetSpent();
        }
        step_ = step_.next();
        ++steps_taken_;
        sim_context_.advance(step_);
        for_each_system([&](System& system, EventLog* record) { step_system(system, record); });
        after_each_step();
    }
    const double overshoot = static_cast<double>(step_.number) - ticks;
    behind_ = overshoot > tick_tolerance ? static_cast<float>(overshoot / step_.rate) : 0;
}

void Simulation::capture(const System& system, const Step& step, float behind, Particles& frame) {
    // The standard columns keep their memory, and are overwritten.
    frame.clear_optional();
    std::size_t expected = 0;
    for (const std::unique_ptr<EmitterState>& state : system.emitter_states) {
        expected += state->size();
    }
    frame.reserve(expected);
    std::size_t count = 0;
    for (const std::size_t emitter : system.order) {
        count = system.emitter_states[emitter]->show(step, behind, frame, count);
        MOTE_ASSERT(count <= frame.size());
    }
    frame.resize(count);
}

void Simulation::capture(const std::string& system, Particles& frame) const {
    naming_memory("systems." + system, [&] { capture(systems_.at(system), step_, behind_, frame); });
    require_numbers(system, step_, frame);
}

double Simulation::work_of_step() const {
    constexpr std::size_t for_any_step = 200;
    constexpr std::size_t for_matter = 20;
    constexpr std::size_t for_each_flow = 10'000;
    std::size_t count = for_any_step + for_each_flow * sim_context_.world().flows.size();
    for (const auto& [name, system] : systems_) {
        for (const std::unique_ptr<EmitterState>& state : system.emitter_states) {
            count += (system.matter ? for_matter : 1) * state->size();
        }
    }
    return static_cast<double>(count);
}

}  // namespace mote
