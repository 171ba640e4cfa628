#include <gtest/gtest.h>

#include "io/vdb/vdb.h"
#include "machines.h"
#include "math/math.h"
#include "support/meshes.h"
#include "support/scenes.h"

namespace mote {
namespace {

using test::tau;

test::OneSystem point_under(const std::string& keys, const std::string& forces, const std::string& more = "",
                            double step_rate = 120) {
    return test::OneSystem(
        R"({"emitters": [{"type": "point", "life": 99, )" + keys + R"(}], "forces": [)" + forces + "]" + more + "}",
        {.step_rate = step_rate});
}

constexpr const char* midpoint = R"(, "integrator": "midpoint")";
constexpr const char* along_x = R"("burst": 1, "cone": 0, "direction": [1, 0, 0], )";

double miss(Vec3 found, Vec3d expected) {
    return length(found.as<double>() - expected);
}

TEST(Forces, GravityGivesAParabolaAlsoBetweenSteps) {
    test::OneSystem stage = point_under(R"("burst": 1, "cone": 0, "speed": 5)", R"({"type": "gravity"})");
    for (const double time : {0.04, 0.52, 1.0}) {
        EXPECT_NEAR(stage.at(time).position.y[0], 5 * time - 9.81 * time * (time + 1.0 / 120) / 2, 1e-4);
    }
}

TEST(Forces, DragDecaysExponentiallyAndIsStableWhenStiff) {
    EXPECT_NEAR(point_under(R"("burst": 1, "cone": 0)", R"({"type": "drag", "rate": 3})").at(1).velocity.y[0],
                std::exp(-3), 1e-5);
    EXPECT_NEAR(
        point_under(R"("burst": 1)", R"({"type": "drag", "rate": 1e5}, {"type": "gravity"})").at(1).velocity.y[0],
        -9.81e-5, 1e-9);
}

TEST(Forces, TurbulenceHasItsStrengthAndNoDrift) {
    const Particles particles =
        point_under(R"("burst": 40000, "speed": 0, "position": {"mean": [0, 0, 0], "spread": 50})",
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

TEST(Forces, MidpointFallsExactlyAndIsOfSecondOrder) {
    EXPECT_NEAR(point_under(R"("burst": 1, "speed": 0)", R"({"type": "gravity"})", midpoint).at(2).position.y[0],
                -9.81 * 2, 1e-4);
    const auto error_at = [](double step_rate) {
        return std::abs(point_under(R"("burst": 1, "speed": 0, "position": [1, 0, 0])",
                                    R"({"type": "spring", "stiffness": 16})", midpoint, step_rate)
                            .at(2)
                            .position.x[0] -
                        std::cos(8));
    };
    EXPECT_NEAR(error_at(40) / error_at(80), 4, 0.3);
    EXPECT_NEAR(point_under(R"("burst": 1)", R"({"type": "drag", "rate": 1e5}, {"type": "gravity"})", midpoint)
                    .at(1)
                    .velocity.y[0],
                -9.81e-5, 1e-9);
}

TEST(Forces, EachDragHasItsTerminalVelocityHoweverStiff) {
    for (const double mass : {1e-2, 1e-9}) {
        const std::string drop = fmt::format(R"("burst": 1, "speed": 0, "radius": 0.05, "mass": {})", mass);
        const auto terminal = [&](const std::string& drag) {
            return -point_under(drop, drag + R"(, {"type": "gravity"})").at(12).velocity.y[0];
        };
        EXPECT_NEAR(terminal(R"({"type": "stokes_drag", "viscosity": 0.02})") / (mass * 9.81 / (3 * tau * 0.02 * 0.05)),
                    1, 1e-3);
        EXPECT_NEAR(terminal(R"({"type": "quadratic_drag"})") /
                        std::sqrt(2 * mass * 9.81 / (1.2 * 0.47 * tau / 2 * 0.05 * 0.05)),
                    1, 1e-3);
    }
}

TEST(Forces, AnOrbitKeepsKeplersPeriod) {
    // An ellipse with a half-axis of 1 / (2 / r - v² / μ).
    const double period = tau * std::sqrt(std::pow(1 / (2 - 0.64 * 4 / 4), 3) / 4);
    for (const char* integrator : {"", midpoint}) {
        test::OneSystem stage = point_under(std::string(along_x) + R"("speed": 1.6, "position": [0, 1, 0])",
                                            R"({"type": "attractor", "strength": 4, "softening": 0})", integrator, 600);
        EXPECT_LT(miss(stage.at(3 * period).position[0], {0, 1, 0}), 0.003);
    }
}

TEST(Forces, ASpringSwingsAboutItsLengthWithItsPeriod) {
    test::OneSystem stage = point_under(R"("burst": 1, "speed": 0, "mass": 2, "position": [0, 3, 0])",
                                        R"({"type": "spring", "stiffness": 18, "length": 2})");
    EXPECT_NEAR(stage.at(tau / 3 / 2).position.y[0], 1, 1e-3);
    EXPECT_NEAR(stage.at(5 * tau / 3).position.y[0], 3, 1e-3);
}

TEST(Forces, AChargeCirclesAtTheCyclotronRadiusAndDriftsAcrossFields) {
    const std::string charge = std::string(along_x) + R"("speed": 3, "mass": 2, "charge": 4)";
    test::OneSystem stage = point_under(charge, R"({"type": "lorentz", "magnetic": [0, 0.5, 0]})", midpoint);
    for (const double time : {1.0, 4.0, 60.0}) {
        // ω = q B / m = 1, and x × y = +z.
        const Particles now = stage.at(time);
        EXPECT_LT(miss(now.position[0], {3 * std::sin(time), 0, 3 - 3 * std::cos(time)}), 2e-3);
        EXPECT_NEAR(length(now.velocity[0]), 3, 1e-3);
    }
    EXPECT_LT(miss(point_under(charge, R"({"type": "lorentz", "magnetic": [0, 0.5, 0], "electric": [1, 0, 0]})")
                       .at(2 * tau)
                       .position[0],
                   {0, 0, 4 * tau}),
              0.02);
}

TEST(Forces, ASpiralTurnsEachVelocityAtItsOwnRate) {
    const Particles particles = point_under(R"("burst": 4000, "cone": 0, "direction": [0, 1, 1])",
                                            R"({"type": "spiral", "rate": {"mean": 90, "spread": 45}})")
                                    .at(1);
    std::vector<int> counts(10);
    for (std::size_t index = 0; index < particles.size(); ++index) {
        ASSERT_NEAR(particles.velocity.y[index], std::sqrt(0.5), 1e-5);
        ++counts.at(std::min(
            9, static_cast<int>(
                   (std::atan2(particles.velocity.x[index], particles.velocity.z[index]) * 360 / tau - 45) / 9)));
    }
    EXPECT_LT(test::chi_square_excess(counts), 4);
}

TEST(Forces, AVortexTurnsByItsFalloffAboutAnAxisOrASpline) {
    const auto turn_at = [](double distance, const std::string& keys) {
        const Vec3 position = point_under(fmt::format(R"("burst": 1, "speed": 0, "position": [0, 1, {}])", distance),
                                          R"({"type": "vortex", "strength": 60)" + keys + "}")
                                  .at(1)
                                  .position[0];
        EXPECT_NEAR(std::hypot(position.x, position.z), distance, 1e-4);
        return std::atan2(position.x, position.z) * 360 / tau;
    };
    EXPECT_NEAR(turn_at(2, ""), 30, 0.01);
    EXPECT_NEAR(turn_at(0.8, R"(, "exponent": 2.5)"), 60 / std::pow(0.8, 2.5), 0.02);
    EXPECT_NEAR(turn_at(1, R"(, "radius": 2, "sharpness": 4)"), 60 * 0.75 * 0.75 / 2, 0.01);
    EXPECT_EQ(turn_at(3, R"(, "radius": 2)"), 0);
    EXPECT_NEAR(turn_at(0.5, R"(, "points": [[0, -5, 0], [0, 0, 0], {"keys": [[0, [0, 5, 0]], [1, [0, 9, 0]]]}])"), 120,
                0.02);
}

TEST(Forces, WindCarriesParticlesAndGustsVaryIt) {
    EXPECT_NEAR(point_under(R"("burst": 1, "speed": 0)", R"({"type": "wind", "velocity": [5, 0, 0], "rate": 2})")
                    .at(1)
                    .velocity.x[0],
                5 * (1 - std::exp(-2)), 1e-4);
    const Particles gusty = point_under(R"("burst": 20000, "speed": 0, "position": {"mean": [0, 0, 0], "spread": 99})",
                                        R"({"type": "wind", "velocity": [5, 0, 0], "rate": 1e6, "gusts": 0.3})")
                                .at(0.05);
    double squares = 0;
    for (const float speed : gusty.velocity.x) {
        squares += (speed - 5) * (speed - 5);
    }
    EXPECT_NEAR(std::sqrt(squares / 20000), 1.5, 0.06);
}

TEST(Forces, AVectorVolumePushesWithinItsBounds) {
    const test::Scratch scratch;
    VoxelShape field = test::shape_of(test::block({9, 9, 9}));
    field.add("velocity", Vec3{0, 0, 2});
    const std::string force =
        R"({"type": "vdb", "transform": {"position": [-4, -4, 4], "rotation": [0, 90, 0]}, "file": )" +
        to_text(scratch.write("a.vdb", encode_shape(field)).string());
    EXPECT_LT(miss(point_under(R"("burst": 1, "speed": 0)", force + "}").at(1).velocity[0], {2, 0, 0}), 1e-4);
    EXPECT_LT(
        miss(point_under(R"("burst": 1, "speed": 0)", force + R"(, "rate": 99, "strength": 0.5})").at(1).velocity[0],
             {1, 0, 0}),
        1e-4);
}

TEST(Forces, AVectorVolumeIsExactForALinearField) {
    const auto linear = [](Vec3 at) { return Vec3{at.y + 2 * at.z, 3 - at.x, at.x - at.y + at.z}; };
    const test::Scratch scratch;
    std::vector<Vec3i> cells = test::block({30, 30, 30});
    for (Vec3i& cell : cells) {
        cell = cell - Vec3i::all(14);
    }
    VoxelShape field = test::shape_of(cells);
    auto& vectors = field.add("velocity", Vec3{});
    field.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
        vectors[voxel] = linear(field.model_from_index.point(cell.as<float>()));
    });
    test::Play play(R"("systems": {"it": {"emitters": [{"type": "box", "size": 26, "burst": 5000, "speed": 0}],
        "forces": [{"type": "vdb", "strength": 1e-6, "file": )" +
                    to_text(scratch.write("a.vdb", encode_shape(field)).string()) + "}]}}");
    const Particles particles = play.at(1);
    ASSERT_EQ(particles.size(), 5000);
    for (std::size_t index = 0; index < particles.size(); ++index) {
        ASSERT_LT(length(1e6F * particles.velocity[index] - linear(particles.position[index])), 0.01) << index;
    }
}

TEST(Forces, AreKeyedAndLimitedToZones) {
    const auto gained = [](const std::string& keys) {
        return point_under(std::string(along_x) + R"("speed": 1)", R"({"type": "gravity", )" + keys + "}")
            .at(4)
            .velocity.y[0];
    };
    EXPECT_NEAR(gained(R"("acceleration": {"keys": [[0, [0, 0, 0]], [4, [0, 1, 0]]]})"), 2, 0.01);
    const std::string slight = R"("acceleration": [0, 0.001, 0], "where": )";
    EXPECT_NEAR(gained(slight + R"({"type": "box", "min": [1, -1, -1], "max": [2.5, 1, 1]})"), 0.0015, 1e-5);
    EXPECT_NEAR(gained(slight + R"({"type": "sphere", "center": [2, 0, 0], "radius": 0.5, "feather": 1})"), 0.002,
                1e-5);
    EXPECT_NEAR(gained(slight + R"({"type": "half_space", "point": [3, 0, 0], "normal": [1, 0, 0], "outside": true})"),
                0.003, 1e-5);
}

TEST(Forces, AVortexFollowsItsSplineAsThatMoves) {
    // At 1 s the spline leaps from the y axis to a line along x, through (0, 0, 3).
    const auto leaping = [](const char* from, const char* to) {
        return fmt::format(R"({{"keys": [[0, {}], [1, {}]], "interpolation": "step"}})", from, to);
    };
    test::OneSystem stage =
        point_under(R"("burst": 1, "speed": 0, "position": [-1, 0, 0])",
                    R"({"type": "vortex", "exponent": 0, "points": [)" + leaping("[0, -5, 0]", "[-5, 0, 3]") + ", " +
                        leaping("[0, 0, 0]", "[0, 0, 3]") + ", " + leaping("[0, 5, 0]", "[5, 0, 3]") + "]}");
    EXPECT_LT(miss(stage.at(1).position[0], {0, 0, 1}), 1e-3);
    EXPECT_LT(miss(stage.at(2).position[0], {0, 2, 3}), 1e-3);
}

TEST(Forces, AParentMovesAForceAndItsZone) {
    const Particles particles = test::Play(R"(
        "objects": {"arm": {"type": "box", "transform": {"position": [5, 0, 0], "rotation": [0, 0, 90]}}},
        "systems": {"it": {"emitters": [{"type": "box", "size": [20, 0, 0], "burst": 200, "speed": 0}], "forces": [
            {"type": "gravity", "acceleration": [120, 0, 0], "parent": "arm", "where": {"type": "sphere", "radius": 2}}]}})")
                                    .at(1.0 / 120);
    for (std::size_t index = 0; index < particles.size(); ++index) {
        ASSERT_NEAR(particles.velocity.y[index], std::abs(particles.position.x[index] - 5) < 2 ? 1 : 0, 1e-5);
    }
}

/// Particles at rest around a solid that passes (2, 0, 0) at 3 m/s as the first step ends, and feel its wake.
std::string stirred_by(const std::string& solid, const std::string& more = "") {
    return R"("objects": {"a": {"transform": {"position": {"keys": [[0, [1.975, 0, 0]], [1, [4.975, 0, 0]]]}, "scale": 2}, )" +
           solid + R"(}}, "systems": {"it": {"collide": [],
        "emitters": [{"type": "box", "size": 4, "position": [2, 0, 0], "burst": 2501, "speed": 0}],
        "forces": [{"type": "wake", "object": "a", "reach": 0.5, "rate": 8)" +
           more + "}]}}";
}

TEST(Forces, AWakeFadesWithTheDistanceFromEachSolid) {
    const auto from_box = [](Vec3 position) { return length(max(abs(position) - Vec3::all(1), {})); };
    const test::Scratch scratch;
    const std::string cube = test::obj_file(scratch, test::mesh_of(test::box(Vec3::all(-0.5F), Vec3::all(0.5F))));
    for (const auto& [scene, distance] : std::vector<std::pair<std::string, std::function<float(Vec3)>>>{
             {stirred_by(R"("type": "plane")"), [](Vec3 position) { return position.y; }},
             {stirred_by(R"("type": "sphere")"), [](Vec3 position) { return length(position) - 1; }},
             {stirred_by(R"("type": "sphere", "collide": {"hollow": true})"),
              [](Vec3 position) { return std::abs(length(position) - 1); }},
             {stirred_by(R"("type": "box")"), from_box},
             {stirred_by(R"("type": "mesh", "file": )" + cube), from_box},
             // A parent moves the zone, but must not move the solid a second time.
             {stirred_by(R"("type": "box")", R"(, "parent": "a", "where": {"type": "half_space", "point": [0, 0, 0]})"),
              [&](Vec3 position) { return position.y > 0 ? from_box(position) : 9; }}}) {
        test::Play play(scene);
        const Particles start = play.at(0);
        const Particles particles = play.at(1.0 / 120);
        for (std::size_t index = 0; index < particles.size(); ++index) {
            const double rate = 8 * smoothstep(1 - distance(start.position[index] - Vec3{2, 0, 0}) / 0.5);
            ASSERT_LT(miss(particles.velocity[index], {3 * (1 - std::exp(-rate / 120)), 0, 0}), 1e-4) << scene;
        }
    }
}

TEST(Forces, AShapePushesAlongItsNormalsOnlyWithinItsVoxels) {
    VoxelShape shape = test::shape_of({{0, 0, 0}, {2, 0, 0}});
    shape.vectors["normal"] = {normalized(Vec3{1, 1, 0}), {0, 0, 1}};
    test::OneSystem stage(shape, R"({"emitters": [{"type": "box", "size": [3, 7, 2], "burst": 3000, "speed": 0}],
                                 "forces": [{"type": "shape", "shape": "it", "strength": 120, "rate": 0}]})",
                          R"({"scale": [1, 2, 1], "rotation": [0, 0, 90]})");
    const Particles start = stage.at(0);
    const Particles particles = stage.at(1.0 / 120);
    for (std::size_t index = 0; index < particles.size(); ++index) {
        const Vec3 position = start.position[index];
        const Vec3 cell = floor(Vec3{position.y, -position.x / 2, position.z} + Vec3::all(0.5F));
        // Stretching a slope tips its normal away from the stretch.
        const Vec3d expected =
            cell == Vec3{} ? normalized(Vec3d{-1, 2, 0}) : Vec3d{0, 0, cell == Vec3{2, 0, 0} ? 1.0 : 0.0};
        ASSERT_LT(miss(particles.velocity[index], expected), 1e-5) << index;
    }
}

TEST(Forces, WakesAndShapesAreTheSameBytesEverywhere) {
    const std::string moving =
        R"("transform": {"rotation": {"keys": [[0, [0, 0, 0]], [1, [300, 100, 200]]]}, "scale": [1, 1.2, 0.9]})";
    const auto model = [](const char* name) { return to_text((test::project_file("samples/models") / name).string()); };
    test::expect_same_bytes_everywhere(
        R"("objects": {"a": {"type": "plane", )" + moving + R"(}, "b": {"type": "sphere", )" + moving + R"(},
                       "c": {"type": "box", )" +
            moving + R"(}, "d": {"type": "height_field", "hills": 1, "size": 0.3, )" + moving + R"(}},
        "shapes": {"rigid": {"resolution": 8, "fill": "solid", "mesh": )" +
            model("ball.glb") + ", " + moving + R"(},
                   "bending": {"resolution": 16, "mesh": )" +
            model("walker.glb") + R"(}},
        "systems": {"it": {"emitters": [{"type": "box", "size": 2, "position": [0, 0.7, 0], "burst": 4501}], "forces": [
            {"type": "wake", "object": "a"}, {"type": "wake", "object": "b"}, {"type": "wake", "object": "c"},
            {"type": "wake", "object": "d"}, {"type": "shape", "shape": "rigid"}, {"type": "shape", "shape": "bending"}]}})",
        0.03, 4501);
}

}  // namespace
}  // namespace mote
