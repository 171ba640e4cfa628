#include <gtest/gtest.h>

#include "support/meshes.h"
#include "support/scenes.h"

namespace mote {
namespace {

/// Where a particle's own axis points.
Vec3 axis_of(const Particles& particles, std::size_t row, Vec3 own_axis) {
    return (*particles.find<QuaternionColumn>(attribute_name::orientation))[row].rotate(own_axis);
}

Vec3 spin_of(const Particles& particles, std::size_t row) {
    return (*particles.find<Column3>(attribute_name::angular_velocity))[row];
}

/// The x axis, turned counter-clockwise about z.
Vec3 around_z(double turns) {
    return Vec3d{std::cos(test::tau * turns), std::sin(test::tau * turns), 0}.as<float>();
}

TEST(Orientation, TurnsSteadilyFromEachBirthAtAnyStepRateAndBetweenSteps) {
    for (const double step_rate : {7.0, 120.0}) {
        const Particles particles =
            test::OneSystem(R"({"emitters": [{"type": "point", "rate": 33, "life": 0.7, "orientation": [0, 0, 90],
                                              "angular_velocity": [0, 0, 540]}]})",
                            {.step_rate = step_rate})
                .at(1.03);
        ASSERT_GT(particles.size(), 20);
        for (std::size_t row = 0; row < particles.size(); ++row) {
            EXPECT_LT(length(axis_of(particles, row, {1, 0, 0}) - around_z(0.25 + 1.5 * particles.age[row])), 1e-4);
            EXPECT_NEAR(spin_of(particles, row).z, 1.5 * test::tau, 1e-5);
        }
    }
}

TEST(Orientation, IsGivenInTheAxesOfTheEmitterAtTheMomentOfBirth) {
    const Particles particles = test::OneSystem(R"({"emitters": [{"type": "point", "rate": 20,
        "rotation": {"keys": [[0, [0, 0, 0]], [1, [0, 0, 360]]]}, "angular_velocity": [90, 0, 0]}]})")
                                    .at(1);
    ASSERT_EQ(particles.size(), 20);
    for (std::size_t row = 0; row < particles.size(); ++row) {
        const Vec3 x = around_z(1 - particles.age[row]);
        EXPECT_LT(length(axis_of(particles, row, {1, 0, 0}) - x), 1e-4);
        EXPECT_LT(length(spin_of(particles, row) - static_cast<float>(test::tau / 4) * x), 1e-4);
    }
}

TEST(Orientation, RandomOnesAreEvenAndChangeNothingElse) {
    const auto burst = [](const std::string& keys) {
        return test::OneSystem(R"({"emitters": [{"type": "sphere", "burst": 20000)" + keys + "}]}").at(0.1);
    };
    const Particles particles = burst(R"(, "random_orientation": true)");
    // Over all rotations, each axis is uniform on the sphere, and so each of its coordinates is uniform on [-1, 1].
    for (const Vec3 own_axis : {Vec3{1, 0, 0}, Vec3{0, 0.6F, 0.8F}}) {
        std::vector<int> counts(20);
        for (std::size_t row = 0; row < particles.size(); ++row) {
            ++counts[std::min(static_cast<int>(10 * (axis_of(particles, row, own_axis).y + 1)), 19)];
        }
        EXPECT_LT(test::chi_square_excess(counts), 4);
    }
    const Particles plain = burst("");
    EXPECT_TRUE(plain.position == particles.position);
    EXPECT_EQ(plain.find<QuaternionColumn>(attribute_name::orientation), nullptr);
}

TEST(Orientation, HasTheSameBitsOnEveryMachineAndIsTheIdentityForAnEmitterWithout) {
    std::optional<Particles> first;
    test::on_every_machine([&](const std::string& label) {
        const Particles particles = test::OneSystem(R"({"emitters": [{"type": "point", "burst": 1},
            {"type": "box", "rate": 9000, "life": 0.3, "random_orientation": true,
             "angular_velocity": {"mean": [0, 0, 0], "spread": [900, 900, 900]}}]})")
                                        .at(0.404);
        EXPECT_TRUE(particles == (first ? *first : first.emplace(particles))) << label;
        EXPECT_EQ(axis_of(particles, 0, {1, 0, 0}), (Vec3{1, 0, 0}));
    });
}

TEST(Orientation, AStuckParticleStopsTurning) {
    test::Play play(R"("objects": {"floor": {"type": "plane", "collide": {"response": "stick"}}},
        "systems": {"it": {"emitters": [{"type": "point", "burst": 1, "position": [0, 0.5, 0], "cone": 0,
                                         "direction": [0, -1, 0], "angular_velocity": [0, 0, 180]}]}})");
    EXPECT_LT(length(axis_of(play.at(1.5), 0, {1, 0, 0}) - around_z(0.25)), 0.04);
}

TEST(Orientation, AShapesParticlesKeepTurningThroughAMorph) {
    test::OneSystem shape(test::shape_of(test::block({3, 3, 3})), R"({"emitters": [{"type": "shape", "shape": "it",
        "angular_velocity": [0, 0, 90], "morph": {"shape": "it", "start": 0.1, "duration": 0.2}}]})");
    const std::size_t first_count = shape.at(0).size();
    for (const double time : {0.053, 0.203, 0.353}) {
        const Particles particles = shape.at(time);
        std::size_t survivors = 0;
        for (std::size_t row = 0; row < particles.size(); ++row) {
            if (particles.id[row] < first_count) {
                EXPECT_LT(length(axis_of(particles, row, {1, 0, 0}) - around_z(time / 4)), 1e-4) << time;
                ++survivors;
            }
        }
        EXPECT_GT(survivors, 0) << time;
    }
}

/// A parent that flies along z and turns about z once a second, with local children that leave along its own x axis.
std::string turning_family(const std::string& parent_life, const std::string& more, double step_rate) {
    return fmt::format(R"("timeline": {{"step_rate": {}}}, "systems": {{
        "parent": {{"emitters": [{{"type": "point", "burst": 1, "cone": 0, "direction": [0, 0, 1], "life": {},
                                   "angular_velocity": [0, 0, 360]}}]}},
        "it": {{"emitters": [{{"type": "children", "system": "parent", "on": "path", "rate": 13, "cone": 0, "life": 9,
                               "direction": [1, 0, 0], "speed": 2, {}}}]}}}})",
                       step_rate, parent_life, more);
}

TEST(LocalChildren, TurnWithTheirParent) {
    for (const double step_rate : {20.0, 120.0}) {
        const Particles children = test::Play(turning_family("9", R"("local": true)", step_rate)).at(1.3);
        ASSERT_GT(children.size(), 15);
        for (std::size_t row = 0; row < children.size(); ++row) {
            // All are on the parent's x axis, as far out as their age has taken them.
            const Vec3 expected = 2 * children.age[row] * around_z(1.3) + Vec3{0, 0, 1.3F};
            EXPECT_LT(length(children.position[row] - expected), 1e-3) << step_rate;
            EXPECT_LT(length(axis_of(children, row, {1, 0, 0}) - around_z(1.3)), 1e-3) << step_rate;
            EXPECT_NEAR(spin_of(children, row).z, test::tau, 1e-4);
        }
    }
}

TEST(LocalChildren, FlyOffAlongTheirTangentWhenTheParentDies) {
    test::Play play(turning_family("1", R"("local": true)", 120));
    const Particles before = play.at(1);
    const Particles after = play.at(1.5);
    const std::map<std::uint32_t, std::size_t> rows = test::index_by_id(after);
    ASSERT_GT(before.size(), 10);
    for (std::size_t row = 0; row < before.size(); ++row) {
        const Vec3 velocity = after.velocity[rows.at(before.id[row])];
        const Vec3 expected{2, static_cast<float>(test::tau) * 2 * before.age[row], 1};
        EXPECT_LT(length(velocity - expected), 0.06 * length(expected));
    }
}

TEST(LocalChildren, OthersTakeNoTurnFromTheirParent) {
    const Particles children = test::Play(turning_family("9", R"("local": false)", 120)).at(1.3);
    ASSERT_GT(children.size(), 15);
    EXPECT_EQ(children.velocity[3], (Vec3{2, 0, 0}));
    EXPECT_EQ(children.find<QuaternionColumn>(attribute_name::orientation), nullptr);
}

}  // namespace
}  // namespace mote
