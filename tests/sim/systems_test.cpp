// Systems of systems.
#include <gmock/gmock.h>

#include "support/scenes.h"

namespace mote {
namespace {

/// Two parents leave (0, 1, 0) along (3, -4, 0) at 0.103 s, meet the floor a quarter of a second later, and die
/// at 1.103 s.
test::Play family(const std::string& children, const std::string& more = "") {
    return test::Play(
        R"("objects": {"floor": {"type": "plane", "collide": {"restitution": 1, "friction": 0}}}, "systems": {
        "z parents": {"emitters": [{"type": "point", "burst": 2, "start": 0.103, "life": 1, "position": [0, 1, 0],
                                    "direction": [3, -4, 0], "cone": 0, "speed": 5, "color": [1, 0.5, 0]}]},
        "it": {"collide": [], "emitters": [{"type": "children", "system": "z parents", "life": 9, )" +
        children + "}]" + more + "}}");
}

TEST(Children, AreBornWhereAndWhenTheirParentIsBornCollidesOrDies) {
    for (const auto& [occasion, time, position] : {std::tuple("birth", 0.103, Vec3{0, 1, 0}),
                                                   {"collision", 0.353, {0.75F, 0, 0}},
                                                   {"death", 1.103, {3, 3, 0}}}) {
        test::Play play = family(fmt::format(R"("on": "{}", "burst": 5, "speed": 0, "inherit_color": 1)", occasion));
        EXPECT_EQ(play.at(time - 0.001).size(), 0);
        const Particles children = play.at(2);
        ASSERT_EQ(children.size(), 10) << occasion;
        EXPECT_NEAR(children.age[7], 2 - time, 1e-4);
        EXPECT_LT(length(children.position[7] - position), 1e-3);
        EXPECT_EQ(children.color[7], (Vec3{1, 0.5F, 0}));
    }
}

TEST(Children, LieEvenlyAlongAPath) {
    const Particles children = family(R"("on": "path", "rate": 700, "speed": 0)").at(2);
    EXPECT_NEAR(static_cast<double>(children.size()), 1400, 1);
    for (std::size_t index = 0; index < children.size(); ++index) {
        ASSERT_NEAR(children.position.x[index], 3 * (2 - children.age[index] - 0.103), 1e-3);
    }
}

TEST(Children, InTheirParentsFrameMoveWithItAndThenFlyOn) {
    test::Play play =
        family(R"("on": "birth", "burst": 1, "local": true, "direction": [0, 0, 1], "cone": 0, "speed": 2)");
    EXPECT_LT(length(play.at(0.603).position[0] - Vec3{1.5F, 1, 1}), 1e-3);
    EXPECT_LT(length(play.at(2.103).position[0] - Vec3{6, 7, 4}), 1e-3);
}

TEST(Children, StartEvenlyWithinTheirScatterAndTakeTheirParentsVelocity) {
    const Particles children =
        family(R"("on": "birth", "burst": 2000, "scatter": 2, "speed": 0, "inherit": 0.5)").at(1);
    std::vector<int> shells(10);
    for (std::size_t index = 0; index < children.size(); ++index) {
        ASSERT_LT(length(children.velocity[index] - Vec3{1.5F, -2, 0}), 1e-5);
        const Vec3 start = children.position[index] - children.age[index] * children.velocity[index];
        ++shells.at(static_cast<std::size_t>(9.999 * std::pow(length(start - Vec3{0, 1, 0}) / 2, 3)));
    }
    EXPECT_LT(test::chi_square_excess(shells), 4);
}

TEST(Children, CannotBeTheirOwnAncestors) {
    EXPECT_THAT(
        test::error_of([] { test::Play(R"("systems": {"a": {"emitters": [{"type": "children", "system": "a"}]}})"); }),
        testing::HasSubstr("its own ancestor"));
}

TEST(SecondOrder, AParticleOrbitsTheOneThatCarriesTheForce) {
    test::Play play(R"("systems": {
        "sun": {"emitters": [{"type": "point", "burst": 1, "life": 99, "mass": 4, "cone": 0, "direction": [0, 0, 1], "speed": 3}]},
        "it": {"emitters": [{"type": "point", "burst": 1, "life": 99, "position": [0, 1, 0], "cone": 0, "direction": [2, 0, 3], "speed": 3.6055513}],
               "integrator": "midpoint",
               "forces": [{"type": "carried", "system": "sun", "weight": "mass", "force": {"type": "attractor", "softening": 0}}]}})");
    EXPECT_LT(length(play.at(2).position[0].as<double>() - Vec3d{std::sin(4), std::cos(4), 6}), 2e-3);
}

TEST(Limits, KillByAgeDistanceOrZoneAndTeleport) {
    const auto stream = [](const std::string& rules) {
        return test::Play(
                   R"("systems": {"it": {"emitters": [{"type": "point", "rate": 1000, "life": 9, "cone": 0, "speed": 2,
                                                              "position": [0, 1, 0]}], )" +
                   rules + "}}")
            .at(4);
    };
    EXPECT_NEAR(stream(R"("kill": {"age": 1})").bounds().high.y, 3, 0.003);
    EXPECT_NEAR(stream(R"("kill": {"distance": 3})").bounds().high.y, 4, 0.003);
    EXPECT_NEAR(stream(R"("kill": {"where": {"type": "sphere", "center": [0, 6, 0]}})").bounds().high.y, 5, 0.003);
    const Particles looped =
        stream(R"("teleports": [{"where": {"type": "half_space", "point": [0, 4, 0]}, "offset": [1, -3, 0]}])");
    EXPECT_EQ(looped.size(), 4000);
    EXPECT_LT(length(looped.bounds().high - Vec3{2, 4, 0}), 0.003);
}

}  // namespace
}  // namespace mote
