#include "sim/free_particles.h"

#include "forces/integrator.h"
#include "math/math.h"
#include "particles/age.h"
#include "sim/parent_link.h"
#include "sim/traces.h"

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

/// The value that every draw gives, if there is one.
std::optional<float> only_value(const Scattered<float>& value) {
    const bool is_fixed = value.mean.is_constant() && value.spread.is_constant() && value.spread.at(0) == 0;
    return is_fixed ? std::optional(value.mean.at(0)) : std::nullopt;
}

/// A column of the table, unless every draw gives the same value.
TraitColumn column_for(const Scattered<float>& value, FunctionRef<Column<float>&()> add_column) {
    const std::optional<float> only = only_value(value);
    return only ? TraitColumn(*only) : TraitColumn(add_column());
}

class FreePopulation final : public Population {
public:
    FreePopulation(std::unique_ptr<BirthSource> source, const Traits& traits, float default_cone,
                   const EmitterContext& context)
        : source_(std::move(source)),
          traits_(traits),
          cone_(traits.cone.value_or(default_cone)),
          context_(context),
          drawn_lives_(
              column_for(traits.life, [&]() -> auto& { return swarm_.add_internal<Column<float>>("drawn_life"); })),
          attributes_(traits.attributes, context.key, swarm_, turns_with_parent() ? attribute_name::orientation : "") {
        swarm_.mass = column_for(traits.mass, [&]() -> auto& { return swarm_.add<Column<float>>("mass"); });
        swarm_.charge = column_for(traits.charge, [&]() -> auto& { return swarm_.add<Column<float>>("charge"); });
        swarm_.census = &context.census;
        if (const std::string* const parents = source_->ridden_system()) {
            link_.emplace(*parents, context.surroundings, swarm_);
        }
        context.dynamics.equip(swarm_);
    }

    void begin(const Step& step, Activity* record) override {
        give_birth(source_->plan(step, true), step.end(), record);
        if (record == nullptr) {
            return;
        }
        RotationRecorder recorder(swarm_, *record);
        for (std::size_t index = 0; index < swarm_.size(); ++index) {
            record->paths.push_back(
                recorder.with_rotation(trace_at(index, step.end(), swarm_.position[index], 0), index, step.end()));
        }
    }

    void emit(const Step& step, Activity* record) override {
        // The dead stay for the step they die in, since a frame within that step may still show them.
        swarm_.remove(std::exchange(dead_, {}));
        give_birth(source_->plan(step, false), step.start(), record);
    }

    void move(const Step& step, bool is_recorded) override {
        const std::size_t chunks = chunk_count(swarm_.size(), particles_per_chunk);
        std::vector<std::vector<std::uint32_t>> dead(chunks);
        std::vector<std::vector<Impact>> impacts(chunks);
        parallel_chunks(swarm_.size(), particles_per_chunk, [&](Chunk chunk) {
            const auto follow_parents = [&](Pull& pull, double share) {
                if (link_) {
                    link_->add_to(chunk, step, share, pull);
                }
            };
            context_.dynamics.move(swarm_, chunk, step, follow_parents, is_recorded ? &impacts[chunk.index] : nullptr);
            attributes_.advance(chunk, step.duration());
            find_dead(swarm_, chunk, dead[chunk.index]);
        });
        dead_ = concatenated(dead);
        impacts_ = concatenated(impacts);
    }

    void finish(const Step& step, Activity* record) override {
        if (record != nullptr) {
            report(step, impacts_, *record);
        }
    }

    bool takes_ids_last() const override { return false; }
    bool has_orientation() const override {
        return swarm_.find<QuaternionColumn>(attribute_name::orientation) != nullptr;
    }
    std::size_t size() const override { return swarm_.size(); }

    std::size_t show(const Step& step, float behind, Particles& frame, std::size_t first) const override {
        const float duration = step.duration();
        std::vector<std::vector<std::uint32_t>> shown(chunk_count(swarm_.size(), particles_per_chunk));
        parallel_chunks(swarm_.size(), particles_per_chunk, [&](Chunk chunk) {
            shown[chunk.index].reserve(chunk.size());
            for (auto index = static_cast<std::uint32_t>(chunk.begin); index < chunk.end; ++index) {
                if (is_alive(swarm_.age[index] - behind, swarm_.life[index], duration)) {
                    shown[chunk.index].push_back(index);
                }
            }
        });
        std::vector<std::size_t> starts{first};
        for (const std::vector<std::uint32_t>& some : shown) {
            starts.push_back(starts.back() + some.size());
        }
        frame.resize(std::max(frame.size(), starts.back()));
        frame.add_attributes_of(swarm_);
        // A value that all share has no column here, but a frame gives it like any other.
        for (const auto& [name, values] : {std::pair("mass", &swarm_.mass), {"charge", &swarm_.charge}}) {
            if (traits_.has_mass_or_charge && values->own() == nullptr) {
                std::fill_n(frame.add<Column<float>>(name).data() + first, starts.back() - first, (*values)[0]);
            }
        }
        parallel_for(shown.size(),
                     [&](std::size_t chunk) { show_rows(shown[chunk], step, behind, frame, starts[chunk]); });
        return starts.back();
    }

    void transfer(Archive& archive, const Step& /*step*/) override {
        archive(swarm_);
        if (archive.is_before_version(3)) {
            // The list of parents was there even when it was empty.
            std::uint64_t no_parents = 0;
            link_ ? swarm_.restore_unnamed(archive, {"parent"}) : archive(no_parents);
            Archive::require(no_parents == 0);
        }
        archive(dead_, born_, *source_);
        if (archive.is_before_version(3)) {
            swarm_.restore_unnamed(archive, {"drawn_life"});
        }
        Archive::require(std::ranges::adjacent_find(dead_, std::greater_equal{}) == dead_.end() &&
                         (dead_.empty() || dead_.back() < swarm_.size()));
    }

private:
    bool turns_with_parent() const {
        return source_->ridden_system() != nullptr && context_.surroundings.is_oriented(*source_->ridden_system());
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
        swarm_.resize(first + count + widest_lanes);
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
        swarm_.resize(first + count);
        born_ += count;
        if (record == nullptr) {
            return;
        }
        RotationRecorder recorder(swarm_, *record);
        for (std::size_t index = first; index < swarm_.size(); ++index) {
            const double time = now - swarm_.age[index];
            record->births.push_back(
                recorder.with_rotation(trace_at(index, time, swarm_.position[index], 0), index, time));
        }
    }

    void add_batch(Births& births, std::size_t first) {
        clear_launches(births);
        source_->launch(births);
        draw_traits(traits_, cone_, births, swarm_, first);
        if (Column<float>* const lives = drawn_lives_.own()) {
            std::copy_n(&swarm_.life[first], births.count, &(*lives)[first]);
        }
        if (link_) {
            link_->initialize(births, first);
        }
        attributes_.initialize({0, first, first + births.count}, [&](std::size_t row) {
            const std::size_t slot = row - first;
            return BirthState{births.time[slot], births.first_serial + slot, source_->frame_of(births, slot)};
        });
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
        RotationRecorder recorder(swarm_, record);
        std::vector<bool> ended_on_a_surface(swarm_.size());
        for (const Impact& impact : impacts) {
            const std::size_t index = impact.particle;
            const float age = swarm_.age[index] - static_cast<float>(step.end() - impact.time);
            if (age <= swarm_.life[index] + age_tolerance(step.duration())) {
                record.collisions.push_back(recorder.with_rotation(
                    with_impact(trace_at(index, impact.time, impact.place, age), impact), index, step.end()));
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
        for (std::size_t index = 0; recorder.has_rotations() && index < swarm_.size(); ++index) {
            record.paths[first + index] = recorder.with_rotation(record.paths[first + index], index, step.end());
        }
        for (const std::uint32_t index : dead_) {
            record.deaths.push_back(recorder.with_rotation(path_to_end(index), index, step.end()));
        }
    }

    /// Copies some rows to a frame's rows from `first` on, and then mends only the attributes that need it.
    void show_rows(std::span<const std::uint32_t> rows, const Step& step, float behind, Particles& frame,
                   std::size_t first) const {
        const auto for_each_row = [&](const auto& visit) {
            for (std::size_t index = 0; index < rows.size(); ++index) {
                visit(rows[index], first + index);
            }
        };
        frame.copy_rows(swarm_, rows, first);
        attributes_.rewind(frame, {0, first, first + rows.size()}, behind);
        for_each_row([&](std::size_t from, std::size_t to) {
            frame.age[to] -= behind;
            frame.alpha[to] = saturate(frame.alpha[to]);
            frame.life[to] = drawn_lives_[from];
        });
        if (behind > 0 || swarm_.carry != nullptr) {
            for_each_row([&](std::size_t from, std::size_t to) {
                frame.position.set(to,
                                   swarm_.position_before(from, behind, std::min(swarm_.age[from], step.duration())));
                frame.velocity.set(to, swarm_.full_velocity(from));
            });
        }
        if (traits_.radius.over_life || traits_.color.over_life || traits_.alpha.over_life) {
            for_each_row([&](std::size_t from, std::size_t to) {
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
    ActiveAttributes attributes_;
    std::optional<ParentLink> link_;
    std::vector<Impact> impacts_;  ///< From `move`, for `finish`.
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
    attributes.declare(parameters);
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
