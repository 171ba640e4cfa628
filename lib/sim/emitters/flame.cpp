// Flame emitter (after Lamorlette and Foster 2002). Only the spines are simulated; the visible particles are mapped
// onto them for each frame. See sim/flames.
#include "sim/flames/flame_body.h"
#include "sim/flames/spines.h"

namespace mote {
namespace {

class FlameParticles final : public EmitterState {
public:
    FlameParticles(const FlameSettings& settings, const EmitterContext& context, std::size_t samples)
        : settings_(settings),
          solids_(context.dynamics.solids()),
          spines_(settings, context, samples),
          body_(settings, samples, context.key) {}

    void begin(const Step& step, EventLog* /*record*/) override { spines_.begin(step); }
    void move(const Step& step, bool /*is_recorded*/) override { spines_.move(step); }
    void finish(const Step& step, EventLog* record) override { spines_.finish(step, record); }
    void serialize(Archive& archive, const Step& step) override { spines_.serialize(archive, step); }

    std::size_t show(const Step& step, float behind, Particles& frame, std::size_t first) const override {
        const double time = step.end() - behind;
        const std::vector<FlameStretch> stretches = stretches_at(time, behind);
        std::vector<std::size_t> starts{first};
        for (const FlameStretch& stretch : stretches) {
            starts.push_back(starts.back() + stretch.count);
        }
        frame.resize(std::max(frame.size(), starts.back()));
        parallel_for(stretches.size(), [&](std::size_t number) {
            parallel_chunks(stretches[number].count, particles_per_chunk, [&](Chunk chunk) {
                body_.show(stretches[number], time, chunk, frame, starts[number] + chunk.begin);
            });
        });
        return solids_.empty() ? starts.back() : drop_those_in_solids(frame, first, starts.back());
    }

private:
    std::vector<FlameStretch> stretches_at(double time, float behind) const {
        std::vector<FlameStretch> stretches;
        for (std::uint32_t number = 0; number < spines_.flames().size(); ++number) {
            const Flame& flame = spines_.flames()[number];
            const auto add = [&](const FlamePiece& piece) {
                const auto count =
                    static_cast<std::size_t>(std::ceil(static_cast<float>(body_.samples()) * (1 - piece.cut)));
                FlameStretch stretch{{},         {},
                                     flame.foot, flame.length,
                                     piece.cut,  static_cast<float>(time - piece.broken),
                                     piece.life, piece.first_id,
                                     number,     count};
                for (int point = 0; point <= FlameStretch::spans; ++point) {
                    const double birth = mix(piece.bottom, piece.top, static_cast<double>(point) / FlameStretch::spans);
                    stretch.spine[point] = spines_.position_of(number, birth, behind);
                    // The gas flows along the spine, from the young end to the old.
                    stretch.velocity[point] =
                        (spines_.position_of(number, birth - velocity_interval, behind) - stretch.spine[point]) /
                        static_cast<float>(velocity_interval);
                }
                stretches.push_back(stretch);
            };
            if (const auto [top, bottom] = spines_.standing(flame, time); top < bottom) {
                add({top, bottom, time, settings_.life, 0, flame.first_id});
            }
            for (const FlamePiece& piece : flame.pieces) {
                if (time >= piece.broken && static_cast<float>(time - piece.broken) < piece.life) {
                    add(piece);
                }
            }
        }
        return stretches;
    }

    std::size_t drop_those_in_solids(Particles& frame, std::size_t first, std::size_t end) const {
        std::vector<std::vector<std::uint32_t>> inside(chunk_count(end - first, particles_per_chunk));
        parallel_chunks(end - first, particles_per_chunk, [&](Chunk chunk) {
            for (std::size_t index = first + chunk.begin; index < first + chunk.end; ++index) {
                const Vec3d position = frame.position[index].as<double>();
                if (std::ranges::any_of(solids_,
                                        [&](const Collider* solid) { return solid->distance(position, 1e-9) < 0; })) {
                    inside[chunk.index].push_back(index);
                }
            }
        });
        return frame.close_holes(concatenated(inside), end);
    }

    const FlameSettings& settings_;
    std::span<const Collider* const> solids_;
    Spines spines_;
    FlameBody body_;
};

class FlameEmitter final : public Emitter {
    void declare_own(Parameters& parameters) override { settings_.declare(parameters); }
    void check(const Json& json) override { settings_.check(json); }
    double demand(double /*start*/, double /*end*/) const override {
        return static_cast<double>(settings_.object ? settings_.count : settings_.points.size()) * settings_.samples;
    }
    bool glows() const override { return true; }

    void check_rules(const MotionRules& rules, const Json& system) const override {
        if (rules.matter || rules.neighbor_radius || std::ranges::any_of(rules.forces, &Force::as_crowd_force)) {
            system.location.fail(
                "a flame's particles are made anew for each frame, so they have no neighbours and cannot be matter");
        }
        for (const char* key : {"attributes", "on_birth", "on_step"}) {
            if (const Json* const given = system.find(key)) {
                given->location.fail(
                    "a flame's particles are made anew for each frame, so only its look takes expressions");
            }
        }
    }

    void list_references(References& references) const override {
        if (const std::optional<Name>& name = settings_.object ? settings_.object : settings_.parent) {
            references.push_back({settings_.object ? Reference::To::object : Reference::To::shape_or_object, *name});
        }
    }

    std::vector<Vec3> outline(const World& world, double time) const override {
        const std::optional<Name>& name = settings_.object ? settings_.object : settings_.parent;
        const Affine map = name ? world.transform_of(name->text).world_from_model(time) : Affine{};
        std::vector<Vec3> points =
            settings_.object ? outline_of(world.objects.at(name->text).mesh_at(time), {}) : settings_.points;
        std::ranges::transform(points, points.begin(), [&](Vec3 point) { return map.point(point); });
        return points;
    }

    std::unique_ptr<EmitterState> make_state(const EmitterContext& context) const override {
        constexpr int samples_in_trial = 30;
        const int samples = context.is_draft ? std::max(settings_.samples / draft_weight(demand(0, 0)),
                                                        std::min(settings_.samples, 200))
                                             : settings_.samples;
        return std::make_unique<FlameParticles>(settings_, context, context.budget ? samples_in_trial : samples);
    }

    FlameSettings settings_;
};

}  // namespace

TypeEntry<Emitter> flame_emitter() {
    return type_entry<Emitter, FlameEmitter>(
        "flame", "Emits flames, each a burning surface around a spine of rising particles.");
}

}  // namespace mote
