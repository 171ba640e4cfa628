#include <gtest/gtest.h>

#include "support/scenes.h"

namespace mote {
namespace {

/// A spring from each particle to the centre of mass of its whole system, with a period of one second.
class CentroidSpring final : public CrowdForce {
    void declare_own(Parameters& /*parameters*/) override {}

    void survey(const SurveyInput& input, Survey& survey) const override {
        Vec3d sum;
        for (std::size_t row = 0; row < input.crowd.size(); ++row) {
            sum += input.crowd.position[row].as<double>();
        }
        const Vec3 centroid = (sum / static_cast<double>(input.crowd.size())).as<float>();
        for (std::size_t row = 0; row < input.crowd.size(); ++row) {
            survey.acceleration.set(row,
                                    static_cast<float>(test::tau * test::tau) * (centroid - input.crowd.position[row]));
        }
    }
};

TEST(StepPhases, AForceSeesAllTheSystemsParticlesAsTheStepBegan) {
    // Several chunks of two emitters. Had any moved before the others' forces were found, the centroid would drift.
    SystemRules rules = test::settings<SystemSettings>(R"({"emitters": [
        {"type": "point", "burst": 4500, "position": [1, 0, 0], "speed": 0},
        {"type": "point", "burst": 1500, "position": [-3, 0, 0], "speed": 0}]})")
                            .rules;
    rules.motion.forces.push_back(std::make_shared<CentroidSpring>());
    const World world;
    std::optional<Particles> first;
    test::on_every_machine([&](const std::string& label) {
        Simulation simulation(world, {{"it", rules}}, {});
        simulation.advance_to(0.5);
        Particles particles;
        simulation.capture("it", particles);
        // Half a period takes each to the other side of the centroid, which stays at the origin.
        EXPECT_NEAR(particles.position[0].x, -1, 2e-3);
        EXPECT_NEAR(3 * particles.position[4499].x + particles.position[5999].x, 0, 1e-5);
        EXPECT_TRUE(particles == (first ? *first : first.emplace(particles))) << label;
    });
}

}  // namespace
}  // namespace mote
