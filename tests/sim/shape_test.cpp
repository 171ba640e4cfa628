// The lifetime rules of a particle shape.
#include <gtest/gtest.h>

#include "support/meshes.h"
#include "support/scenes.h"

namespace mote {
namespace {

using test::baked;
using test::OneSystem;
using test::shape_of;

constexpr double tick = 1.0 / 120;

std::string at_x(int x, const std::string& layer) {
    return fmt::format(R"(, {{"where": {{"type": "sphere", "space": "model", "center": [{}, 0, 0]}}, {}}})", x, layer);
}

/// Particles start at rest and are blown along x at 2 m/s², so each one's place is known at all times.
constexpr const char* blown = R"({"emitters": [{"type": "shape", "shape": "it"}],
                                  "forces": [{"type": "gravity", "acceleration": [2, 0, 0]}]})";

/// The first tick at which a blown particle that started at `from` is past `wall`.
double crossing_time(double from, double wall) {
    int step = 0;
    while (from + step * (step + 1) * tick * tick < wall) {
        ++step;
    }
    return step * tick;
}

/// Steps through the journeys of the particles that start in the voxel at x = 0. `check` is given the time, the
/// particle's first x, and its index, if it still lives.
void sweeps(OneSystem stage, double until,
            FunctionRef<void(double, double, const Particles&, std::optional<std::size_t>)> check) {
    const Particles first = stage.at(0);
    ASSERT_GE(first.size(), 10);
    for (int step = 0; step * tick < until && !testing::Test::HasFailure(); ++step) {
        const Particles now = stage.at(step * tick);
        const auto index = test::index_by_id(now);
        for (std::size_t item = 0; item < first.size(); ++item) {
            const auto found = index.find(first.id[item]);
            if (first.position.x[item] < 0.5) {
                check(step * tick, first.position.x[item], now,
                      found == index.end() ? std::nullopt : std::optional(found->second));
            }
        }
    }
}

double fraction(double elapsed, double duration) {
    return std::clamp(elapsed / duration, 0.0, 1.0);
}

TEST(Shape, ParticlesAreBornToCapacityWithTheVoxelsValues) {
    OneSystem stage(baked(shape_of({{2, 0, 0}}), R"({"set": {"capacity": 8000, "color": [0.1, 0.2, 0.3], "alpha": 0.5,
                      "radius": 0.25, "life": 3, "sprite": 2, "sprite_rate": 12, "shimmer": 1.5}})"),
                    test::plain_filling, R"({"scale": 2})");
    const Particles particles = stage.at(0);
    ASSERT_EQ(particles.size(), 8000);
    std::vector<int> octants(8);
    for (std::size_t index = 0; index < particles.size(); ++index) {
        const Vec3 offset = particles.position[index] - Vec3{4, 0, 0};
        ASSERT_LT(largest(abs(offset)), 1);
        ++octants[(offset.x > 0 ? 1 : 0) + (offset.y > 0 ? 2 : 0) + (offset.z > 0 ? 4 : 0)];
        ASSERT_NEAR(length(particles.velocity[index]), 3, 1e-5);
    }
    EXPECT_LT(test::chi_square_excess(octants), 4);
    EXPECT_EQ(particles.color[9], (Vec3{0.1F, 0.2F, 0.3F}));
    EXPECT_EQ(std::tuple(particles.alpha[9], particles.radius[9], particles.life[9]), std::tuple(0.5F, 0.5F, 3.F));
    EXPECT_EQ(test::numbers(particles, "sprite")[9], 2);
    EXPECT_EQ(test::numbers(particles, "sprite_rate")[9], 12);
}

TEST(Shape, AFractionalCapacityHoldsOnAverage) {
    OneSystem stage(baked(shape_of(test::block({20, 20, 20})), R"({"set": {"capacity": 1.25}})"), test::plain_filling);
    EXPECT_NEAR(static_cast<double>(stage.at(0).size()), 10000, 4 * std::sqrt(8000 * 0.25 * 0.75));
}

TEST(Shape, ParticlesInsideOutliveAnyLife) {
    OneSystem stage(baked(shape_of({{}}), R"({"set": {"capacity": 5, "life": 0.1, "shimmer": 0}})"),
                    test::plain_filling);
    const Particles first = stage.at(0);
    EXPECT_TRUE(stage.at(30) == first);
}

TEST(Shape, EnteringAVoxelBlendsLinearlyOverItsTransition) {
    const std::string layers =
        R"({"set": {"capacity": 0, "shimmer": 0, "color": [0, 0, 1], "alpha": 0.2, "radius": 3, "sprite_rate": 30,
                    "transition": 0.25}})" +
        at_x(
            0,
            R"("set": {"capacity": 20, "color": [1, 0, 0], "alpha": 1, "radius": 1, "sprite_rate": 10, "transition": 9})");
    sweeps(OneSystem(baked(shape_of({{0, 0, 0}, {1, 0, 0}}), layers), blown), 1.2,
           [](double time, double start, const Particles& now, std::optional<std::size_t> index) {
               if (time >= crossing_time(start, 1.5)) {
                   return;
               }
               const double inside = std::max(time - crossing_time(start, 0.5), 0.0);
               const double done = fraction(inside, 0.25);
               const std::size_t at = index.value();
               EXPECT_NEAR(now.color.z[at], done, 1e-5);
               EXPECT_NEAR(now.alpha[at], 1 - 0.8 * done, 1e-5);
               EXPECT_NEAR(now.radius[at], 1 + 2 * done, 1e-5);
               EXPECT_NEAR(test::numbers(now, "sprite_rate")[at], 10 + 20 * done, 1e-4);
               EXPECT_NEAR(test::numbers(now, "sprite_frame")[at],
                           10 * time + 20 * (inside - done * 0.25 * (1 - done / 2)), 1e-4);
           });
}

TEST(Shape, ATransitionOfZeroIsAtOnce) {
    const std::string layers =
        R"({"set": {"capacity": 20, "shimmer": 0, "transition": 0}})" + at_x(1, R"("set": {"radius": 5})");
    sweeps(OneSystem(baked(shape_of({{0, 0, 0}, {1, 0, 0}}), layers), blown), 0.9,
           [](double, double, const Particles& now, std::optional<std::size_t> index) {
               EXPECT_EQ(now.radius[index.value()], now.position.x[index.value()] < 0.5 ? 0.9F : 5);
           });
}

TEST(Shape, OutsideTheyFadeAsTheirLastVoxelSaysAndThenDie) {
    const std::string layers = R"({"set": {"capacity": 20, "shimmer": 0, "life": 9, "transition": 0, "radius": 1}})" +
                               at_x(1, R"("set": {"life": 0.5, "fade_color": [3, 0, 0], "fade_radius": 2})");
    sweeps(OneSystem(baked(shape_of({{0, 0, 0}, {1, 0, 0}}), layers), blown), 2.2,
           [](double time, double start, const Particles& now, std::optional<std::size_t> index) {
               const double outside = std::max(time - crossing_time(start, 1.5), 0.0);
               ASSERT_EQ(index.has_value(), outside < 0.5 - tick / 2) << time;
               if (index) {
                   EXPECT_NEAR(now.age[*index], outside, 1e-5);
                   EXPECT_NEAR(now.alpha[*index], 1 - 2 * outside, 1e-5);
                   EXPECT_NEAR(now.color.x[*index], 1 + 4 * outside, 1e-5);
                   EXPECT_NEAR(now.radius[*index], 1 + 2 * outside, 1e-5);
               }
           });
}

TEST(Shape, AParticleThatComesBackRevivesWithItsWholeLife) {
    const std::string layers = R"({"set": {"capacity": 20, "shimmer": 0, "life": 1, "transition": 0.1}})";
    sweeps(OneSystem(baked(shape_of({{0, 0, 0}, {2, 0, 0}}), layers), blown), 3,
           [](double time, double start, const Particles& now, std::optional<std::size_t> index) {
               const double left = crossing_time(start, 0.5);
               const double back = crossing_time(start, 1.5);
               const double gone = crossing_time(start, 2.5);
               ASSERT_EQ(index.has_value(), time < gone + 1 - tick / 2);
               if (index && time >= back && time < gone) {
                   EXPECT_EQ(now.age[*index], 0);
                   EXPECT_NEAR(now.alpha[*index], 1 - (back - left) * (1 - fraction(time - back, 0.1)), 1e-5);
               }
           });
}

// Figure 4 of the particle-shape paper.
TEST(Shape, OfTwoVoxelsOneTrailsSlowlyAndTheOtherEndsAtOnce) {
    const std::string layers = R"({"set": {"capacity": 500, "shimmer": 1, "transition": 0.3}})" +
                               at_x(0, R"("set": {"color": [1, 0, 0], "life": 2, "fade_color": [1, 0, 0]})") +
                               at_x(1, R"("set": {"color": [0, 0, 1], "life": 0})");
    const Particles particles = OneSystem(baked(shape_of({{0, 0, 0}, {1, 0, 0}}), layers), test::plain_filling).at(6);
    int fading = 0;
    int blending = 0;
    float farthest = 0;
    for (std::size_t index = 0; index < particles.size(); ++index) {
        const Vec3 position = particles.position[index];
        if (largest(abs(position)) > 0.5 && largest(abs(position - Vec3{1, 0, 0})) > 0.5) {
            // Paths are straight, so going back by its age finds where it left: beside the left voxel.
            const Vec3 exit = position - particles.age[index] * particles.velocity[index];
            ASSERT_LE(largest(abs(exit)), 0.5 + tick + 1e-4);
            ASSERT_NEAR(particles.alpha[index], 1 - particles.age[index] / 2, 1e-5);
            farthest = std::max(farthest, length(position - exit));
            ++fading;
        } else if (particles.color.x[index] > 0 && particles.color.z[index] > 0) {
            ASSERT_NEAR(particles.color.x[index] + particles.color.z[index], 1, 1e-5);
            blending += std::abs(position.x - 0.5) < 0.3 + tick ? 1 : 0;
        }
    }
    EXPECT_GT(fading, 1000);
    EXPECT_GT(blending, 30);
    EXPECT_NEAR(farthest, 2, 0.02);
}

TEST(Shape, EveryVoxelStaysFilledAndASinkCannotHoardParticles) {
    // All is pushed toward the middle and held there by drag.
    const std::string layers = R"({"set": {"capacity": 10, "shimmer": 0, "life": 0.25},
        "force": {"type": "linear", "acceleration": [60, 0, 0]}})" +
                               at_x(1, R"("force": {"type": "none"})") +
                               at_x(2, R"("force": {"type": "linear", "acceleration": [-60, 0, 0]})");
    OneSystem stage(baked(shape_of(test::block({3, 1, 1})), layers),
                    R"({"emitters": [{"type": "shape", "shape": "it"}], "forces": [{"type": "drag", "rate": 20}]})");
    for (const double time : {5, 60}) {
        const Particles particles = stage.at(time);
        std::array<int, 3> living{};
        for (std::size_t index = 0; index < particles.size(); ++index) {
            living.at(std::lround(particles.position.x[index])) += particles.alpha[index] == 1 ? 1 : 0;
        }
        EXPECT_GE(std::min(living[0], living[2]), 10);
        EXPECT_GE(living[1], 40);
        EXPECT_LT(particles.size(), 120);
        EXPECT_GT(*std::ranges::max_element(particles.id), 40 * time);
    }
}

TEST(Shape, AMovingShapeSmearsAndFormsAgainWhenItStops) {
    OneSystem stage(baked(shape_of(test::block({4, 4, 4})), R"({"set": {"shimmer": 0, "life": 0.5}})"),
                    test::plain_filling, R"({"position": {"keys": [[1, [0, 0, 0]], [2, [20, 0, 0]]]}})");
    EXPECT_EQ(stage.at(0.5).size(), 256);

    const Particles moving = stage.at(1.4);
    for (std::size_t index = 0; index < moving.size(); ++index) {
        // The old stay behind in the world, and the new move with the shape.
        ASSERT_NEAR(moving.velocity.x[index], moving.id[index] < 256 ? 0 : 20, 1e-3);
    }
    EXPECT_LT(moving.bounds().low.x, 0);
    EXPECT_GT(moving.bounds().high.x, 11);

    EXPECT_GT(stage.at(2.3).bounds().high.x, 28);
    const Particles settled = stage.at(3);
    EXPECT_EQ(settled.size(), 256);
    EXPECT_GT(settled.bounds().low.x, 19.5);
    EXPECT_LT(settled.bounds().high.x, 23.5);
}

TEST(Shape, NewParticlesInheritItsTurn) {
    const Particles particles =
        OneSystem(baked(shape_of({{10, 0, 0}}), R"({"set": {"shimmer": 0}})"), test::plain_filling,
                  R"({"rotation": {"keys": [[0, [0, 0, 0]], [4, [0, 360, 0]]]}})")
            .at(0);
    const Vec3 rigid = cross(Vec3{0, std::numbers::pi / 2, 0}, particles.position[0]);
    EXPECT_LT(length(particles.velocity[0] - rigid), 0.01 * length(rigid));
}

TEST(Shape, WithNoRecipeItHoldsItsFormAndShimmers) {
    const VoxelShape ball = test::voxelized(test::mesh_of({test::sphere({}, 1, 24)}), 24);
    OneSystem stage(ball, test::plain_filling);
    const std::size_t settled = stage.at(10).size();
    const Particles particles = stage.at(20);
    EXPECT_NEAR(static_cast<double>(particles.size()) / static_cast<double>(settled), 1, 0.03);
    EXPECT_LT(particles.size(), 2 * 4 * ball.voxels.size());
    for (std::size_t index = 0; index < particles.size(); ++index) {
        ASSERT_NEAR(length(particles.position[index]), 1, 2.1 / 12);
        ASSERT_GT(length(particles.velocity[index]), 0);
    }
}

}  // namespace
}  // namespace mote
