#include "sim/free_particles.h"

#include <numeric>

#include "base/assert.h"
#include "forces/integrator.h"
#include "math/math.h"
#include "particles/age.h"
#include "sim/birth_expressions.h"
#include "sim/filling.h"
#include "sim/parent_link.h"
#include "sim/traces.h"

namespace mote {
namespace {

/// Finds the run and the moment of each birth from number `begin` of a step on. `ends` counts births up to each run's
/// end.
void time_births(std::span<const BirthRun> runs, std::span<const double> ends, std::size_t begin, Births& births) {
    MOTE_ASSERT(runs.size() == ends.size());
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
std::optional<float> only_value(const RandomRange<float>& value) {
    const bool is_fixed = value.mean.is_constant() && value.spread.is_constant() && value.spread.at(0) == 0;
    return is_fixed ? std::optional(value.mean.at(0)) : std::nullopt;
}

/// A column of the table, unless every draw gives the same value.
UniformColumn column_for(const AtBirth<RandomRange<float>>& value, FunctionRef<Column<float>&()> add_column,
                         bool is_scripted = false) {
    const std::optional<float> only = only_value(value);
    return only && !value.expression && !is_scripted ? UniformColumn(*only) : UniformColumn(add_column());
}

class FreeParticles final : public EmitterState {
public:
    FreeParticles(std::unique_ptr<BirthSource> source, const InitialAttributes& initial, float default_cone,
                  const EmitterContext& context)
        : source_(std::move(source)),
          initial_(initial),
          cone_(initial.cone.value_or(default_cone)),
          context_(context),
          drawn_lives_(column_for(
              initial.life, [&]() -> auto& { return buffer_.add_internal<Column<float>>("drawn_life"); },
              context.dynamics.rules().scripts.assigns("life") || source_->sets_lives())),
          attributes_(initial.attributes, context.key, buffer_,
                      turns_with_parent() ? attribute_name::orientation : context.dynamics.required_attribute()) {
        buffer_.mass = column_for(initial.mass, [&]() -> auto& { return buffer_.add<Column<float>>("mass"); });
        buffer_.charge = column_for(initial.charge, [&]() -> auto& { return buffer_.add<Column<float>>("charge"); });
        buffer_.ids = &context.ids;
        if (const std::string* const parents = source_->parent_system()) {
            link_.emplace(*parents, context.sim_context, buffer_);
        }
        if (initial.release) {
            buffer_.held = &buffer_.add<Column<float>>(attribute_name::held);
        }
        source_->add_columns(buffer_);
        context.dynamics.add_attributes(buffer_);
    }

    void begin(const Step& step, EventLog* record) override {
        give_birth(source_->plan(step, true), step.end(), record);
        if (record == nullptr) {
            return;
        }
        RotationRecorder recorder(buffer_, *record);
        for (std::size_t index = 0; index < buffer_.size(); ++index) {
            record->paths.push_back(
                recorder.with_rotation(trace_at(index, step.end(), buffer_.position[index], 0), index, step.end()));
        }
    }

    void emit(const Step& step, EventLog* record) override {
        // The dead stay for the step they die in, since a frame within that step may still show them.
        buffer_.remove(std::exchange(dead_, {}));
        give_birth(source_->plan(step, false), step.start(), record);
    }

    void list_buffers(std::vector<ParticleBuffer*>& buffers) override { buffers.push_back(&buffer_); }

    void predict(const Step& step) override {
        parallel_chunks(buffer_.size(), particles_per_chunk, [&](Chunk chunk) { integrate(chunk, step, nullptr); });
    }

    void move(const Step& step, bool is_recorded) override {
        const std::size_t chunks = chunk_count(buffer_.size(), particles_per_chunk);
        std::vector<std::vector<std::uint32_t>> dead(chunks);
        std::vector<std::vector<Impact>> impacts(chunks);
        parallel_chunks(buffer_.size(), particles_per_chunk, [&](Chunk chunk) {
            std::vector<Impact>* const own_impacts = is_recorded ? &impacts[chunk.index] : nullptr;
            if (!context_.dynamics.rules().matter) {
                integrate(chunk, step, own_impacts);
            }
            context_.dynamics.constrain(buffer_, chunk, step, own_impacts);
            if (context_.dynamics.rules().scripts.on_step.assigns("life")) {
                std::copy_n(&buffer_.life[chunk.begin], chunk.size(), &(*drawn_lives_.own())[chunk.begin]);
            }
            source_->steer(buffer_, chunk, step);
            attributes_.advance(chunk, step.duration());
            find_dead(buffer_, chunk, dead[chunk.index]);
        });
        dead_ = concatenated(dead);
        impacts_ = concatenated(impacts);
    }

    void finish(const Step& step, EventLog* record) override {
        if (record != nullptr) {
            report(step, impacts_, *record);
        }
    }

    bool takes_ids_last() const override { return false; }
    bool has_orientation() const override { return buffer_.has_orientation(); }
    std::size_t size() const override { return buffer_.size(); }

    std::size_t show(const Step& step, float behind, Particles& frame, std::size_t first) const override {
        const float duration = step.duration();
        std::vector<std::vector<std::uint32_t>> shown(chunk_count(buffer_.size(), particles_per_chunk));
        parallel_chunks(buffer_.size(), particles_per_chunk, [&](Chunk chunk) {
            shown[chunk.index].reserve(chunk.size());
            for (auto index = static_cast<std::uint32_t>(chunk.begin); index < chunk.end; ++index) {
                if (is_alive(buffer_.age[index] - behind, buffer_.life[index], duration)) {
                    shown[chunk.index].push_back(index);
                }
            }
        });
        std::vector<std::size_t> starts{first};
        for (const std::vector<std::uint32_t>& some : shown) {
            starts.push_back(starts.back() + some.size());
        }
        frame.resize(std::max(frame.size(), starts.back()));
        frame.add_attributes_of(buffer_);
        // A value that all share has no column here, but a frame gives it like any other.
        for (const auto& [name, values] : {std::pair("mass", &buffer_.mass), {"charge", &buffer_.charge}}) {
            if (initial_.has_mass_or_charge && values->own() == nullptr) {
                std::fill_n(frame.add<Column<float>>(name).data() + first, starts.back() - first, (*values)[0]);
            }
        }
        parallel_for(shown.size(),
                     [&](std::size_t chunk) { show_rows(shown[chunk], step, behind, frame, starts[chunk]); });
        return starts.back();
    }

    void serialize(Archive& archive, const Step& /*step*/) override {
        archive(buffer_);
        if (archive.is_before_version(3)) {
            // The list of parents was there even when it was empty.
            std::uint64_t no_parents = 0;
            link_ ? buffer_.restore_unnamed(archive, {"parent"}) : archive(no_parents);
            Archive::require(no_parents == 0);
        }
        archive(dead_, born_, *source_);
        if (archive.is_before_version(3)) {
            buffer_.restore_unnamed(archive, {"drawn_life"});
        }
        Archive::require(std::ranges::adjacent_find(dead_, std::greater_equal{}) == dead_.end() &&
                         (dead_.empty() || dead_.back() < buffer_.size()));
    }

private:
    void integrate(Chunk chunk, const Step& step, std::vector<Impact>* impacts) {
        if (initial_.release) {
            initial_.release->apply(context_.dynamics, {ramp_key_.bits + 4}, step, chunk, buffer_);
        }
        const auto amend = [&](ForceAccumulator& accumulator, double fraction) {
            if (link_) {
                link_->add_to(chunk, step, fraction, accumulator);
            }
            source_->add_forces(buffer_, chunk, accumulator);
        };
        context_.dynamics.integrate(buffer_, chunk, step, amend, impacts);
        for (std::size_t row = chunk.begin; initial_.release && row < chunk.end; ++row) {
            if (buffer_.is_held(row)) {
                const Vec3 position = source_->held_position(buffer_, row);
                const bool is_newborn = buffer_.age[row] < 0.999F * step.duration();
                buffer_.position.set(row, position);
                buffer_.velocity.set(row, is_newborn ? Vec3{} : (position - buffer_.previous[row]) / step.duration());
                if (buffer_.carry != nullptr) {
                    buffer_.carry->set(row, {});
                }
            }
        }
    }

    bool turns_with_parent() const {
        return source_->parent_system() != nullptr && context_.sim_context.is_oriented(*source_->parent_system());
    }

    /// Holds the runs to the cap, and thins them in a draft. Returns how many births each one left stands for, and
    /// how many there were before thinning.
    std::pair<int, double> limit_births(std::vector<BirthRun>& runs) const {
        const double living = weights_ != nullptr ? std::accumulate(weights_->begin(), weights_->end(), 0.0)
                                                  : static_cast<double>(buffer_.size());
        double vacancies = initial_.cap ? std::max(*initial_.cap - living, 0.0) : largest_value;
        double wanted = 0;
        double stood_for = 0;
        for (std::size_t index = 0; index < runs.size(); ++index) {
            const double inherited = weights_ != nullptr ? source_->weight_of(index) : 1;
            runs[index].count = std::min(runs[index].count, std::floor(vacancies / inherited));
            vacancies -= inherited * runs[index].count;
            wanted += runs[index].count;
            stood_for += inherited * runs[index].count;
        }
        // Births that come from thinned parents are few enough.
        const int weight = weights_ != nullptr && stood_for == wanted ? draft_weight(living + wanted) : 1;
        for (std::size_t index = 0; weight > 1 && index < runs.size(); ++index) {
            BirthRun& run = runs[index];
            run.count = std::floor(run.count / weight + Random({ramp_key_.bits + born_ + 3}, index).uniform());
            run.interval *= run.count > 1 ? weight : 1;
        }
        return {weight, wanted};
    }

    /// Ages count from `now`, so they are negative for those born later in the step.
    void give_birth(std::vector<BirthRun> runs, double now, EventLog* record) {
        const std::size_t first = buffer_.size();
        const std::pair<int, double> limited = limit_births(runs);
        const int weight = limited.first;
        std::vector<double> ends;
        ends.reserve(runs.size());
        for (const BirthRun& run : runs) {
            ends.push_back((ends.empty() ? 0 : ends.back()) + run.count);
        }
        const double total = ends.empty() ? 0 : ends.back();
        const std::uint64_t first_id = context_.ids.allocate(total, first);
        const auto count = static_cast<std::size_t>(total);
        const std::uint64_t first_birth = std::exchange(born_, born_ + static_cast<std::uint64_t>(limited.second));
        if (count == 0) {
            return;
        }
        // The newborn need not start on a whole vector, so their last may reach beyond the columns' own padding.
        buffer_.resize(first + count + widest_lanes);
        parallel_chunks(count, particles_per_chunk, [&](Chunk chunk) {
            thread_local Births births;
            births.key = context_.key;
            births.expression_key = buffer_.expression_key;
            births.now = now;
            for (std::size_t begin = chunk.begin; begin < chunk.end; begin += Births::maximum) {
                births.count = std::min(chunk.end - begin, Births::maximum);
                births.first_id = first_id + begin;
                births.first_serial = context_.ids.serial_of(first_id) + begin;
                births.first_birth = first_birth + weight * begin;
                births.birth_stride = weight;
                time_births(runs, ends, begin, births);
                add_batch(births, first + begin);
            }
        });
        buffer_.resize(first + count);
        if (source_->fills_a_body()) {
            buffer_.remove(rows_in_solids(context_.dynamics.solids(), buffer_, first));
        }
        if (record == nullptr) {
            return;
        }
        RotationRecorder recorder(buffer_, *record);
        for (std::size_t index = first; index < buffer_.size(); ++index) {
            const double time = now - buffer_.age[index];
            record->births.push_back(
                recorder.with_rotation(trace_at(index, time, buffer_.position[index], 0), index, time));
        }
    }

    void add_batch(Births& births, std::size_t first) {
        clear_launches(births);
        source_->launch(births);
        draw_initial_attributes(initial_, cone_, births, buffer_, first);
        for (std::size_t slot = 0; weights_ != nullptr && slot < births.count; ++slot) {
            (*weights_)[first + slot] = static_cast<float>(births.birth_stride) * source_->weight_of(births.run[slot]);
        }
        if (buffer_.held != nullptr) {
            std::fill_n(&(*buffer_.held)[first], births.count, 1.F);
        }
        source_->finish_births(births, buffer_, first);
        const Chunk rows{0, first, first + births.count};
        attributes_.initialize(rows, [&](std::size_t row) {
            const std::size_t slot = row - first;
            return BirthState{births.time[slot], births.first_serial + slot, source_->frame_of(births, slot)};
        });
        run_birth_expressions(initial_, context_.dynamics, births, buffer_, first);
        if (Column<float>* const lives = drawn_lives_.own()) {
            std::copy_n(&buffer_.life[first], births.count, &(*lives)[first]);
        }
        if (link_) {
            link_->initialize(births, first);
        }
    }

    /// The random numbers of a ramp's stops, for one particle.
    Random ramp_random(std::size_t index, std::uint64_t ramp) const {
        const bool has_spreads =
            !initial_.radius.spreads.empty() || !initial_.color.spreads.empty() || !initial_.alpha.spreads.empty();
        return {{ramp_key_.bits + ramp}, has_spreads ? context_.ids.serial_of(buffer_.id[index]) : 0};
    }

    float fraction_of_life(std::size_t index, float age) const {
        return drawn_lives_[index] > 0 ? age / drawn_lives_[index] : 0;
    }

    Trace trace_at(std::size_t index, double time, Vec3 position, float age) const {
        Trace trace = trace_of(buffer_, index, time, position);
        trace.weight = weights_ != nullptr ? (*weights_)[index] : 1;
        trace.color = initial_.color.at(trace.color, fraction_of_life(index, age), ramp_random(index, 1));
        trace.alpha = initial_.alpha.at(trace.alpha, fraction_of_life(index, age), ramp_random(index, 2));
        return trace;
    }

    void report(const Step& step, const std::vector<Impact>& impacts, EventLog& record) const {
        RotationRecorder recorder(buffer_, record);
        std::vector<bool> ended_on_a_surface(buffer_.size());
        for (const Impact& impact : impacts) {
            const std::size_t index = impact.particle;
            const float age = buffer_.age[index] - static_cast<float>(step.end() - impact.time);
            if (age <= buffer_.life[index] + age_tolerance(step.duration())) {
                record.collisions.push_back(recorder.with_rotation(
                    with_impact(trace_at(index, impact.time, impact.position, age), impact), index, step.end()));
            }
            ended_on_a_surface[index] = impact.position == buffer_.position[index];
        }
        const auto path_to_end = [&](std::size_t index) {
            const float moved = std::min(buffer_.age[index], step.duration());
            const float overdue = std::clamp(buffer_.age[index] - buffer_.life[index], 0.F, std::max(moved, 0.F));
            const Vec3 end = buffer_.position_before(index, ended_on_a_surface[index] ? 0 : overdue, moved);
            Trace trace = trace_at(index, step.end() - overdue, end, buffer_.age[index] - overdue);
            trace.survives = !buffer_.is_dead(index);
            return trace;
        };
        const std::size_t first = record.paths.size();
        const std::size_t paths = record.needs_paths ? buffer_.size() : 0;
        record.paths.resize(first + paths);
        parallel_items(paths, [&](std::size_t index) {
            Trace& trace = record.paths[first + index] = path_to_end(index);
            trace.start = buffer_.age[index] < step.duration() ? step.end() - buffer_.age[index] : step.start();
            trace.from = buffer_.previous[index];
        });
        for (std::size_t index = 0; recorder.has_rotations() && index < paths; ++index) {
            record.paths[first + index] = recorder.with_rotation(record.paths[first + index], index, step.end());
        }
        for (const std::uint32_t index : dead_) {
            record.deaths.push_back(recorder.with_rotation(path_to_end(index), index, step.end()));
        }
    }

    /// Copies some rows to a frame's rows from `first` on, and then corrects only the attributes that need it.
    void show_rows(std::span<const std::uint32_t> rows, const Step& step, float behind, Particles& frame,
                   std::size_t first) const {
        const auto for_each_row = [&](const auto& visit) {
            for (std::size_t index = 0; index < rows.size(); ++index) {
                visit(rows[index], first + index);
            }
        };
        frame.copy_rows(buffer_, rows, first);
        attributes_.rewind(frame, {0, first, first + rows.size()}, behind);
        for_each_row([&](std::size_t from, std::size_t to) {
            frame.age[to] -= behind;
            frame.alpha[to] = saturate(frame.alpha[to]);
            frame.life[to] = drawn_lives_[from];
        });
        if (behind > 0 || buffer_.carry != nullptr) {
            for_each_row([&](std::size_t from, std::size_t to) {
                frame.position.set(to,
                                   buffer_.position_before(from, behind, std::min(buffer_.age[from], step.duration())));
                frame.velocity.set(to, buffer_.full_velocity(from));
            });
        }
        if (initial_.radius.over_life || initial_.color.over_life || initial_.alpha.over_life) {
            for_each_row([&](std::size_t from, std::size_t to) {
                const float fraction = fraction_of_life(from, frame.age[to]);
                frame.radius[to] = initial_.radius.at(buffer_.radius[from], fraction, ramp_random(from, 0));
                frame.color.set(to, initial_.color.at(buffer_.color[from], fraction, ramp_random(from, 1)));
                frame.alpha[to] = saturate(initial_.alpha.at(buffer_.alpha[from], fraction, ramp_random(from, 2)));
            });
        }
        if (weights_ != nullptr) {
            for_each_row([&](std::size_t from, std::size_t to) { frame.radius[to] *= std::sqrt((*weights_)[from]); });
        }
    }

    std::unique_ptr<BirthSource> source_;
    const InitialAttributes& initial_;
    Keyed<float> cone_;
    EmitterContext context_;
    RandomKey ramp_key_ = context_.key.child("ramps");
    ParticleBuffer buffer_;
    UniformColumn drawn_lives_;  ///< Lives at birth, for ramps. A kill shortens only `buffer_.life`.
    ActiveAttributes attributes_;
    Column<float>* weights_ = context_.is_draft && !context_.dynamics.rules().matter
                                  ? &buffer_.add_internal<Column<float>>("draft_weight")
                                  : nullptr;
    std::optional<ParentLink> link_;
    std::vector<Impact> impacts_;  ///< From `move`, for `finish`.
    std::vector<std::uint32_t> dead_;
    std::uint64_t born_ = 0;
};

}  // namespace

void InitialAttributes::declare(Parameters& parameters, std::string_view default_cone) {
    parameters.add("cone", cone,
                   About{"Half-angle of the cone within which launch directions are spread uniformly. At 180, "
                         "particles leave in all directions.",
                         "degrees", between(0, 180)}
                       .otherwise(default_cone));
    parameters.add("speed", speed, {"Speed of each particle at birth, along its launch direction.", "m/s"});
    parameters.add("life", life, {"Lifetime of each particle, from birth to death.", "s", at_least(0)});
    parameters.add("radius", radius, {"Radius of each particle's sprite.", "m", at_least(0)});
    parameters.add(
        "color", color,
        about_color(
            "Colour of each particle, multiplied by any colour from the emitter's source. Values may exceed 1."));
    parameters.add("alpha", alpha, {"Opacity of each particle at the centre of its sprite.", "", between(0, 1)});
    parameters.add("mass", mass,
                   {"Mass of each particle, used by springs, Stokes drag, quadratic drag and the Lorentz force.", "kg",
                    at_least(1e-18)});
    parameters.add("charge", charge, {"Electric charge of each particle, for the Lorentz force.", "C"});
    parameters.add(
        "cap", cap,
        About{"Maximum number of this emitter's particles alive at once. Births beyond the limit are skipped.", "",
              at_least(0)}
            .otherwise("no limit"));
    declare_release(parameters);
    attributes.declare(parameters);
}

void InitialAttributes::declare_release(Parameters& parameters) {
    parameters.add(
        "release", release,
        About{"Holds the particles where they are born until a time, a zone or a condition lets them go."}.otherwise(
            "they are free from birth"));
}

void InitialAttributes::list_references(References& references) const {
    std::ranges::copy(references_of(std::array{speed.expression, life.expression, radius.expression, color.expression,
                                               alpha.expression, mass.expression, charge.expression,
                                               release ? Expression(release->condition) : Expression()}),
                      std::back_inserter(references));
}

std::string InitialAttributes::why_idle() const {
    return cap == 0 ? R"(its "cap" is 0)" : highest_value(life) <= 0 ? R"(its "life" is 0)" : "";
}

void InitialAttributes::check(const Json& json) {
    has_own_radius = json.find("radius") != nullptr;
    has_mass_or_charge = json.find("mass") != nullptr || json.find("charge") != nullptr;
}

std::unique_ptr<EmitterState> make_free_particles(std::unique_ptr<BirthSource> source, const InitialAttributes& initial,
                                                  float default_cone, const EmitterContext& context) {
    return std::make_unique<FreeParticles>(std::move(source), initial, default_cone, context);
}

}  // namespace mote
