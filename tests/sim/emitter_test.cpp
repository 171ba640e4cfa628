#include <gmock/gmock.h>

#include "io/particles/particle_files.h"
#include "io/vdb/vdb.h"
#include "machines.h"
#include "sim/births.h"
#include "support/meshes.h"
#include "support/scenes.h"

namespace mote {
namespace {

test::OneSystem point(const std::string& keys, const std::string& forces = "", const SimulationSettings& timing = {}) {
    return test::OneSystem(R"({"emitters": [{"type": "point", )" + keys + R"(}], "forces": [)" + forces + "]}", timing);
}

TEST(PointEmitter, CountsFollowBurstRateAndLife) {
    test::OneSystem stage = point(R"("burst": 100, "rate": 500, "life": 2)");
    EXPECT_EQ(stage.at(0).size(), 100);
    EXPECT_EQ(stage.at(0.04).size(), 120);
    EXPECT_EQ(stage.at(1).size(), 600);
    EXPECT_EQ(stage.at(1.996).size(), 1098);
    EXPECT_EQ(stage.at(2).size(), 1000);
    EXPECT_EQ(stage.at(7.3).size(), 1000);
}

TEST(PointEmitter, StartsAndStops) {
    test::OneSystem stage = point(R"("burst": 7, "rate": 100, "start": 0.503, "stop": 1.003, "life": 9)");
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
    const Particles cooling = point(R"("burst": 1, "color": {"over_life": [[0, [1, 1, 0]], [1, [0, 0, 1]]]})").at(0.5);
    EXPECT_LT(length(cooling.color[0] - Vec3{0.75F, 0.75F, 0.25F}), 1e-5);
}

TEST(PointEmitter, ARunawayStopsWithItsSystemsName) {
    EXPECT_THAT(test::error_of([] { point(R"("rate": 1e10)", "", {.step_rate = 10}).at(1); }),
                testing::HasSubstr("systems.test"));
}

TEST(Emitters, BurstsRepeatAndACapHolds) {
    test::OneSystem bursts =
        point(R"("burst": {"keys": [[0, 10], [1, 30]]}, "burst_every": 0.5, "stop": 1.2, "life": 9)");
    EXPECT_EQ(bursts.at(0.49).size(), 10);
    EXPECT_EQ(bursts.at(0.5).size(), 30);
    EXPECT_EQ(bursts.at(5).size(), 60);
    EXPECT_EQ(point(R"("rate": 1000, "cap": 77, "life": 9)").at(3).size(), 77);
}

TEST(Emitters, AKeyedSpreadWidensAndARampScalesWhatWasDrawn) {
    const Particles particles =
        point(R"("rate": 5000, "life": 4, "mass": {"mean": 2, "spread": {"keys": [[0, 0], [1, 1]]}},
        "radius": {"over_life": [[0, 1], [1, 5]], "mean": 2, "spread": 1})")
            .at(1);
    Box extremes;
    for (std::size_t index = 0; index < particles.size(); ++index) {
        extremes.include(Vec3{(test::numbers(particles, "mass")[index] - 2) / (1.001F - particles.age[index]),
                              particles.radius[index] / (1 + particles.age[index]) - 2, 0});
    }
    EXPECT_LT(length(extremes.low - Vec3{-1, -1, 0}) + length(extremes.high - Vec3{1, 1, 0}), 0.02);
}

TEST(Emitters, RideOnObjectsInheritTheirVelocityAndScaleTheirRate) {
    const Particles particles = test::Play(R"(
        "objects": {"arm": {"type": "box", "transform": {"rotation": {"keys": [[0, [0, 0, 0]], [4, [0, 360, 0]]]}}}},
        "systems": {"it": {"emitters": [{"type": "point", "parent": "arm", "position": [0, 0, 2], "speed": 0, "inherit": 0.5,
                                         "rate": 1000, "reference_speed": 2, "life": 9}]}})")
                                    .at(1);
    EXPECT_NEAR(static_cast<double>(particles.size()), 1000 * std::numbers::pi / 2, 1);
    for (std::size_t index = 0; index < particles.size(); ++index) {
        const double turn = (1 - particles.age[index]) * std::numbers::pi / 2;
        const Vec3d velocity = std::numbers::pi / 2 * Vec3d{std::cos(turn), 0, -std::sin(turn)};
        ASSERT_LT(length(particles.velocity[index].as<double>() - velocity), 0.003);
        ASSERT_LT(length(particles.position[index].as<double>() - double{particles.age[index]} * velocity -
                         2 * Vec3d{std::sin(turn), 0, std::cos(turn)}),
                  0.003);
    }
}

TEST(Emitters, TwoWithEqualSettingsGiveDifferentParticles) {
    const Particles both = point(R"("burst": 1}, {"type": "point", "burst": 1)").at(0);
    EXPECT_NE(both.velocity[0], both.velocity[1]);
}

/// `uniform` takes a particle to three numbers that should each be uniform from 0 to 1, and independent.
void expect_even(const std::string& emitter, const std::function<Vec3d(Vec3d, Vec3d)>& uniform,
                 const std::string& objects = "") {
    SCOPED_TRACE(emitter);
    const Particles particles = test::Play(R"("objects": {)" + objects +
                                           R"(}, "systems": {"it": {"emitters": [{"burst": 40000, )" + emitter + "}]}}")
                                    .at(0);
    std::array<std::vector<int>, 3> counts{std::vector<int>(36), std::vector<int>(36), std::vector<int>(36)};
    for (std::size_t index = 0; index < particles.size(); ++index) {
        Vec3d fractions = uniform(particles.position[index].as<double>(), particles.velocity[index].as<double>());
        // A flat shape has only two; its third is left as -1.
        fractions.z = fractions.z == -1 ? Random({}, index).uniform() : fractions.z;
        ASSERT_TRUE(smallest(fractions) > -1e-3 && largest(fractions) < 1 + 1e-3);
        const Vec3i bins = min((6 * fractions).as<int>(), Vec3i::all(5));
        for (int axis = 0; axis < 3; ++axis) {
            ++counts[axis][6 * bins[axis] + bins[(axis + 1) % 3]];
        }
    }
    for (const std::vector<int>& pair : counts) {
        EXPECT_LT(test::chi_square_excess(pair), 4);
    }
}

double turn_of(Vec3d p) {
    return std::atan2(p.x, p.z) / (2 * std::numbers::pi) + 0.5;
}

double from_axis_squared(Vec3d p) {
    return p.x * p.x + p.z * p.z;
}

TEST(Emitters, EachShapeIsFilledEvenly) {
    expect_even(R"("type": "sphere", "diameter": 4)", [](Vec3d p, Vec3d v) {
        EXPECT_LT(length(p - 2 * v), 1e-5);
        return Vec3d{turn_of(p), p.y / 4 + 0.5, -1};
    });
    expect_even(R"("type": "sphere", "diameter": 2, "from": "volume", "max_angle": 90)",
                [](Vec3d p, Vec3d) { return Vec3d{turn_of(p), p.y / length(p), std::pow(length(p), 3)}; });
    expect_even(R"("type": "disc", "diameter": 4, "hole": 2)",
                [](Vec3d p, Vec3d) { return Vec3d{turn_of(p), (from_axis_squared(p) - 1) / 3, -1}; });
    expect_even(R"("type": "rectangle", "width": 2, "depth": 4, "rotation": [90, 0, 0], "position": [1, 2, 0])",
                [](Vec3d p, Vec3d v) {
                    EXPECT_EQ(v, (Vec3d{0, 0, 1}));
                    return Vec3d{p.x / 2, p.y / 4, -1};
                });
    expect_even(R"("type": "box", "size": [1, 2, 3])",
                [](Vec3d p, Vec3d) { return p / Vec3d{1, 2, 3} + Vec3d::all(0.5); });
    expect_even(R"("type": "box", "size": [1, 1, 4], "from": "surface")", [](Vec3d p, Vec3d v) {
        // Unrolled: four sides of area 4, then two ends of area 1.
        const double face = v.x != 0 ? 2 + 2 * v.x : v.y != 0 ? 10 + 2 * v.y : 16.5 + v.z / 2;
        return Vec3d{(face + (v.z != 0 ? p.x + 0.5 : p.z + 2)) / 18, (v.y != 0 ? p.x : p.y) + 0.5, -1};
    });
    expect_even(R"("type": "cone", "diameter": 2, "height": 2)", [](Vec3d p, Vec3d) {
        return Vec3d{turn_of(p), std::pow(p.y / 2, 3), 4 * from_axis_squared(p) / (p.y * p.y)};
    });
    expect_even(R"("type": "cone", "from": "surface")",
                [](Vec3d p, Vec3d) { return Vec3d{turn_of(p), p.y * p.y, -1}; });
    expect_even(R"("type": "ring", "diameter": 4)", [](Vec3d p, Vec3d v) {
        EXPECT_LT(length(p - 2 * v), 1e-5);
        // A line has only one; the digits of its turn serve as a second.
        return Vec3d{turn_of(p), std::fmod(6 * turn_of(p), 1), -1};
    });
    expect_even(R"("type": "ring", "diameter": 4, "thickness": 2)", [](Vec3d p, Vec3d) {
        // By Pappus, the volume up to an angle a in the section, at a distance d from its middle, goes as 2 a + d sin
        // a.
        const double out = std::sqrt(from_axis_squared(p)) - 2;
        const double angle = std::atan2(p.y, out);
        const double distance = std::hypot(out, p.y);
        return Vec3d{turn_of(p), distance * distance,
                     (angle + distance / 2 * std::sin(angle)) / (2 * std::numbers::pi) + 0.5};
    });
}

TEST(Emitters, AMeshIsFilledByAreaAndAVolumeByDensity) {
    const test::Scratch scratch;
    const std::string file = test::obj_file(
        scratch,
        test::mesh_of({test::quad({}, {0.1F, 0, 0}, {0, 1, 0}), test::quad({0.1F, 0, 0}, {0.9F, 0, 0}, {0, 1, 0})}));
    expect_even(
        R"("type": "mesh", "object": "wall")",
        [](Vec3d p, Vec3d v) {
            EXPECT_EQ(v, (Vec3d{0, 0, 1}));
            return Vec3d{p.x, p.y - 3, -1};
        },
        R"("wall": {"type": "mesh", "transform": {"position": [0, 3, 0]}, "file": )" + file + "}");

    VoxelShape fog = test::shape_of(test::block({2, 1, 1}));
    fog.scalars["density"] = {1, 3};
    expect_even(R"("type": "vdb", "file": )" + to_text(scratch.write("fog.vdb", encode_shape(fog)).string()),
                [](Vec3d p, Vec3d) {
                    return Vec3d{p.x < 0.5 ? (p.x + 0.5) / 4 : 0.25 + 0.75 * (p.x - 0.5), p.y + 0.5, p.z + 0.5};
                });
}

TEST(Emitters, TakeTheColoursOfAMeshAndTheParticlesOfAFile) {
    const Particles painted =
        test::Play(
            R"("objects": {"a": {"type": "mesh", "file": )" +
            to_text(test::project_file("tests/data/cases/plain/quad.obj").string()) +
            R"(}}, "systems": {"it": {"emitters": [{"type": "mesh", "object": "a", "burst": 300, "color": [2, 2, 2]}]}})")
            .at(0);
    for (std::size_t index = 0; index < painted.size(); ++index) {
        if (length(painted.position[index] - Vec3{0.75F, 0.75F, 0}) < 0.2) {
            EXPECT_EQ(painted.color[index], (Vec3{0, 2, 0}));
        }
    }
    const test::Scratch scratch;
    const Particles again = test::Play(R"("systems": {"it": {"emitters": [{"type": "file", "inherit": 1, "file": )" +
                                       to_text(scratch.write("a.prt", encode_prt(painted)).string()) + "}]}}")
                                .at(0);
    EXPECT_TRUE(again == painted);
}

TEST(Emitters, TakeTheColoursAndNormalsOfAVolumeAndTheSmoothNormalsOfAMesh) {
    const test::Scratch scratch;
    VoxelShape fog = test::shape_of(test::block({2, 1, 1}));
    fog.vectors["color"] = {{1, 0, 0}, {0, 0, 1}};
    fog.vectors["normal"] = {{-1, 0, 0}, {1, 0, 0}};
    const Particles puffs = test::Play(R"("systems": {"it": {"emitters": [{"type": "vdb", "burst": 50, "file": )" +
                                       to_text(scratch.write("fog.vdb", encode_shape(fog)).string()) + "}]}}")
                                .at(0);
    const Path leaning = scratch.write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 0 0 1\nvn 1 0 0\nf 1//1 2//2 3//1\n");
    const Particles hairs =
        test::Play(R"("objects": {"a": {"type": "mesh", "file": )" + to_text(leaning.string()) +
                   R"(}}, "systems": {"it": {"emitters": [{"type": "mesh", "object": "a", "burst": 50}]}})")
            .at(0);
    for (std::size_t index = 0; index < 50; ++index) {
        const std::size_t voxel = puffs.position.x[index] < 0.5 ? 0 : 1;
        EXPECT_EQ(puffs.color[index], fog.vectors["color"][voxel]);
        EXPECT_EQ(puffs.velocity[index], fog.vectors["normal"][voxel]);
        const float x = hairs.position.x[index];
        EXPECT_LT(length(hairs.velocity[index] - normalized(Vec3{x, 0, 1 - x})), 1e-5);
    }
}

TEST(Emitters, EveryTraitTakesAKeyedMeanAndAKeyedSpread) {
    // At time t, each is uniform in 10 + 2 t ± t. A direction's y and z stay at 1 and 0.
    const std::string number = R"({"mean": {"keys": [[0, 10], [1, 12]]}, "spread": {"keys": [[0, 0], [1, 1]]}})";
    const std::string vector = R"({"mean": {"keys": [[0, [10, 1, 0]], [1, [12, 1, 0]]]},
                                   "spread": {"keys": [[0, [0, 0, 0]], [1, [1, 0, 0]]]}})";
    for (const auto& [key, column] : {std::pair("speed", "vy"),
                                      {"life", "life"},
                                      {"mass", "mass"},
                                      {"charge", "charge"},
                                      {"radius", "radius"},
                                      {"color", "red"},
                                      {"direction", "vx"}}) {
        const bool is_direction = key == std::string("direction");
        const bool is_vector = is_direction || key == std::string("color");
        const Particles particles =
            point(fmt::format(R"("rate": 4000, "start": 0.1, "cone": 0, "{}": {})", key, is_vector ? vector : number))
                .at(1);
        const std::span values(static_cast<const float*>(particles.find_component(column).value().data),
                               particles.size());
        ASSERT_EQ(values.size(), 3600) << key;
        std::vector<int> counts(10);
        for (std::size_t index = 0; index < values.size(); ++index) {
            const double time = 1 - particles.age[index];
            const double fraction =
                (values[index] / (is_direction ? particles.velocity.y[index] : 1) - 10 - 2 * time) / time;
            ASSERT_LT(std::abs(fraction), 1.001) << key;
            ++counts[std::clamp(static_cast<int>(5 + 5 * fraction), 0, 9)];
        }
        EXPECT_LT(test::chi_square_excess(counts), 4) << key;
    }
}

TEST(Emitters, CountsTakeASpread) {
    test::OneSystem bursts = point(R"("burst": {"mean": 20, "spread": 10}, "burst_every": 0.05, "life": 0.04)");
    test::OneSystem steady = point(R"("rate": {"mean": 2400, "spread": 1200}, "life": 0.008333)");
    Box counts;
    for (int round = 1; round <= 200; ++round) {
        counts.include(Vec3{static_cast<float>(bursts.at(0.05 * round).size()),
                            static_cast<float>(steady.at(0.05 * round).size()), 0});
    }
    EXPECT_LE(largest(abs(counts.low - Vec3{10, 10, 0})), 1);
    EXPECT_LE(largest(abs(counts.high - Vec3{30, 30, 0})), 1);
}

TEST(Emitters, ASpreadOnOneValueLeavesTheOthersAsTheyWereAndStaysInRange) {
    const std::string later = R"("burst": 100, "charge": {"mean": 0, "spread": 1}, )";
    const Particles plain = point(later + R"("cone": 0)").at(0);
    const Particles spread =
        point(
            later +
            R"("color": {"mean": [1, 1, 1], "spread": 0.5}, "alpha": {"mean": 1, "spread": 1}, "radius": {"mean": 0, "spread": 1})")
            .at(0);
    EXPECT_TRUE(test::numbers(plain, "charge") == test::numbers(spread, "charge"));
    EXPECT_EQ(std::ranges::min(spread.radius), 0);
}

TEST(Births, EachLaneDrawsWhatRandom123GivesItsParticle) {
    test::on_every_machine([](const std::string& machine) {
        Births births;
        births.count = 37;
        births.key = RandomKey{7}.child("lanes");
        // The low word of the counter runs over within a vector.
        births.first_serial = (std::uint64_t{5} << 32U) - 19;
        draw_uniforms(births.uniforms.size(), births);
        for (std::size_t slot = 0; slot < births.count; ++slot) {
            Random random(births.key, births.first_serial + slot);
            for (const Column<float>& column : births.uniforms) {
                ASSERT_EQ(column[slot], random.uniform()) << machine << ", birth " << slot;
            }
        }
    });
}

TEST(Births, FollowEveryInterpolationAtTheirOwnMoments) {
    for (const std::string_view name : names_of(Interpolation{})) {
        const std::string keys = fmt::format(
            R"({{"keys": [[0.1, 1], [0.33, 2], [0.34, 5], [0.61, 9], [0.9, 1]], "interpolation": "{}"}})", name);
        const Keyed<Vec3> curve = test::settings<Transform>(R"({"scale": )" + keys + "}").scale;
        // Long steps leave a wrong curve room to show.
        const Particles particles = point(R"("rate": 1000, "radius": )" + keys, "", {.step_rate = 10}).at(1);
        ASSERT_EQ(particles.size(), 1000);
        for (std::size_t index = 0; index < particles.size(); ++index) {
            ASSERT_NEAR(particles.radius[index], curve.at((particles.id[index] + 0.5) / 1000).x, 2e-5) << name << index;
        }
    }
}

TEST(Births, TakeTheirPlaceDirectionAndVelocityFromATumblingFrameOnATumblingParent) {
    const std::string outer =
        R"({"position": {"keys": [[0, [1, 2, 3]], [2, [5, 0, 1]]]}, "scale": {"keys": [[0, [1, 2, 3]], [2, [2, 1, 1]]]},
                                  "rotation": {"keys": [[0, [10, 20, 30]], [2, [-90, 170, 400]]]}})";
    const std::string inner = R"("position": {"keys": [[0, [0, 1, 0]], [2, [1, 0, 1]]]},
                                 "rotation": {"keys": [[0, [700, 0, -40]], [2, [800, 100, 60]]]})";
    const Particles source = point(R"("burst": 1, "position": [0.3, 0.2, 0.1], "speed": 0)").at(0);
    const test::Scratch scratch;
    const Particles particles =
        test::Play(R"("objects": {"arm": {"type": "box", "transform": )" + outer +
                   R"(}}, "systems": {"it": {"emitters": [
            {"type": "file", "parent": "arm", "rate": 700, "inherit": 0.5, "direction": [1, 2, 3], "speed": 2, "file": )" +
                   to_text(scratch.write("a.ply", encode_ply(source)).string()) + ", " + inner + "}]}}")
            .at(1);
    const auto frame_at = [arm = test::settings<Transform>(outer), own = test::settings<Transform>("{" + inner + "}")](
                              double time) { return arm.world_from_model(time) * own.world_from_model(time); };
    ASSERT_EQ(particles.size(), 700);
    for (std::size_t index = 0; index < particles.size(); ++index) {
        const double time = (particles.id[index] + 0.5) / 700;
        const Vec3d local = source.position[0].as<double>();
        const Vec3d own = (frame_at(time + 0.001).point(local) - frame_at(time).point(local)) / 0.001;
        const Vec3d velocity = 0.5 * own + 2 * normalized(frame_at(time).vector(Vec3d{1, 2, 3}));
        const Vec3d found = particles.velocity[index].as<double>();
        ASSERT_LT(length(found - velocity), 0.01) << index;
        ASSERT_LT(length(particles.position[index].as<double>() - (1 - time) * found - frame_at(time).point(local)),
                  1e-4);
    }
}

TEST(Births, AreTheSameBytesEverywhereForEveryKind) {
    const test::Scratch scratch;
    const std::string walker = to_text(test::project_file("samples/models/walker.glb").string());
    const std::string growing = R"({"keys": [[0, 1], [0.021, 2], [1, 9]], "interpolation": "smooth"})";
    std::string emitters;
    for (
        const std::string& kind : std::vector<std::string>{
            R"("point", "burst": 4500, "parent": "ghost")", R"("sphere", "from": "volume", "max_angle": )" + growing,
            R"("disc", "parent": "walker", "hole": )" + growing, R"("ring", "thickness": 0.4)",
            R"("rectangle", "direction": {"mean": [0, 0, 0], "spread": 1})", R"("box", "from": "surface")", R"("box")",
            R"("cone", "from": "surface")", R"("cone", "position": {"mean": [1, 0, 0], "spread": 2})",
            R"("mesh", "object": "walker")",
            R"("vdb", "file": )" +
                to_text(scratch.write("a.vdb", encode_shape(test::shape_of(test::block({3, 2, 1})))).string()),
            R"("file", "file": )" + to_text(scratch.write("a.ply", encode_ply(point(R"("burst": 7)").at(1))).string()),
            R"("children", "system": "parents", "on": "path", "scatter": 0.1, "direction": {"mean": [0, 1, 0], "spread": 1})"}) {
        emitters +=
            fmt::format(R"({}{{"type": {}, "rate": 4321, "inherit": 1, "cone": {}, "mass": {{"mean": 1, "spread": {}}},
            "color": {{"mean": [1, 1, 1], "spread": 1}}}})",
                        emitters.empty() ? "" : ", ", kind, growing, growing);
    }
    test::expect_same_bytes_everywhere(
        R"("shapes": {"ghost": {"resolution": 8, "mesh": )" + walker +
            R"(}}, "objects": {"walker": {"type": "mesh", "file": )" + walker +
            R"(, "transform": {"rotation": {"keys": [[0, [0, 0, 0]], [1, [90, 200, 300]]]}}}},
        "systems": {"parents": {"emitters": [{"type": "point", "burst": 3}]}, "it": {"emitters": [)" +
            emitters + "]}}",
        0.05, 7000);
}

}  // namespace
}  // namespace mote
