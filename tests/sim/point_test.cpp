#include <gmock/gmock.h>

#include "support/scenes.h"

namespace mote {
namespace {

test::Stage point(const std::string& keys, const std::string& forces = "", const SimulationSettings& timing = {}) {
    return test::Stage(R"({"emitters": [{"type": "point", )" + keys + R"(}], "forces": [)" + forces + "]}", timing);
}

TEST(PointEmitter, CountsFollowBurstRateAndLife) {
    test::Stage stage = point(R"("burst": 100, "rate": 500, "life": 2)");
    EXPECT_EQ(stage.at(0).size(), 100);
    EXPECT_EQ(stage.at(0.04).size(), 120);
    EXPECT_EQ(stage.at(1).size(), 600);
    EXPECT_EQ(stage.at(1.996).size(), 1098);
    EXPECT_EQ(stage.at(2).size(), 1000);
    EXPECT_EQ(stage.at(7.3).size(), 1000);
}

TEST(PointEmitter, StartsAndStops) {
    test::Stage stage = point(R"("burst": 7, "rate": 100, "start": 0.503, "stop": 1.003, "life": 9)");
    EXPECT_EQ(stage.at(0.502).size(), 0);
    EXPECT_EQ(stage.at(0.504).size(), 7);
    EXPECT_EQ(stage.at(3).size(), 57);
}

TEST(PointEmitter, TheWarmUpRunsTheRateButNotTheBurst) {
    const Particles particles = point(R"("burst": 10, "rate": 100, "life": 9)", "", {.warmup = 1.5}).at(0);
    EXPECT_EQ(particles.size(), 160);
    EXPECT_EQ(std::ranges::count(particles.age, 0.F), 10);
}

TEST(PointEmitter, AFastEmitterLeavesAnEvenTrail) {
    Particles trail =
        point(R"("rate": 1000, "speed": 0, "position": {"keys": [[0, [0, 0, 0]], [1, [100, 0, 0]]]})").at(1);
    std::ranges::sort(trail.position.x);
    for (std::size_t index = 0; index < 1000; ++index) {
        ASSERT_NEAR(trail.position.x[index], 0.05 + 0.1 * static_cast<double>(index), 1e-4);
    }
}

TEST(PointEmitter, FillsItsConeEvenly) {
    const Particles particles = point(R"("burst": 20000, "direction": [3, 0, 0], "cone": 60, "speed": 2)").at(0);
    std::vector<int> bands(20);
    for (const float along : particles.velocity.x) {
        ++bands.at(std::min(static_cast<std::size_t>((along - 1) * 20), std::size_t{19}));
    }
    EXPECT_LT(test::chi_square_excess(bands), 4);
}

TEST(PointEmitter, ValuesFollowTheirRampsOverLife) {
    const Particles particles = point(R"("burst": 1, "life": 4, "alpha": {"over_life": [[0, 1], [0.5, 0]]})").at(0.5);
    EXPECT_NEAR(particles.alpha[0], 0.75, 1e-5);
}

TEST(PointEmitter, ARunawayStopsWithItsSystemsName) {
    EXPECT_THAT(test::error_of([] { point(R"("rate": 1e10)", "", {.step_rate = 10}).at(1); }),
                testing::HasSubstr("systems.test"));
}

TEST(Forces, GravityGivesAParabolaAlsoBetweenSteps) {
    test::Stage stage = point(R"("burst": 1, "cone": 0, "speed": 5)", R"({"type": "gravity"})");
    for (const double time : {0.04, 0.52, 1.0}) {
        EXPECT_NEAR(stage.at(time).position.y[0], 5 * time - 9.81 * time * (time + 1.0 / 120) / 2, 1e-4);
    }
}

TEST(Forces, DragDecaysExponentiallyAndIsStableWhenStiff) {
    EXPECT_NEAR(point(R"("burst": 1, "cone": 0)", R"({"type": "drag", "rate": 3})").at(1).velocity.y[0], std::exp(-3),
                1e-5);
    EXPECT_NEAR(point(R"("burst": 1)", R"({"type": "drag", "rate": 1e5}, {"type": "gravity"})").at(1).velocity.y[0],
                -9.81e-5, 1e-9);
}

TEST(Forces, TurbulenceHasItsStrengthAndNoDrift) {
    const Particles particles = point(R"("burst": 40000, "speed": 0, "position": {"mean": [0, 0, 0], "spread": 50})",
                                      R"({"type": "turbulence", "strength": 3})")
                                    .at(1.0 / 120);
    Vec3d sum;
    double squares = 0;
    for (std::size_t index = 0; index < particles.size(); ++index) {
        const Vec3d acceleration = 120 * particles.velocity[index].as<double>();
        sum += acceleration;
        squares += dot(acceleration, acceleration);
    }
    EXPECT_NEAR(std::sqrt(squares / 40000), 3, 0.1);
    EXPECT_LT(length(sum) / 40000, 0.06);
}

}  // namespace
}  // namespace mote
