#include <gtest/gtest.h>

#include "io/models/model_reader.h"
#include "io/vdb/vdb.h"
#include "machines.h"
#include "support/meshes.h"
#include "support/scenes.h"
#include "voxelize/solid.h"

namespace mote {
namespace {

test::Play among(const std::string& objects, const std::string& emitter, const std::string& more = "") {
    return test::Play(R"("objects": {)" + objects + R"(}, "systems": {"it": {"emitters": [{"life": 99, )" + emitter +
                      "}]" + more + "}}");
}

constexpr const char* falling = R"(, "forces": [{"type": "gravity"}], "integrator": "midpoint")";
constexpr const char* elastic = R"("collide": {"restitution": 1, "friction": 0})";

TEST(Collisions, ABallBouncesToTheSquareOfItsRestitutionOnEverySolid) {
    const test::Scratch scratch;
    const Mesh slab = test::mesh_of(test::box({-1, -1, -1}, {1, 0, 1}));
    VoxelShape voxels = test::voxelized(slab, 20);
    voxels.sdf = Solid(slab, Lattice(slab.bounds(), 20, {}), voxels.voxels).distance_band();
    const std::string level_set = to_text(scratch.write("slab.vdb", encode_shape(voxels)).string());
    const std::string flat = to_text(test::project_file("tests/data/cases/plain/quad.png").string());
    for (const std::string& solid : std::vector<std::string>{
             R"("type": "plane")", R"("type": "sphere", "radius": 3, "transform": {"position": [0, -3, 0]})",
             R"("type": "box", "size": 2, "transform": {"position": [0, -2, 0], "scale": 2})",
             R"("type": "mesh", "file": )" + test::obj_file(scratch, slab),
             R"("type": "level_set", "file": )" + level_set,
             // The origin is under the image's green quarter.
             R"("type": "height_field", "size": [4, 3, 4], "transform": {"position": [-1, -3, 1]}, "file": )" + flat}) {
        test::Play play = among(R"("a": {"collide": {"restitution": 0.7}, )" + solid + "}",
                                R"("type": "point", "burst": 1, "speed": 0, "position": [0, 2, 0])", falling);
        EXPECT_NEAR(play.at(1.7 * std::sqrt(4 / 9.81)).position.y[0], 2 * 0.49, 0.02) << solid;
        EXPECT_NEAR(play.at(9).position.y[0], 0.002, 0.002) << solid;
    }
}

TEST(Collisions, FrictionTakesItsShareAndAMovingSolidHandsOverItsVelocity) {
    const Particles glancing =
        among(
            R"("a": {"type": "plane", "collide": {"restitution": 0.5, "friction": 0.25}})",
            R"("type": "point", "burst": 1, "cone": 0, "direction": [3, -4, 0], "speed": 5, "position": [0, 1.01, 0])")
            .at(1);
    EXPECT_LT(length(glancing.velocity[0] - Vec3{2.25F, 2, 0}), 1e-3);
    EXPECT_NEAR(glancing.position.y[0], 2 * (1 - 1.01 / 4), 1e-3);
    const Particles struck = among(R"("a": {"type": "sphere", "collide": {"restitution": 0.5},
        "transform": {"position": {"keys": [[0, [-2, 0, 0]], [1, [2, 0, 0]]]}}})",
                                   R"("type": "point", "burst": 1, "speed": 0)")
                                 .at(1);
    EXPECT_LT(length(struck.velocity[0] - Vec3{6, 0, 0}), 1e-3);
}

TEST(Collisions, ParticlesStickAndRideOrDie) {
    const std::string rain =
        R"("type": "disc", "burst": 200, "position": [0, 1, 0], "direction": [0, -1, 0], "speed": 3)";
    const Particles stuck = among(R"("a": {"type": "plane", "collide": {"response": "stick"},
        "transform": {"position": [0, 0, 0], "rotation": {"keys": [[1, [0, 0, 0]], [2, [0, 0, 90]]]}}})",
                                  rain, falling)
                                .at(3);
    EXPECT_LT(largest(abs(stuck.bounds().size() - Vec3{0, 1, 1})), 0.1);
    EXPECT_LT(stuck.bounds().size().x, 1e-5);
    test::Play dying = among(R"("a": {"type": "plane", "collide": {"response": "die"}})", rain);
    EXPECT_EQ(dying.at(0.33).size(), 200);
    EXPECT_EQ(dying.at(0.334).size(), 0);
    EXPECT_EQ(
        among(R"("a": {"type": "plane", "collide": {"response": "die"}})", rain, R"(, "collide": [])").at(1).size(),
        200);
}

TEST(Collisions, NoneOfAHundredThousandLeavesAClosedMeshAt600MetresASecond) {
    // A ball pulled into spikes, whose corners are far sharper than a box's.
    Part star = test::sphere({}, 1, 6);
    for (Vec3& position : star.positions) {
        position = (1 + 1.5F * Random({}, std::lround(1000 * dot(position, Vec3{1, 3, 7}))).uniform()) * position;
    }
    const test::Scratch scratch;
    const Mesh mesh = test::mesh_of({star});
    const Bvh tree(mesh.corners());
    const WindingNumber winding(tree);
    test::Play play = among(R"("a": {"type": "mesh", "file": )" + test::obj_file(scratch, mesh) + ", " + elastic + "}",
                            R"("type": "point", "burst": 100000, "cone": 180, "speed": {"mean": 300, "spread": 300})");
    const Particles particles = play.at(0.25);
    ASSERT_EQ(particles.size(), 100000);
    double speeds = 0;
    for (std::size_t index = 0; index < particles.size(); ++index) {
        ASSERT_GT(winding.at(particles.position[index].as<double>()), 0.5) << index;
        speeds += length(particles.velocity[index]);
    }
    EXPECT_NEAR(speeds / 100000, 300, 2);
}

TEST(Collisions, TumblingContainersKeepAllTheirParticles) {
    const test::Scratch scratch;
    const std::string tumbling =
        R"(, "collide": {"restitution": 0.6}, "transform": {"rotation": {"keys": [[0, [0, 0, 0]], [1, [360, 0, 720]]]},
        "position": {"keys": [[0, [0, 0, 0]], [0.5, [9, 0, 0]], [1, [0, 0, 0]]]}}})";
    for (const std::string& jar :
         std::vector<std::string>{R"("type": "box", "size": 2)", R"("type": "sphere", "radius": 1)",
                                  R"("type": "mesh", "file": )" +
                                      test::obj_file(scratch, test::mesh_of(test::box(Vec3::all(-1), Vec3::all(1))))}) {
        const Box bounds =
            among(fmt::format(R"("a": {{{}{})", jar, tumbling),
                  R"("type": "point", "burst": 3000, "cone": 180, "speed": {"mean": 100, "spread": 100})", falling)
                .at(1)
                .bounds();
        EXPECT_LE(largest(max(-bounds.low, bounds.high)), 1) << jar;
    }
}

TEST(Collisions, AThinMovingWallLetsNoneThrough) {
    const test::Scratch scratch;
    const std::string wall =
        R"("a": {"type": "mesh", "collide": {"restitution": 0}, "transform": {"position": {"keys": [[0, [-3, 0, 0]], [0.1, [30, 0, 0]]]}}, "file": )" +
        test::obj_file(scratch, test::mesh_of({test::quad({0, -99, -99}, {0, 198, 0}, {0, 0, 198})})) + "}";
    test::Play play =
        among(wall, R"("type": "box", "size": 4, "burst": 20000, "cone": 180, "speed": {"mean": 300, "spread": 300})");
    for (const double time : {0.013, 0.05, 0.1}) {
        EXPECT_GE(play.at(time).bounds().low.x, -3 + 330 * time - 1e-4) << time;
    }
}

TEST(Collisions, ASkinnedMeshHoldsWhatIsInsideIt) {
    const std::string file = to_text(test::project_file("samples/models/walker.glb").string());
    const Particles particles =
        among(
            R"("a": {"type": "mesh", "collide": {"restitution": 0.8}, "file": )" + file + "}",
            R"("type": "point", "position": [0, 1.7, 0], "burst": 1500, "cone": 180, "speed": {"mean": 6, "spread": 6})")
            .at(0.5);
    Report report;
    const Model model = *read_model(test::project_file("samples/models/walker.glb"), {}, report);
    const Bvh tree(model.pose(model.find_clip({}), 0.5).corners());
    const WindingNumber winding(tree);
    for (std::size_t index = 0; index < particles.size(); ++index) {
        ASSERT_GT(winding.at(particles.position[index].as<double>()), 0.5) << index;
    }
}

TEST(Collisions, PathsAimedAtTheCornersAndEdgesOfAFineMeshFarFromItsOriginStayInside) {
    const Vec3 middle{300, -200, 100};
    const Mesh ball = test::mesh_of({test::sphere(middle, 1, 40)});
    Particles shots;
    for (const Corners& corners : ball.corners()) {
        for (const Vec3 aim : {corners[0], (corners[0] + corners[1]) / 2, (corners[1] + corners[2]) / 2}) {
            shots.resize(shots.size() + 1);
            shots.position.set(shots.size() - 1, middle);
            shots.velocity.set(shots.size() - 1, 256 * (aim - middle));
        }
    }
    const test::Scratch scratch;
    const Particles particles =
        test::Play(
            R"("timeline": {"step_rate": 128}, "objects": {"a": {"type": "mesh", "collide": {"response": "stick"}, "file": )" +
            test::obj_file(scratch, ball) +
            R"(}}, "systems": {"it": {"emitters": [{"type": "file", "inherit": 1, "file": )" +
            to_text(scratch.write("shots.ply", encode_ply(shots)).string()) + "}]}}")
            .at(0.5);
    ASSERT_EQ(particles.size(), shots.size());
    for (std::size_t index = 0; index < particles.size(); ++index) {
        ASSERT_NEAR(length(particles.position[index] - middle), 0.997, 0.004) << index;
    }
}

TEST(Collisions, EachParticleTakesTheResponseOfTheSolidThatItMeetsFirst) {
    const Particles particles =
        among(R"("a far": {"type": "plane", "collide": {"restitution": 0.25}},
                 "near": {"type": "box", "size": [1, 0.01, 4], "transform": {"position": [0.5, 0.02, 0]}, "collide": {"restitution": 0.75}})",
              R"("type": "rectangle", "burst": 100, "position": [0, 1.04, 0], "direction": [0, -1, 0], "speed": 12)")
            .at(0.2);
    for (std::size_t index = 0; index < particles.size(); ++index) {
        ASSERT_NEAR(particles.velocity.y[index], particles.position.x[index] > 0 ? 9 : 3, 1e-3) << index;
    }
}

TEST(Collisions, WhatSticksToASkinnedMeshRidesOnItsSkin) {
    const Path file = test::project_file("samples/models/walker.glb");
    test::Play play =
        among(R"("a": {"type": "mesh", "collide": {"response": "stick"}, "file": )" + to_text(file.string()) + "}",
              R"("type": "point", "position": [0, 1.7, 0], "burst": 300, "cone": 180, "speed": 300)");
    const Particles early = play.at(0.1);
    const Particles late = play.at(0.4);
    Report report;
    const Model model = *read_model(file, {}, report);
    const Bvh skin(model.pose(model.find_clip({}), 0.4).corners());
    float farthest = 0;
    for (std::size_t index = 0; index < late.size(); ++index) {
        ASSERT_LT(skin.nearest(late.position[index].as<double>(), 1).distance, 1e-4) << index;
        farthest = std::max(farthest, length(late.position[index] - early.position[index]));
    }
    EXPECT_GT(farthest, 0.01);
}

TEST(Collisions, ASkinnedMeshHandsOverItsVelocity) {
    // With no restitution and full friction, a struck particle leaves at the speed of the skin that struck it.
    const Path file = test::project_file("samples/models/walker.glb");
    const Particles particles =
        among(R"("a": {"type": "mesh", "collide": {"restitution": 0, "friction": 1}, "file": )" +
                  to_text(file.string()) + "}",
              R"("type": "box", "size": [1, 2, 1], "position": [0, 1, 0], "burst": 50000, "speed": 0)")
            .at(1.0 / 120);
    Report report;
    const Model model = *read_model(file, {}, report);
    const std::vector<Corners> before = model.pose(model.find_clip({}), 0).corners();
    const Bvh after(model.pose(model.find_clip({}), 1.0 / 120).corners());
    int struck = 0;
    int matching = 0;
    for (std::size_t index = 0; index < particles.size(); ++index) {
        if (length(particles.velocity[index]) > 0.5) {
            const std::uint32_t triangle = after.nearest(particles.position[index].as<double>(), 1).triangle;
            const Vec3 skin = 120 * (after.triangles()[triangle][0] - before[triangle][0]);
            ++struck;
            matching += length(particles.velocity[index] - skin) < 0.3 * length(skin) ? 1 : 0;
        }
    }
    EXPECT_GT(struck, 20);
    EXPECT_GT(matching, 0.9 * struck);
}

TEST(Collisions, AreTheSameBytesEverywhereOnEverySolid) {
    const test::Scratch scratch;
    const Mesh slab = test::mesh_of(test::box({-1, 0, 0.5F}, {0, 1, 1}));
    VoxelShape voxels = test::voxelized(slab, 8);
    voxels.sdf = Solid(slab, Lattice(slab.bounds(), 8, {}), voxels.voxels).distance_band();
    const std::string moving =
        R"("transform": {"rotation": {"keys": [[0, [0, 0, 0]], [1, [300, 100, 200]]]}, "scale": [1, 1.2, 0.9]})";
    // The children are born in the order of the impacts, so they show that too.
    test::expect_same_bytes_everywhere(
        R"("objects": {"floor": {"type": "plane", "collide": {}},
            "jar": {"type": "box", "size": 4, "collide": {"restitution": 1}, )" +
            moving + R"(},
            "ball": {"type": "sphere", "collide": {"response": "stick"}, )" +
            moving + R"(},
            "trap": {"type": "sphere", "collide": {"response": "die"}, "transform": {"position": [1, 1, 1]}},
            "hills": {"type": "height_field", "hills": 1, "size": [4, 0.5, 4], "collide": {}},
            "slab": {"type": "level_set", "collide": {}, "file": )" +
            to_text(scratch.write("slab.vdb", encode_shape(voxels)).string()) + R"(},
            "walker": {"type": "mesh", "collide": {}, "file": )" +
            to_text(test::project_file("samples/models/walker.glb").string()) + R"(}},
        "systems": {
            "shots": {"emitters": [{"type": "box", "position": [0, 1, 0], "burst": 2100, "rate": 5000, "cone": 180,
                                    "speed": {"mean": 200, "spread": 200}}]},
            "it": {"collide": [], "emitters": [{"type": "children", "system": "shots", "on": "collision", "burst": 1, "inherit": 1}]}})",
        0.04, 5000);
}

}  // namespace
}  // namespace mote
