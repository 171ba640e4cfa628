#include "sim/free_particles.h"

#include "forces/integrator.h"
#include "math/math.h"

namespace mote {
namespace {

/// Finds the run and the moment of each birth from number `begin` of a step on. `ends` counts births up to each run's
/// end.
void time_births(std::span<const BirthRun> runs, std::span<const double> ends, std::size_t begin, Births& births) {
    auto number = static_cast<double>(begin);
    auto run = static_cast<std::uint32_t>(std::ranges::upper_bound(ends, number) - ends.begin());
    double earliest = std::numeric_limits<double>::infinity();
    double latest = -earliest;
    for (std::size_t slot = 0; slot < births.count; ++slot, ++number) {
        while (ends[run] <= number) {
            ++run;
        }
        const double time = runs[run].first_time + (number - ends[run] + runs[run].count) * runs[run].interval;
        births.run[slot] = run;
        births.time[slot] = time;
        births.age[slot] = static_cast<float>(births.now - time);
        earliest = std::min(earliest, time);
        latest = std::max(latest, time);
    }
    births.earliest = earliest;
    births.latest = latest;
}

/// Particles of one chunk, in rising order, that go to a frame's rows from `first` on.
struct Shown {
    std::span<const std::uint32_t> particles;
    std::size_t first = 0;

    template <class Visit>
    void for_each(const Visit& visit) const {
        for (std::size_t index = 0; index < particles.size(); ++index) {
            visit(particles[index], first + index);
        }
    }

    template <class T>
    static const T* values_from(const Column<T>& source, std::size_t index) {
        return source.data() + index;
    }
    static const float* values_from(const TraitColumn& source, std::size_t index) { return source.from(index); }

    template <class Source, class T>
    void copy(const Source& source, Column<T>& target) const {
        if (!particles.empty() && particles.back() - particles.front() + 1 == particles.size()) {
            std::copy_n(values_from(source, particles.front()), particles.size(), &target[first]);
        } else {
            for_each([&](std::size_t from, std::size_t to) { target[to] = source[from]; });
        }
    }

    void copy(const Column3& source, Column3& target) const {
        copy(source.x, target.x);
        copy(source.y, target.y);
        copy(source.z, target.z);
    }
};

/// The value that every draw gives, if there is one.
std::optional<float> only_value(const Scattered<float>& value) {
    const bool is_fixed = value.mean.is_constant() && value.spread.is_constant() && value.spread.at(0) == 0;
    return is_fixed ? std::optional(value.mean.at(0)) : std::nullopt;
}

class FreePopulation final : public Population {
public:
    FreePopulation(std::unique_ptr<BirthSource> source, const Traits& traits, float default_cone,
                   const EmitterContext& context)
        : source_(std::move(source)),
          traits_(traits),
          cone_(traits.cone.value_or(default_cone)),
          context_(context),
          drawn_lives_(only_value(traits.life)) {
        swarm_.mass = TraitColumn(only_value(traits.mass));
        swarm_.charge = TraitColumn(only_value(traits.charge));
        swarm_.is_carried = source_->ridden_system() != nullptr;
        swarm_.census = &context.census;
        context.dynamics.equip(swarm_);
    }

    void begin(const Step& step, Activity* record) override {
        give_birth(source_->plan(step, true), step.end(), record);
        for (std::size_t index = 0; record != nullptr && index < swarm_.size(); ++index) {
            record->paths.push_back(trace_at(index, step.end(), swarm_.position[index], 0));
        }
    }

    void advance(const Step& step, Activity* record) override {
        // The dead stay for the step they die in, since a frame within that step may still show them.
        resize(close_holes(dead_, swarm_.size(), [&](std::size_t from, std::size_t to) {
            swarm_.copy(from, to);
            drawn_lives_.copy(from, to);
            if (!rides_.empty()) {
                rides_[to] = rides_[from];
            }
        }));
        give_birth(source_->plan(step, false), step.start(), record);

        const std::size_t chunks = chunk_count(swarm_.size(), particles_per_chunk);
        std::vector<std::vector<std::uint32_t>> dead(chunks);
        std::vector<std::vector<Impact>> impacts(chunks);
        parallel_chunks(swarm_.size(), particles_per_chunk, [&](Chunk chunk) {
            const auto ride = [&](Pull& pull, double share) {
                if (source_->ridden_system() != nullptr && share == 0) {
                    ride_on_parents(chunk, pull);
                }
            };
            context_.dynamics.move(swarm_, chunk, step, ride, record != nullptr ? &impacts[chunk.index] : nullptr);
            find_dead(swarm_, chunk, dead[chunk.index]);
        });
        dead_ = concatenated(dead);
        if (record != nullptr) {
            report(step, concatenated(impacts), *record);
        }
    }

    std::size_t size() const override { return swarm_.size(); }

    std::size_t show(const Step& step, float behind, Particles& frame, std::size_t first) const override {
        // Ages are sums of many steps, so one that should equal a life may fall just short of it.
        const float rounding = step.duration() / 64;
        std::vector<std::vector<std::uint32_t>> shown(chunk_count(swarm_.size(), particles_per_chunk));
        parallel_chunks(swarm_.size(), particles_per_chunk, [&](Chunk chunk) {
            shown[chunk.index].reserve(chunk.size());
            for (auto index = static_cast<std::uint32_t>(chunk.begin); index < chunk.end; ++index) {
                const float age = swarm_.age[index] - behind;
                if (age >= 0 && age < swarm_.life[index] - std::min(rounding, age / 1024)) {
                    shown[chunk.index].push_back(index);
                }
            }
        });
        std::vector<std::size_t> starts{first};
        for (const std::vector<std::uint32_t>& some : shown) {
            starts.push_back(starts.back() + some.size());
        }
        frame.resize(std::max(frame.size(), starts.back()));
        Column<float>* const mass = traits_.has_mass_or_charge ? &frame.extra_column("mass") : nullptr;
        Column<float>* const charge = traits_.has_mass_or_charge ? &frame.extra_column("charge") : nullptr;
        parallel_for(shown.size(), [&](std::size_t chunk) {
            const Shown some{shown[chunk], starts[chunk]};
            show_some(some, step, behind, frame);
            if (mass != nullptr) {
                some.copy(swarm_.mass, *mass);
                some.copy(swarm_.charge, *charge);
            }
        });
        return starts.back();
    }

    void transfer(Archive& archive, const Step& /*step*/) override {
        archive(swarm_, rides_, dead_, born_, *source_);
        const std::size_t count = swarm_.size();
        drawn_lives_.transfer(archive, count);
        Archive::require(rides_.size() == (source_->ridden_system() != nullptr ? count : 0) &&
                         std::ranges::adjacent_find(dead_, std::greater_equal{}) == dead_.end() &&
                         (dead_.empty() || dead_.back() < count));
    }

private:
    /// What a `local` child keeps of its parent.
    struct Ride {
        std::uint32_t parent = 0;
        Vec3 parent_velocity;  ///< As last seen.

        void transfer(Archive& archive) { archive(parent, parent_velocity); }
    };

    void resize(std::size_t count) {
        swarm_.resize(count);
        drawn_lives_.resize(count);
        rides_.resize(source_->ridden_system() != nullptr ? count : 0);
    }

    /// Ages count from `now`, so they are negative for those born later in the step.
    void give_birth(std::vector<BirthRun> runs, double now, Activity* record) {
        const std::size_t first = swarm_.size();
        double room = traits_.cap ? *traits_.cap - static_cast<double>(first) : largest_value;
        std::vector<double> ends;
        for (BirthRun& run : runs) {
            run.count = std::min(run.count, room);
            room -= run.count;
            ends.push_back((ends.empty() ? 0 : ends.back()) + run.count);
        }
        const double total = ends.empty() ? 0 : ends.back();
        const std::uint64_t first_id = context_.census.enrol(total, first);
        const auto count = static_cast<std::size_t>(total);
        if (count == 0) {
            return;
        }
        // The newborn need not start on a whole vector, so their last may reach beyond the columns' own padding.
        resize(first + count + widest_lanes);
        parallel_chunks(count, particles_per_chunk, [&](Chunk chunk) {
            thread_local Births births;
            births.key = context_.key;
            births.now = now;
            for (std::size_t begin = chunk.begin; begin < chunk.end; begin += Births::most) {
                births.count = std::min(chunk.end - begin, Births::most);
                births.first_id = first_id + begin;
                births.first_serial = context_.census.serial_of(first_id) + begin;
                births.first_birth = born_ + begin;
                time_births(runs, ends, begin, births);
                add_batch(births, first + begin);
            }
        });
        resize(first + count);
        born_ += count;
        for (std::size_t index = first; record != nullptr && index < swarm_.size(); ++index) {
            record->births.push_back(trace_at(index, now - swarm_.age[index], swarm_.position[index], 0));
        }
    }

    void add_batch(Births& births, std::size_t first) {
        clear_launches(births);
        source_->launch(births);
        draw_traits(traits_, cone_, births, swarm_, first);
        if (Column<float>* const lives = drawn_lives_.own()) {
            std::copy_n(&swarm_.life[first], births.count, &(*lives)[first]);
        }
        for (std::size_t slot = 0; !rides_.empty() && slot < births.count; ++slot) {
            rides_[first + slot] = {births.parent[slot]};
        }
    }

    /// When its parent is gone, a particle keeps the parent's last velocity as its own.
    void ride_on_parents(Chunk chunk, Pull& pull) {
        const std::vector<Trace>& parents = context_.surroundings.activity(*source_->ridden_system()).paths;
        pull.use_carry();
        for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
            Ride& ride = rides_[index];
            const auto parent = std::ranges::lower_bound(parents, ride.parent, {}, &Trace::id);
            if (parent == parents.end() || parent->id != ride.parent) {
                swarm_.velocity.set(index, swarm_.velocity[index] + std::exchange(ride.parent_velocity, {}));
                continue;
            }
            ride.parent_velocity = parent->end > parent->start
                                       ? (parent->to - parent->from) / static_cast<float>(parent->end - parent->start)
                                       : parent->velocity;
            pull.carry.set(index - chunk.begin, pull.carry[index - chunk.begin] + ride.parent_velocity);
        }
    }

    float share_of_life(std::size_t index, float age) const {
        return drawn_lives_[index] > 0 ? age / drawn_lives_[index] : 0;
    }

    Trace trace_at(std::size_t index, double time, Vec3 place, float age) const {
        Trace trace = trace_of(swarm_, index, time, place);
        trace.color = traits_.color.at(trace.color, share_of_life(index, age));
        trace.alpha = traits_.alpha.at(trace.alpha, share_of_life(index, age));
        return trace;
    }

    void report(const Step& step, const std::vector<Impact>& impacts, Activity& record) const {
        std::vector<bool> ended_on_a_surface(swarm_.size());
        for (const Impact& impact : impacts) {
            const std::size_t index = impact.particle;
            const float age = swarm_.age[index] - static_cast<float>(step.end() - impact.time);
            if (age <= swarm_.life[index] + step.duration() / 64) {
                record.collisions.push_back(with_impact(trace_at(index, impact.time, impact.place, age), impact));
            }
            ended_on_a_surface[index] = impact.place == swarm_.position[index];
        }
        const auto path_to_end = [&](std::size_t index) {
            const float moved = std::min(swarm_.age[index], step.duration());
            const float overdue = std::clamp(swarm_.age[index] - swarm_.life[index], 0.F, std::max(moved, 0.F));
            const Vec3 end = swarm_.position_before(index, ended_on_a_surface[index] ? 0 : overdue, moved);
            Trace trace = trace_at(index, step.end() - overdue, end, swarm_.age[index] - overdue);
            trace.survives = !swarm_.is_dead(index);
            return trace;
        };
        const std::size_t first = record.paths.size();
        record.paths.resize(first + swarm_.size());
        parallel_items(swarm_.size(), [&](std::size_t index) {
            Trace& trace = record.paths[first + index] = path_to_end(index);
            trace.start = swarm_.age[index] < step.duration() ? step.end() - swarm_.age[index] : step.start();
            trace.from = swarm_.previous[index];
        });
        for (const std::uint32_t index : dead_) {
            record.deaths.push_back(path_to_end(index));
        }
    }

    /// Copies whole columns, and then mends only those that need it.
    void show_some(const Shown& some, const Step& step, float behind, Particles& frame) const {
        some.copy(swarm_.id, frame.id);
        some.copy(drawn_lives_, frame.life);
        some.copy(swarm_.position, frame.position);
        some.copy(swarm_.velocity, frame.velocity);
        some.copy(swarm_.radius, frame.radius);
        some.copy(swarm_.color, frame.color);
        some.for_each([&](std::size_t from, std::size_t to) {
            frame.age[to] = swarm_.age[from] - behind;
            frame.alpha[to] = saturate(swarm_.alpha[from]);
        });
        if (behind > 0 || swarm_.is_carried) {
            some.for_each([&](std::size_t from, std::size_t to) {
                frame.position.set(to,
                                   swarm_.position_before(from, behind, std::min(swarm_.age[from], step.duration())));
                frame.velocity.set(to, swarm_.full_velocity(from));
            });
        }
        if (traits_.radius.over_life || traits_.color.over_life || traits_.alpha.over_life) {
            some.for_each([&](std::size_t from, std::size_t to) {
                const float share = share_of_life(from, frame.age[to]);
                frame.radius[to] = traits_.radius.at(swarm_.radius[from], share);
                frame.color.set(to, traits_.color.at(swarm_.color[from], share));
                frame.alpha[to] = saturate(traits_.alpha.at(swarm_.alpha[from], share));
            });
        }
    }

    std::unique_ptr<BirthSource> source_;
    const Traits& traits_;
    Keyed<float> cone_;
    EmitterContext context_;
    Swarm swarm_;
    TraitColumn drawn_lives_;  ///< A kill shortens the swarm's, but ramps go by these.
    std::vector<Ride> rides_;
    std::vector<std::uint32_t> dead_;
    std::uint64_t born_ = 0;
};

}  // namespace

void Traits::declare(Parameters& parameters, std::string_view default_cone) {
    parameters.add("cone", cone,
                   About{"Half-angle within which directions scatter evenly.", "degrees", between(0, 180)}.otherwise(
                       default_cone));
    parameters.add("speed", speed, {"Speed at birth.", "m/s"});
    parameters.add("life", life, {"Time from birth to death.", "s", at_least(0)});
    parameters.add("radius", radius, {"Radius of the sprite.", "m", at_least(0)});
    parameters.add("color", color, about_color("Colour, times any that the source has; it may be brighter than 1."));
    parameters.add("alpha", alpha, {"Opacity at the sprite's middle.", "", between(0, 1)});
    parameters.add("mass", mass,
                   {"For springs, Stokes and quadratic drag, and the Lorentz force.", "kg", at_least(1e-18)});
    parameters.add("charge", charge, {"For the Lorentz force.", "C"});
    parameters.add("cap", cap,
                   About{"Births are left out while this many live.", "", at_least(0)}.otherwise("no limit"));
}

std::string Traits::why_idle() const {
    return cap == 0 ? R"(its "cap" is 0)" : highest_value(life) <= 0 ? R"(its "life" is 0)" : "";
}

void Traits::check(const Json& json) {
    has_own_radius = json.find("radius") != nullptr;
    has_mass_or_charge = json.find("mass") != nullptr || json.find("charge") != nullptr;
}

std::unique_ptr<Population> make_free_population(std::unique_ptr<BirthSource> source, const Traits& traits,
                                                 float default_cone, const EmitterContext& context) {
    return std::make_unique<FreePopulation>(std::move(source), traits, default_cone, context);
}

}  // namespace mote
