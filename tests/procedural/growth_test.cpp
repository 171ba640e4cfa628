#include <gmock/gmock.h>

#include "mesh/bvh.h"
#include "mesh/primitives.h"
#include "procedural/leaf.h"
#include "procedural/point_index.h"
#include "procedural/tree.h"
#include "support/meshes.h"
#include "support/scenes.h"

namespace mote {
namespace {

Plant tree(const std::string& keys, std::span<const Mesh> obstacles = {}) {
    TreeSettings settings;
    Parameters parameters;
    settings.declare(parameters);
    parameters.read(test::json("{" + keys + "}"));
    Report report;
    return grow_tree(settings, obstacles, {3}, report);
}

double share_of_tips(const Plant& plant, FunctionRef<bool(Vec3)> where) {
    const Network& network = plant.network();
    return static_cast<double>(
               std::ranges::count_if(network.tips, [&](std::uint32_t tip) { return where(network.positions[tip]); })) /
           static_cast<double>(network.tips.size());
}

TEST(PointIndex, FindsWhatASearchOfAllDoesAsItGrows) {
    std::vector<Vec3> points;
    PointIndex index(points);
    Random random({}, 0);
    const auto is_odd = [](std::uint32_t point) { return point % 2 == 1; };
    EXPECT_FALSE(index.nearest({}, is_odd));
    for (int round = 0; round < 200; ++round) {
        // On a lattice, so that there are ties.
        std::generate_n(std::back_inserter(points), 7, [&] { return floor(5 * random.in_cube()); });
        index.catch_up();
        const Vec3 position = floor(5 * random.in_cube());
        std::uint32_t best = 1;
        for (std::uint32_t point = 1; point < points.size(); point += 2) {
            best = length(points[point] - position) < length(points[best] - position) ? point : best;
        }
        ASSERT_EQ(index.nearest(position, is_odd), best);
    }
}

TEST(Growth, EveryPathReachesTheRootAndCrossSectionsAdd) {
    for (const Plant& plant : {tree(R"("seeds": 3000)"), tree(R"("seeds": 3000, "ribs": 30, "wander": 1, "trunk": 4)"),
                               grow_leaf({.seeds = 3000}, {1})}) {
        const Network& network = plant.network();
        ASSERT_EQ(network.tips.size(), 3000);
        std::vector<std::uint32_t> passing(network.size());
        for (std::uint32_t node : network.tips) {
            for (std::size_t steps = 0; ++passing[node], node != 0; node = network.parents[node]) {
                ASSERT_LT(++steps, network.size());
            }
        }
        EXPECT_EQ(network.areas, passing);
        EXPECT_EQ(network.areas[0], 3000);
        std::vector<std::uint32_t> above(network.size());
        std::vector<int> children(network.size());
        for (std::size_t node = 1; node < network.size(); ++node) {
            above[network.parents[node]] += network.areas[node];
            ++children[network.parents[node]];
        }
        for (std::size_t node = 0; node < network.size(); ++node) {
            ASSERT_EQ(network.areas[node], children[node] == 0 ? 1 : above[node]);
        }
        EXPECT_GT(std::ranges::count_if(children, [](int count) { return count > 1; }), 1500);
    }
}

TEST(Growth, WoodIsAsThickAsItsCrossSection) {
    const Plant plant = tree(R"("seeds": 400, "thickness": 0.6, "foliage": {"form": "none"})");
    const Mesh mesh = plant.at(1);
    ASSERT_EQ(mesh.parts.size(), 1);
    // The signed volume under the triangles is that of the tubes, but for their roughness and their few sides.
    double volume = 0;
    for (const auto& [a, b, c] : mesh.corners()) {
        volume += dot(cross(a, b), c) / 6;
    }
    const Network& network = plant.network();
    double expected = 0;
    for (std::size_t node = 1; node < network.size(); ++node) {
        expected += length(network.positions[node] - network.positions[network.parents[node]]) * network.areas[node] /
                    400 * 0.09 * std::numbers::pi;
    }
    EXPECT_NEAR(volume, expected, 0.15 * expected);
}

TEST(Growth, TheShadedSideHasFewerTips) {
    const auto east = [](Vec3 tip) { return tip.x > 0; };
    const std::string even = R"("seeds": 4000, "crown": {"clumps": 0, )";
    EXPECT_NEAR(share_of_tips(tree(even + R"("light": [-1, 0, 0], "shade": 0})"), east), 0.5, 0.03);
    EXPECT_GT(share_of_tips(tree(even + R"("light": [-1, 0, 0], "shade": 3})"), east), 0.65);
    EXPECT_LT(share_of_tips(tree(even + R"("light": [1, 0, 0], "shade": 3})"), east), 0.35);
    Mesh roof = box_mesh({40, 0.1F, 40});
    roof.parts[0].transform(Affine::translation({20, 7, 0}));
    EXPECT_LT(share_of_tips(tree(even + R"("shade": 0})", std::array{roof}), east), 0.3);
}

TEST(Growth, TipsFillTheCrownsFormOrModel) {
    const std::string even = R"("seeds": 4000, "crown": {"clumps": 0, "shade": 0, "size": 2, "position": [0, 3, 0], )";
    const auto upper = [](Vec3 tip) { return tip.y > 3; };
    EXPECT_NEAR(share_of_tips(tree(even + R"("form": "cone"})"), upper), 1.0 / 8, 0.02);
    EXPECT_NEAR(share_of_tips(tree(even + R"("form": "dome"})"), upper), 5.0 / 16, 0.02);
    const test::Scratch scratch;
    const Plant twins = tree(
        even + R"("file": )" +
        test::obj_file(scratch, test::mesh_of({test::sphere({-30, 0, 0}, 10, 12), test::sphere({30, 0, 0}, 10, 12)})) +
        "}");
    EXPECT_EQ(
        share_of_tips(twins, [](Vec3 tip) { return length(Vec3{std::abs(tip.x) - 0.75F, tip.y - 3, tip.z}) < 0.26F; }),
        1);
    EXPECT_THAT(test::error_of([&] { tree(even + R"("file": )" + test::obj_file(scratch, square_mesh()) + "}"); }),
                testing::HasSubstr("must be closed"));
}

TEST(Growth, VeinsStayOnALobedBlade) {
    const Plant plant = grow_leaf({.seeds = 2000,
                                   .outline = {{0.5F, 0}, {0.6F, 0.3F}, {0.12F, 0.2F}, {0.1F, 0.25F}, {0.15F, 0.7F}},
                                   .stalk = 0,
                                   .curl = 0},
                                  {1});
    const Bvh blade(Mesh{{}, {plant.at(1).parts[1]}}.corners());
    for (const Vec3 node : plant.network().positions) {
        ASSERT_LT(blade.nearest(node.as<double>(), 1).distance, 0.005);
    }
}

TEST(Growth, APlantGrowsSteadilyFromNothingWithTheSameVertices) {
    const Plant plant = tree(R"("seeds": 300)");
    Mesh before = plant.at(0);
    EXPECT_TRUE(before.bounds().empty());
    for (int moment = 1; moment <= 200; ++moment) {
        const Mesh now = plant.at(static_cast<float>(moment) / 200);
        for (std::size_t part = 0; part < 2; ++part) {
            ASSERT_EQ(now.parts[part].triangles.size(), before.parts[part].triangles.size());
            for (std::size_t vertex = 0; vertex < now.parts[part].positions.size(); vertex += 5) {
                ASSERT_LT(length(now.parts[part].positions[vertex] - before.parts[part].positions[vertex]), 0.15)
                    << moment;
            }
        }
        before = now;
    }
    EXPECT_LT(plant.at(0.3F).bounds().high.y, 0.5 * plant.at(1).bounds().high.y);
}

}  // namespace
}  // namespace mote
