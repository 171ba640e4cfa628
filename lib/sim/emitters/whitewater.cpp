// Spray, foam and bubbles (Ihmsen, Akinci, Akinci and Teschner 2012): particles that are born where a liquid churns.
// They fly freely above it, ride on its surface, and rise within it. They do not push it back.
#include "math/math.h"
#include "sim/free_particles.h"

namespace mote {
namespace {

enum class WhitewaterKind : std::uint8_t { all, spray, foam, bubbles };

constexpr std::array<std::string_view, 4> names_of(WhitewaterKind /*unused*/) {
    return {"all", "spray", "foam", "bubbles"};
}

struct WhitewaterRules {
    Name system;
    WhitewaterKind kind = WhitewaterKind::all;
    Keyed<float> rate{5};
    float min_churn = 0.3F;
    float inherit_color = 0;
    float drag = 30;
};

class WhitewaterSource final : public BirthSource {
public:
    WhitewaterSource(const WhitewaterRules& rules, const EmitterContext& context)
        : rules_(rules), field_(context.sim_context.liquid(rules.system.text)), key_(context.key.child("sites")) {}

    std::vector<BirthRun> plan(const Step& step, bool /*is_beginning*/) override {
        const float expected = rules_.rate.at(step.end()) * step.duration();
        std::vector<BirthRun> runs;
        sites_.clear();
        for (const LiquidField::Site& site : field_.sites) {
            if (site.churn > rules_.min_churn) {
                Random random(key_, (static_cast<std::uint64_t>(step.number) << 32U) | site.id);
                const float count =
                    std::floor(expected * std::min(site.churn / rules_.min_churn - 1, 4.F) + random.uniform());
                if (count > 0) {
                    runs.push_back({count, step.end()});
                    sites_.push_back(&site);
                }
            }
        }
        return runs;
    }

    void launch(Births& births) const override {
        births.has_radius = true;
        for (std::size_t slot = 0; slot < births.count; ++slot) {
            const LiquidField::Site& site = *sites_[births.run[slot]];
            Random random({key_.bits + 1}, births.first_serial + slot);
            // No farther from its site than that is from any wall.
            const float radius = power(site.volume, 1.F / 3) / 2;
            births.position.set(slot, site.position + 0.55F * radius * random.in_cube());
            births.velocity.set(slot, site.velocity + 0.3F * site.churn * random.in_cube());
            births.color.set(slot, mix(Vec3::all(1), site.color, rules_.inherit_color));
            births.radius[slot] = (0.2F + 0.3F * random.uniform()) * radius;
        }
    }

    Quaternion frame_of(const Births& /*births*/, std::size_t /*slot*/) const override { return {}; }
    void add_columns(ParticleBuffer& buffer) override {
        submersion_ = &buffer.add<Column<float>>(attribute_name::submersion);
    }

    void finish_births(const Births& births, ParticleBuffer& buffer, std::size_t first) const override {
        for (std::size_t row = first; row < first + births.count; ++row) {
            (*submersion_)[row] = saturate(field_.at(buffer.position[row])[3]);
        }
    }

    /// The liquid bears twice a particle's weight, so that it floats where it is half under.
    void add_forces(ParticleBuffer& buffer, Chunk chunk, ForceAccumulator& accumulator) const override {
        for (std::size_t row = chunk.begin, slot = 0; row < chunk.end; ++row, ++slot) {
            const Float4 liquid = field_.at(buffer.position[row]);
            const float under = (*submersion_)[row] = saturate(liquid[3]);
            const float drag = rules_.drag * smoothstep(under / 0.4F);
            const float buoyancy = rules_.kind == WhitewaterKind::spray ? 0 : under / floating;
            accumulator.acceleration.set(
                slot, (1 - buoyancy) * accumulator.acceleration[slot] + drag / (liquid[3] + 1e-9F) * xyz(liquid));
            accumulator.damping[slot] += drag;
        }
    }

    void steer(ParticleBuffer& buffer, Chunk chunk, const Step& /*step*/) const override {
        // Time for spray to leave the liquid, and for bubbles to be drawn into it.
        constexpr float grace = 0.1F;
        for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
            const float under = (*submersion_)[row];
            const bool is_lost = rules_.kind == WhitewaterKind::spray ? under > floating
                                 : rules_.kind == WhitewaterKind::foam
                                     ? under < 0.02F || under > 0.98F
                                     : rules_.kind == WhitewaterKind::bubbles && under < 0.6F;
            if (is_lost && buffer.age[row] > grace) {
                buffer.life[row] = std::min(buffer.life[row], buffer.age[row]);
            }
        }
    }

private:
    /// Just above the surface, which is at a half.
    static constexpr float floating = 0.4F;

    const WhitewaterRules& rules_;
    const LiquidField& field_;
    RandomKey key_;
    std::vector<const LiquidField::Site*> sites_;
    Column<float>* submersion_ = nullptr;
};

class WhitewaterEmitter final : public Emitter {
    void declare_own(Parameters& parameters) override {
        initial_.speed = {0};
        parameters.add("system", rules_.system, About{"Name of the system whose `matter` is the liquid."}.needed());
        parameters.add(
            "kind", rules_.kind,
            {"Which particles live on: `spray` dies as it falls back, `foam` as it leaves the surface, and `bubbles` "
             "as they reach it. With `all`, each turns from one into another."});
        parameters.add("rate", rules_.rate,
                       {"Births a second for each particle of the liquid that churns at twice `min_churn`. Wilder ones "
                        "give up to four times as many.",
                        "1/s", between(0, 1e6)});
        parameters.add(
            "min_churn", rules_.min_churn,
            {"The least `churn` at which a particle of the liquid gives any.", "m/s", at_least(LiquidField::calm)});
        parameters.add(
            "drag", rules_.drag,
            {"Rate at which the liquid carries them along. A higher value also makes bubbles rise more slowly.", "1/s",
             above(0, 1e6)});
        parameters.add(
            "inherit_color", rules_.inherit_color,
            {"How strongly the liquid's colour tints theirs. At 1 the two colours are multiplied.", "", between(0, 1)});
        initial_.declare(parameters, "`180`");
    }

    void check(const Json& json) override { initial_.check(json); }

    void list_references(References& references) const override {
        references.push_back({.to = Reference::To::parent_system, .name = rules_.system, .reads_liquid = true});
        initial_.list_references(references);
    }

    std::string why_idle(double /*start*/, double /*end*/) const override { return initial_.why_idle(); }
    std::vector<Vec3> outline(const World& /*world*/, double /*time*/) const override { return {}; }

    std::unique_ptr<EmitterState> make_state(const EmitterContext& context) const override {
        return make_free_particles(std::make_unique<WhitewaterSource>(rules_, context), initial_, 180, context);
    }

    WhitewaterRules rules_;
    InitialAttributes initial_;
};

}  // namespace

TypeEntry<Emitter> whitewater_emitter() {
    return type_entry<Emitter, WhitewaterEmitter>(
        "whitewater",
        "Emits spray, foam and bubbles where another system's liquid churns, and carries them with it. They are "
        "smaller than its particles unless `radius` is given.");
}

}  // namespace mote
