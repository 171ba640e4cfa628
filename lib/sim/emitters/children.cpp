// Sub-emitter: births triggered by the event log of a parent system, in bursts at births, deaths or collisions, or at a
// rate along each parent's path.
#include "sim/births_inl.h"
#include "sim/free_particles.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void scatter_children(const std::optional<RandomRange<Vec3>>& direction, float radius, Births& births) {
    if (direction) {
        const RandomRangeLanes<Vec3> directions(*direction, births);
        for (std::size_t slot = 0; slot < births.count; slot += lanes) {
            RandomLanes random = random_for(Draws::frame, births, slot);
            store(directions.draw(slot, random), births.direction, slot);
        }
    }
    for (std::size_t slot = 0; slot < births.count; slot += lanes) {
        store(unit_or_up(load(births.direction, slot)), births.direction, slot);
        if (radius > 0) {
            RandomLanes random = random_for(Draws::position, births, slot);
            const Floats distance = all(radius) * random.depth_in_ball();
            store(load(births.position, slot) + distance * random.in_cone(all(Vec3{0, 0, 1}), all(180)),
                  births.position, slot);
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(scatter_children);

namespace {

enum class Trigger : std::uint8_t { birth, death, collision, path };

constexpr std::array<std::string_view, 4> names_of(Trigger /*unused*/) {
    return {"birth", "death", "collision", "path"};
}

/// A kind of event, or a condition of the parents. That is compiled once it is known whose attributes it sees.
struct TriggerSetting {
    Trigger kind = Trigger::death;
    std::optional<Json> condition;
};

}  // namespace

template <>
struct Codec<TriggerSetting> {
    static void read(const Json& json, const About& /*about*/, TriggerSetting& value) {
        value = json.is(Json::Type::object) ? TriggerSetting{.condition = json}
                                            : TriggerSetting{read_settings<Trigger>(json)};
    }
    static Json write(const TriggerSetting& value) { return Codec<Trigger>::write(value.kind); }
    static TypeInfo describe(Catalog& catalog, const About& about) {
        const TypeInfo kind = Codec<Trigger>::describe(catalog, about);
        return {codec::any_of({kind.schema, Expression::object_schema()}), kind.label + ", expression"};
    }
};

namespace {

struct ChildRules {
    Name system;
    TriggerSetting trigger;
    Trigger& on = trigger.kind;
    Expression condition;
    RandomRange<float> burst{20};
    RandomRange<float> rate{30};
    float min_impact = 0.5F;
    std::optional<RandomRange<Vec3>> direction;
    float scatter = 0;
    float inherit = 0;
    float inherit_color = 0;
    float inherit_alpha = 0;
    bool local = false;

    void declare(Parameters& parameters) {
        parameters.add("system", system, About{"Name of the system whose particles are the parents."}.needed());
        parameters.add("on", trigger,
                       {"What makes a parent emit children: its birth, its death, a collision, each time that a "
                        "condition of its attributes comes to hold, or continuously along its path."});
        parameters.add(
            "burst", burst,
            {"Number of children for each birth, death or collision. A fractional part is the probability of one more.",
             "", between(0, 1e8)});
        parameters.add("rate", rate,
                       {"Children that each parent emits per second, when `on` is `path`.", "1/s", between(0, 1e10)});
        parameters.add("min_impact", min_impact,
                       {"Minimum speed into a surface for a collision to emit children. Gentler contacts, such as "
                        "sliding, emit none.",
                        "m/s", at_least(0)});
        parameters.add("direction", direction,
                       About{"Axis of the cone in which children are launched."}.otherwise(
                           "the parent's, or the normal in a collision"));
        parameters.add("scatter", scatter,
                       {"Radius of the ball around the parent within which children start.", "m", at_least(0)});
        parameters.add("inherit", inherit,
                       {"Fraction of the parent's velocity that is added to each child's at birth."});
        parameters.add("inherit_color", inherit_color,
                       {"How strongly the parent's colour tints each child's. At 1 the two colours are multiplied.", "",
                        between(0, 1)});
        parameters.add("inherit_alpha", inherit_alpha,
                       {"How strongly the parent's alpha scales each child's. At 1 the two alphas are multiplied.", "",
                        between(0, 1)});
        parameters.add("local", local,
                       {"Children live in their parent's frame: they move with it until it dies, and turn with it if "
                        "it has an orientation."});
    }
};

class ChildSource final : public BirthSource {
public:
    ChildSource(const ChildRules& rules, const EmitterContext& context)
        : rules_(rules),
          sim_context_(context.sim_context),
          key_(context.key.child("parents")),
          budget_(context.budget) {}

    std::vector<BirthRun> plan(const Step& step, bool /*is_beginning*/) override {
        const EventLog& events = sim_context_.events(rules_.system.text);
        const std::array triggers{&events.births, &events.deaths, &events.collisions, &events.paths};
        log_ = &events;
        parents_ = rules_.condition ? &find_triggered(step) : triggers[static_cast<std::size_t>(rules_.on)];
        std::vector<BirthRun> runs;
        double total = 0;
        for (const Trace& parent : *parents_) {
            runs.push_back(rules_.on == Trigger::path ? along_path(parent, step) : at_event(parent, step));
            total += runs.back().count;
        }
        if (const double maximum = budget_ ? budget_->particles / std::sqrt(budget_->span * step.rate + 1) : total;
            total > maximum) {
            for (std::size_t index = 0; index < runs.size(); ++index) {
                runs[index].count = std::floor(runs[index].count * maximum / total + Random(key_, index).uniform());
            }
        }
        return runs;
    }

    void launch(Births& births) const override {
        for (std::size_t slot = 0; slot < births.count; ++slot) {
            const Trace& parent = (*parents_)[births.run[slot]];
            births.position.set(slot, parent.position_at(births.time[slot]));
            births.direction.set(slot, rules_.on == Trigger::collision ? parent.normal : parent.velocity);
            births.velocity.set(slot, rules_.inherit * parent.velocity);
            births.color.set(slot, mix(Vec3{1, 1, 1}, parent.color, rules_.inherit_color));
            births.alpha[slot] = mix(1.F, parent.alpha, rules_.inherit_alpha);
            births.parent[slot] = parent.id;
        }
        HWY_DYNAMIC_DISPATCH(scatter_children)(rules_.direction, rules_.scatter, births);
        const bool aims_in_parent = rules_.local && rules_.direction && !log_->rotations.empty();
        for (std::size_t slot = 0; aims_in_parent && slot < births.count; ++slot) {
            births.direction.set(slot, frame_of(births, slot).rotate(births.direction[slot]));
        }
    }

    Quaternion frame_of(const Births& births, std::size_t slot) const override {
        const Rotation* const rotation = rules_.local ? log_->rotation_of((*parents_)[births.run[slot]]) : nullptr;
        return rotation != nullptr ? rotation->orientation_at(births.time[slot]) : Quaternion{};
    }

    float weight_of(std::size_t run) const override { return (*parents_)[run].weight; }

    const std::string* parent_system() const override { return rules_.local ? &rules_.system.text : nullptr; }

    void serialize(Archive& archive) override {
        if (rules_.condition) {
            archive(holding_);
        }
    }

private:
    /// The paths of the parents for which the condition holds now, and did not in the step before.
    const std::vector<Trace>& find_triggered(const Step& step) {
        const Particles& table = sim_context_.table(rules_.system.text);
        const QueryAnswerer answer = sim_context_.probes();
        const RandomKey key = expression_key(sim_context_.key(), rules_.system.text);
        std::vector<float> holds(table.size());
        parallel_chunks(table.size(), particles_per_chunk, [&](Chunk chunk) {
            evaluate_on(rules_.condition,
                        {&table,
                         chunk.begin,
                         chunk.size(),
                         {nullptr, static_cast<float>(step.end())},
                         {nullptr, step.duration()},
                         key,
                         &answer},
                        std::array{&holds[chunk.begin]});
        });
        const std::vector<std::uint32_t> before = std::exchange(holding_, {});
        for (std::size_t row = 0; row < holds.size(); ++row) {
            if (holds[row] != 0) {
                holding_.push_back(table.id[row]);
            }
        }
        std::ranges::sort(holding_);
        triggered_.clear();
        std::ranges::copy_if(log_->paths, std::back_inserter(triggered_), [&](const Trace& path) {
            return std::ranges::binary_search(holding_, path.id) && !std::ranges::binary_search(before, path.id);
        });
        return triggered_;
    }

    BirthRun at_event(const Trace& parent, const Step& step) const {
        if (rules_.on == Trigger::collision && parent.impact < rules_.min_impact) {
            return {};
        }
        Random random(key_, (static_cast<std::uint64_t>(step.number) << 32U) | parent.id);
        const float count = rules_.burst.draw(parent.end, random);
        return {std::floor(double{count} + random.uniform()), parent.end};
    }

    /// Each parent has a rate and a phase of its own, so no state is kept from step to step.
    BirthRun along_path(const Trace& parent, const Step& step) const {
        Random random(key_, parent.id);
        const DrawnRate rate(rules_.rate, random);
        if (!rules_.rate.follows_keys()) {
            // Its integral from time 0 would cost more with each step, so the fraction of a child is left to chance.
            Random chance(key_, (static_cast<std::uint64_t>(step.number) << 32U) | parent.id);
            const double born = std::floor(rate.integral(parent.start, parent.end) + chance.uniform());
            const double interval = (parent.end - parent.start) / std::max(born, 1.0);
            return {born, parent.start + chance.uniform() * interval, interval};
        }
        const double phase = random.uniform();
        // A child is born whenever this count passes a whole number.
        const double before = rate.integral(0, parent.start) + phase;
        const double after = rate.integral(0, parent.end) + phase;
        const double count = std::floor(after) - std::floor(before);
        if (!(count > 0)) {
            return {};
        }
        if (rules_.rate.is_keyed()) {
            const double interval = (parent.end - parent.start) / (after - before);
            return {count, parent.start + (std::floor(before) + 1 - before) * interval, interval};
        }
        return {count, (std::floor(before) + 1 - phase) / rate.at(0), 1.0 / rate.at(0)};
    }

    const ChildRules& rules_;
    const SimulationContext& sim_context_;
    RandomKey key_;
    std::optional<Budget> budget_;
    const EventLog* log_ = nullptr;
    const std::vector<Trace>* parents_ = nullptr;
    std::vector<std::uint32_t> holding_;  ///< The ids of the parents for which the condition held, rising.
    std::vector<Trace> triggered_;
};

class ChildEmitter final : public Emitter {
    void declare_own(Parameters& parameters) override {
        rules_.declare(parameters);
        initial_.declare(parameters, "`180`");
    }

    void check(const Json& json) override {
        initial_.check(json);
        const auto& systems = names_for(json).attributes;
        if (const auto parents = systems.find(rules_.system.text);
            rules_.trigger.condition && parents != systems.end()) {
            rules_.condition =
                Expression(*rules_.trigger.condition, particle_scope(parents->second), ValueType::condition);
        }
        const char* const misplaced = rules_.on == Trigger::path ? "burst" : "rate";
        if (const Json* given = json.find(misplaced)) {
            given->location.fail(R"(children come at a "rate" along a path, and in a "burst" for any other trigger)");
        }
    }

    void list_references(References& references) const override {
        const bool has_condition = static_cast<bool>(rules_.condition);
        references.push_back({.to = Reference::To::parent_system,
                              .name = rules_.system,
                              .reads_table = has_condition,
                              .reads_paths = has_condition || rules_.local || rules_.on == Trigger::path});
        std::ranges::copy(references_of({&rules_.condition, 1}), std::back_inserter(references));
        initial_.list_references(references);
    }
    std::string why_idle(double /*start*/, double /*end*/) const override {
        const bool is_on_path = rules_.on == Trigger::path;
        return highest_value(is_on_path ? rules_.rate : rules_.burst) > 0
                   ? initial_.why_idle()
                   : fmt::format("its \"{}\" is 0", is_on_path ? "rate" : "burst");
    }

    std::vector<Vec3> outline(const World& /*world*/, double /*time*/) const override { return {}; }

    std::unique_ptr<EmitterState> make_state(const EmitterContext& context) const override {
        return make_free_particles(std::make_unique<ChildSource>(rules_, context), initial_, 180, context);
    }

    ChildRules rules_;
    InitialAttributes initial_;
};

}  // namespace

TypeEntry<Emitter> children_emitter() {
    return type_entry<Emitter, ChildEmitter>(
        "children",
        "Emits from the particles of another system, so that each of those acts as an emitter (a sub-emitter).");
}

}  // namespace mote
#endif
