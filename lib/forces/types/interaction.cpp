// Attraction and repulsion between particles within a range. With q the distance over the radius, a pair accelerates
// toward each other by attraction (1 - q) - repulsion (1 - q)², shared by their masses so that momentum is kept.
#include "forces/crowd.h"
#include "world/simulation_context.h"

#include "forces/force_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void sum_interactions(const NeighborGrid& queries, const Column<float>& own_masses, Vec3 radius_and_strengths,
                      Chunk chunk, Survey& survey) {
    const auto [radius, attraction, repulsion] = radius_and_strengths;
    const Column3& positions = survey.grid.positions();
    for (std::size_t begin = chunk.begin; begin < chunk.end;) {
        const NeighborGrid::Batch batch = queries.batch_from(begin, std::min(begin + lanes, chunk.end));
        const Floats3 own = load(queries.positions(), begin);
        const Floats own_mass = load(own_masses.data() + begin);
        const Floats per_metre = all(1 / radius);
        const Floats pull = all(attraction);
        const Floats push = all(repulsion);
        Floats3 sum = all(Vec3{});
        survey.grid.for_each_run(batch, [&](std::uint32_t first, std::uint32_t end) HWY_ATTR {
            for (std::uint32_t other = first; other < end; ++other) {
                const Floats3 offset = all(positions[other]) - own;
                const Floats distance = hn::Sqrt(dot(offset, offset));
                const Floats depth = all(1) - distance * per_metre;
                const Floats mass = all(survey.sorted_mass[0][other]);
                const Floats scale = (mass + mass) * depth * (pull - push * depth) / (distance * (mass + own_mass));
                sum = sum + select(hn::And(all(0) < depth, all(0) < distance), scale * offset, all(Vec3{}));
            }
        });
        std::array<std::array<float, lanes>, 3> sums;
        store(sum.x, sums[0].data());
        store(sum.y, sums[1].data());
        store(sum.z, sums[2].data());
        for (std::size_t lane = 0; begin < batch.end; ++begin, ++lane) {
            survey.acceleration.set(queries.index_at(begin), {sums[0][lane], sums[1][lane], sums[2][lane]});
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(sum_interactions);

namespace {

class InteractionForce final : public CrowdForce {
    void declare_own(Parameters& parameters) override {
        parameters.add("radius", radius_,
                       About{"Distance within which particles feel each other.", "m", above(1e-9)}.needed());
        parameters.add("attraction", attraction_,
                       {"Acceleration toward each neighbour at no distance. It falls linearly to 0 at `radius`.",
                        "m/s²", at_least(0)});
        parameters.add(
            "repulsion", repulsion_,
            {"Acceleration away from each neighbour at no distance. It falls off faster than `attraction`, so "
             "with both, particles keep a distance.",
             "m/s²", at_least(0)});
        parameters.add(
            "system", system_,
            About{"The system whose particles attract or repel these. For a push both ways, give each system a "
                  "force that names the other."}
                .otherwise("its own"));
    }

    void check(const Json& json) override {
        CrowdForce::check(json);
        if (json.find("attraction") == nullptr && json.find("repulsion") == nullptr) {
            json.location.fail(R"(an interaction needs an "attraction" or a "repulsion")");
        }
    }

    void list_own_references(References& references) const override {
        if (system_) {
            references.push_back({Reference::To::carrier_system, *system_});
        }
    }

    void survey(const SurveyInput& input, Survey& survey) const override {
        const double time = input.sim_context.step().start();
        if (system_) {
            const std::vector<Trace>& paths = input.sim_context.earlier_events(system_->text).paths;
            survey.others.resize(paths.size());
            std::size_t count = 0;
            for (const Trace& path : paths) {
                survey.others.position.set(count, path.to);
                survey.others.mass[count] = path.mass;
                count += path.survives ? 1 : 0;
            }
            survey.others.resize(count);
        }
        const Crowd& others = system_ ? survey.others : input.crowd;
        survey.grid.build(others.position, radius_.at(time));
        survey.grid.sort(others.mass, survey.sorted_mass[0]);
        if (system_) {
            survey.queries.build_for(survey.grid, input.crowd.position);
            survey.queries.sort(input.crowd.mass, survey.sorted_mass[1]);
        }
        const Vec3 settings{radius_.at(time), attraction_.at(time), repulsion_.at(time)};
        parallel_chunks(input.crowd.size(), 1024, [&](Chunk chunk) {
            HWY_DYNAMIC_DISPATCH(sum_interactions)(system_ ? survey.queries : survey.grid,
                                                   survey.sorted_mass[system_ ? 1 : 0], settings, chunk, survey);
        });
    }

    Keyed<float> radius_{1};
    Keyed<float> attraction_;
    Keyed<float> repulsion_;
    std::optional<Name> system_;
};

}  // namespace

TypeEntry<Force> interaction_force() {
    return type_entry<Force, InteractionForce>(
        "interaction",
        "Attracts particles to those within a range, or repels them: those of their own system, or of another.");
}

}  // namespace mote
#endif
