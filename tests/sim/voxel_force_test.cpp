// Each voxel force against its closed form, in voxels one metre across.
#include <gtest/gtest.h>

#include <complex>

#include "support/meshes.h"
#include "support/scenes.h"

namespace mote {
namespace {

using test::tau;

/// Particles are born in the cell at the origin only. `cells` all have the force.
test::OneSystem stage_with(const std::string& force, const std::vector<Vec3i>& cells = {{}},
                           const std::string& transform = "{}") {
    const std::string layers = R"({"set": {"capacity": 0, "shimmer": 0, "life": 0}, "force": )" + force + R"(},
        {"where": {"type": "sphere", "space": "model", "center": [0, 0, 0]}, "set": {"capacity": 400}})";
    return {test::baked(test::shape_of(cells), layers), test::plain_filling, transform};
}

/// Calls `check(start, end, start velocity)` for each of the first particles that `chosen` accepts. All must survive.
void follow(test::OneSystem stage, double time, bool (*chosen)(Vec3), FunctionRef<void(Vec3d, Vec3d, Vec3d)> check) {
    const Particles before = stage.at(0);
    const Particles after = stage.at(time);
    const auto later = test::index_by_id(after);
    int followed = 0;
    for (std::size_t index = 0; index < before.size(); ++index) {
        if (chosen(before.position[index])) {
            ASSERT_TRUE(later.contains(before.id[index]));
            check(before.position[index].as<double>(), after.position[later.at(before.id[index])].as<double>(),
                  before.velocity[index].as<double>());
            ++followed;
        }
    }
    EXPECT_GT(followed, 20);
}

bool anywhere(Vec3 /*start*/) {
    return true;
}

/// About y, counter-clockwise is from z toward x.
std::complex<double> about_y(Vec3d point) {
    return {point.z, point.x};
}

bool near_y_axis(Vec3 start) {
    return std::hypot(start.x, start.z) < 0.3;
}

TEST(VoxelForce, LinearIsUniformAcceleration) {
    follow(stage_with(R"({"type": "linear", "acceleration": [0, 20, 0]})", test::block({1, 20, 1})), 1, anywhere,
           [](Vec3d start, Vec3d end, Vec3d) {
               // Semi-implicit Euler falls a t (t + dt) / 2.
               EXPECT_LT(length(end - start - Vec3d{0, 10 * (1 + 1.0 / 120), 0}), 1e-3);
           });
}

TEST(VoxelForce, IsInVoxelsAndTurnsWithTheShape) {
    follow(stage_with(R"({"type": "linear", "acceleration": [0, 20, 0]})", test::block({1, 20, 1}),
                      R"({"rotation": [0, 0, -90], "scale": 0.1})"),
           1, anywhere, [](Vec3d start, Vec3d end, Vec3d) { EXPECT_LT(length(end - start - Vec3d{1, 0, 0}), 0.01); });
}

TEST(VoxelForce, ASpiralTurnsAtItsRateOnAnExactCircle) {
    follow(stage_with(R"({"type": "spiral", "rate": 450})"), 5, near_y_axis, [](Vec3d start, Vec3d end, Vec3d) {
        EXPECT_LT(std::abs(about_y(end) - about_y(start) * std::polar(1.0, tau * 6.25)), 1e-4);
        EXPECT_NEAR(end.y, start.y, 1e-6);
    });
}

TEST(VoxelForce, ASpiralWithGrowthIsLogarithmic) {
    follow(stage_with(R"({"type": "spiral", "rate": -180, "growth": 0.4})"), 1, near_y_axis,
           [](Vec3d start, Vec3d end, Vec3d) {
               EXPECT_LT(std::abs(about_y(end) + about_y(start) * std::exp(0.4)), 1e-4);
           });
}

TEST(VoxelForce, AHelixAlsoAdvancesFromVoxelToVoxel) {
    follow(stage_with(R"({"type": "helix", "rate": 360, "speed": 4})", test::block({1, 20, 1})), 2.25, near_y_axis,
           [](Vec3d start, Vec3d end, Vec3d) {
               EXPECT_LT(std::abs(about_y(end) - about_y(start) * std::polar(1.0, tau / 4)), 1e-4);
               EXPECT_NEAR(end.y - start.y, 9, 1e-3);
           });
}

TEST(VoxelForce, ASpiralRidesAlongWithAMovingShape) {
    follow(stage_with(R"({"type": "spiral", "rate": 180})", {{}},
                      R"({"position": {"keys": [[0, [0, 0, 0]], [9, [27, 0, 0]]]}})"),
           1, near_y_axis, [](Vec3d start, Vec3d end, Vec3d) {
               EXPECT_LT(std::abs(about_y(end - Vec3d{3, 0, 0}) + about_y(start)), 1e-3);
           });
}

TEST(VoxelForce, AParticleThatComesInIsDrawnIntoTheTurn) {
    const VoxelShape shape =
        test::baked(test::shape_of({{}}), R"({"set": {"capacity": 300, "shimmer": 0.3}, "force": {"type": "spiral"}})");
    test::OneSystem stage(shape, test::plain_filling);
    const Particles settled = stage.at(3);
    int old = 0;
    for (std::size_t index = 0; index < settled.size(); ++index) {
        if (settled.id[index] < 300 && settled.age[index] == 0) {
            const Vec3 rigid = cross(Vec3{0, tau, 0}, settled.position[index]);
            EXPECT_LT(length(settled.velocity[index] - rigid), 0.03 * length(rigid) + 1e-4);
            ++old;
        }
    }
    EXPECT_GT(old, 100);
}

TEST(VoxelForce, AttractionGivesCircularOrbitsOfKeplersPeriod) {
    const auto in_the_ball = [](Vec3 start) { return length(start) < 0.47; };
    follow(stage_with(R"({"type": "attraction", "strength": 0.5})"), 2, in_the_ball,
           [](Vec3d start, Vec3d end, Vec3d velocity) {
               const double turn = 2 * std::sqrt(0.5 / std::pow(dot(start, start) + 0.15 * 0.15, 1.5));
               const Vec3d ahead = length(start) * normalized(cross(cross(start, velocity), start));
               EXPECT_LT(length(end - (std::cos(turn) * start + std::sin(turn) * ahead)), 0.004);
           });
}

}  // namespace
}  // namespace mote
