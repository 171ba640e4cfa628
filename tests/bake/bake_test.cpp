#include "bake/bake.h"

#include <gmock/gmock.h>

#include "io/vdb/vdb.h"
#include "support/meshes.h"
#include "support/scenes.h"

namespace mote {
namespace {

using testing::ElementsAre;
using testing::FloatEq;
using testing::HasSubstr;

/// Eight voxels in a column, whose centres are at y = 0 to 7.
VoxelShape column(const std::string& layers) {
    return test::baked(test::shape_of(test::block({1, 8, 1})), layers);
}

std::vector<float> weights(const std::string& region) {
    return column(R"({"set": {"life": 0}}, {"set": {"life": 1}, "where": )" + region + "}").scalars.at("life");
}

TEST(Bake, AddsOnlyWhatIsSetAndDefaultsTheRest) {
    const VoxelShape shape = column(R"({"where": {"type": "box", "min": [0, 0.5, 0]}, "set": {"capacity": 0.5}})");
    EXPECT_THAT(shape.grid_names(), ElementsAre("capacity", "color", "density"));
    EXPECT_THAT(shape.scalars.at("capacity"), ElementsAre(4, 4, 4, 4, 0.5, 0.5, 0.5, 0.5));
}

TEST(Bake, RegionsAreGivenInBoundsMetresOrVoxels) {
    const auto third_and_fourth = ElementsAre(0, 0, 1, 1, 0, 0, 0, 0);
    EXPECT_THAT(weights(R"({"type": "box", "min": [0, 0.25, 0], "max": [1, 0.5, 1]})"), third_and_fourth);
    EXPECT_THAT(weights(R"({"type": "box", "space": "voxels", "min": [0, 2, 0], "max": [1, 4, 1]})"), third_and_fourth);
    EXPECT_THAT(weights(R"({"type": "sphere", "space": "model", "center": [0, 2.5, 0], "radius": 1})"),
                third_and_fourth);
}

TEST(Bake, AFeatherFadesOutwardBySmoothstep) {
    EXPECT_THAT(weights(R"({"type": "sphere", "space": "model", "center": [0, 0, 0], "radius": 1, "feather": 4})"),
                ElementsAre(1, 1, 0.84375, 0.5, 0.15625, 0, 0, 0));
}

TEST(Bake, AFeatherBlendsForcesOfDifferentKindsButNotSpriteNumbers) {
    const VoxelShape shape = column(R"(
        {"force": {"type": "linear", "acceleration": [8, 0, 0]}},
        {"where": {"type": "sphere", "space": "model", "center": [0, 0, 0], "radius": 1, "feather": 4},
         "set": {"sprite": 6}, "force": {"type": "helix", "axis": [0, 0, 2], "rate": 100, "speed": 3}})");
    EXPECT_EQ(shape.vectors.at("force_linear")[0], Vec3{});
    EXPECT_EQ(shape.vectors.at("force_linear")[3], (Vec3{4, 0, 0}));
    EXPECT_EQ(shape.vectors.at("force_spin")[3], (Vec3{0, 0, 50}));
    EXPECT_EQ(shape.vectors.at("force_drift")[0], (Vec3{0, 0, 3}));
    EXPECT_THAT(shape.scalars.at("sprite"), ElementsAre(6, 6, 6, 6, 0, 0, 0, 0));
}

TEST(Bake, AnUnsetFadeFollowsWhatLaterLayersSet) {
    const VoxelShape shape = column(R"({"where": {"type": "box", "min": [0, 0.5, 0]}, "set": {"fade_radius": 0}},
                                       {"set": {"radius": 2}})");
    EXPECT_THAT(shape.scalars.at("fade_radius"), ElementsAre(FloatEq(2), 2, 2, 2, 0, 0, 0, 0));
}

TEST(Bake, ALayerThatMissesIsAWarning) {
    VoxelShape shape = test::shape_of({{}});
    Report report;
    bake(test::settings<Recipe>(R"({"layers": [{"where": {"type": "sphere", "center": [5, 5, 5]}}]})"), shape, report);
    EXPECT_THAT(report.record().warnings, ElementsAre(HasSubstr("layers[0]: the layer's region holds no voxel")));
}

TEST(Regions, HalfSpacesCapsulesAndStrokes) {
    EXPECT_THAT(weights(R"({"type": "half_space", "point": [0, 0.25, 0], "normal": [0, -3, 0]})"),
                ElementsAre(1, 1, 0, 0, 0, 0, 0, 0));
    EXPECT_THAT(weights(R"({"type": "capsule", "space": "model", "from": [1, 2, 0], "to": [1, 4, 0], "radius": 1.5})"),
                ElementsAre(0, 1, 1, 1, 1, 1, 0, 0));
    EXPECT_THAT(
        weights(
            R"({"type": "stroke", "space": "model", "points": [[-1, 1, 0], [4, 1, 0], [-4, 9, 0]], "radius": 0.3})"),
        ElementsAre(0, 1, 0, 0, 0, 1, 0, 0));
}

TEST(Regions, CombineByAndOrNot) {
    const std::string both =
        R"("of": [{"type": "box", "max": [1, 0.5, 1]}, {"type": "box", "min": [0, 0.25, 0], "max": [1, 0.75, 1]}]})";
    EXPECT_THAT(weights(R"({"type": "and", )" + both), ElementsAre(0, 0, 1, 1, 0, 0, 0, 0));
    EXPECT_THAT(weights(R"({"type": "or", )" + both), ElementsAre(1, 1, 1, 1, 1, 1, 0, 0));
    EXPECT_THAT(weights(R"({"type": "not", "of": {"type": "or", )" + both + "}"), ElementsAre(0, 0, 0, 0, 0, 0, 1, 1));
}

/// The share of a shape's voxels in a region.
double share_in(const VoxelShape& shape, const std::string& region) {
    const std::vector<float> life =
        test::baked(shape, R"({"set": {"life": 1}, "where": )" + region + "}").scalars.at("life");
    return static_cast<double>(std::ranges::count(life, 1.F)) / static_cast<double>(life.size());
}

TEST(Regions, ColourNormalDepthAndNoiseHoldTheirShares) {
    const VoxelShape block = test::shape_of(test::block(Vec3i::all(40)));
    EXPECT_EQ(share_in(block, R"({"type": "depth", "min": 10})"), 0.125);
    EXPECT_EQ(
        share_in(test::baked(block, R"({"where": {"type": "box", "max": [0.25, 1, 1]}, "set": {"color": "#f02010"}})"),
                 R"({"type": "color", "color": "#ff1010"})"),
        0.25);
    for (const double coverage : {0.1, 0.5, 0.8}) {
        EXPECT_NEAR(share_in(block, fmt::format(R"({{"type": "noise", "size": 0.03, "coverage": {}}})", coverage)),
                    coverage, 0.03);
    }
    const VoxelShape ball = test::voxelized(test::mesh_of({test::sphere({}, 1, 40)}), 60);
    EXPECT_NEAR(share_in(ball, R"({"type": "normal", "direction": [1, 2, 0], "angle": 60})"), 0.25, 0.01);
}

TEST(Regions, AnotherVdbIsFittedOrLeftInPlace) {
    const test::Scratch scratch;
    VoxelShape fog = test::shape_of(test::block({1, 2, 1}));
    fog.scalars["density"] = {0, 1};
    fog.add("wind", Vec3{1, 2, 3});
    const std::string file =
        R"({"type": "vdb", "file": )" + to_text(scratch.write("fog.vdb", encode_shape(fog)).string());
    EXPECT_THAT(weights(file + "}"), ElementsAre(0, 1, 0, 0, 0, 0, 0, 0));
    EXPECT_THAT(weights(file + R"(, "fit": true})"), ElementsAre(0, 0, 0, 0, 1, 1, 1, 1));
    const std::vector<Vec3> push = column(R"({"force": )" + file + R"(, "strength": 2}})").vectors.at("force_linear");
    EXPECT_EQ(push[1], (Vec3{2, 4, 6}));
    EXPECT_EQ(push[5], Vec3{});
}

TEST(Bake, AStrokeCreatesAndErasesVoxelsWithoutMovingTheBounds) {
    const VoxelShape shape = column(R"(
        {"set": {"capacity": 9, "fade_radius": 0}},
        {"voxels": "create", "where": {"type": "stroke", "space": "model", "points": [[0, 7, 0], [0, 20, 0]], "radius": 0.5},
         "set": {"color": [1, 0, 0]}},
        {"voxels": "erase", "where": {"type": "box", "max": [1, 0.5, 1]}})");
    EXPECT_EQ(shape.voxels.size(), 17);
    EXPECT_EQ(shape.voxels.bounds().low.y, 4);
    const auto values = [&](int y) {
        return std::tuple(
            test::value_at<float>(shape, "density", {0, y, 0}), test::value_at<float>(shape, "capacity", {0, y, 0}),
            test::value_at<float>(shape, "fade_radius", {0, y, 0}), test::value_at<Vec3>(shape, "color", {0, y, 0}).y);
    };
    EXPECT_EQ(values(5), std::tuple(1.F, 9.F, 0.F, 1.F));
    EXPECT_EQ(values(20), std::tuple(1.F, 4.F, 0.9F, 0.F));
}

TEST(Bake, PatternsAndBlends) {
    const std::string graded =
        R"({"set": {"life": {"type": "gradient", "space": "model", "to": [0, 4, 0], "stops": [[0, 0], [1, 8]]}}})";
    const auto life_after = [&](const std::string& layer) { return column(graded + "," + layer).scalars.at("life"); };
    EXPECT_THAT(life_after("{}"), ElementsAre(0, 2, 4, 6, 8, 8, 8, 8));
    EXPECT_THAT(life_after(R"({"blend": "add", "set": {"life": -3}})"), ElementsAre(0, 0, 1, 3, 5, 5, 5, 5));
    EXPECT_THAT(life_after(R"({"blend": "multiply", "amount": 0.5, "set": {"life": 2}})"),
                ElementsAre(0, 3, 6, 9, 12, 12, 12, 12));
    EXPECT_THAT(life_after(R"({"blend": "mix", "set": {"life": 2}})"), ElementsAre(1, 2, 3, 4, 5, 5, 5, 5));
    EXPECT_THAT(life_after(R"({"set": {"life": {"type": "ramp", "grid": "life", "stops": [[2, 1], [6, 0]]}}})"),
                ElementsAre(1, 1, 0.5, 0, 0, 0, 0, 0));
    EXPECT_EQ(column(R"({"blend": "multiply", "set": {"fade_radius": 3}}, {"set": {"radius": 2}})")
                  .scalars.at("fade_radius")[0],
              6);
}

TEST(Bake, ANoiseValueIsSmoothAndSpreadOverItsStops) {
    const VoxelShape shape =
        test::baked(test::shape_of(test::block(Vec3i::all(40))),
                    R"({"set": {"life": {"type": "noise", "size": 0.15, "stops": [[0, 2], [1, 6]]}}})");
    const std::vector<float>& life = shape.scalars.at("life");
    for (const float limit : {2.F, 3.F, 4.F, 5.F, 6.01F}) {
        const auto below = std::ranges::count_if(life, [&](float value) { return value < limit; });
        EXPECT_NEAR(static_cast<double>(below) / static_cast<double>(life.size()), (limit - 2) / 4, 0.06);
    }
    double change = 0;
    for (const Vec3i cell : test::block({39, 40, 1})) {
        change += std::abs(test::value_at<float>(shape, "life", cell + Vec3i{1, 0, 0}) -
                           test::value_at<float>(shape, "life", cell));
    }
    // Unrelated values would differ by a third of the range.
    EXPECT_LT(change / (39 * 40), 4.0 / 6);
}

TEST(Forces, AVortexTurnsAboutItsAxisOrSpline) {
    const VoxelShape block = test::shape_of(test::block({5, 5, 5}));
    for (const std::string spine : {"", R"(, "points": [[0.5, 0, 0.5], [0.5, 0.5, 0.5], [0.5, 1, 0.5]])"}) {
        const VoxelShape shape =
            test::baked(block, R"({"force": {"type": "vortex", "strength": 2, "pull": 0.5, "lift": 3)" + spine + "}}");
        EXPECT_LT(length(test::value_at<Vec3>(shape, "force_linear", {2, 3, 4}) - Vec3{2, 6, -1}), 1e-5);
    }
}

TEST(Forces, CurlNoiseHasNoDivergence) {
    const VoxelShape shape = test::baked(test::shape_of(test::block(Vec3i::all(24))),
                                         R"({"force": {"type": "curl", "size": 16, "space": "voxels", "octaves": 1}})");
    double divergence = 0;
    double change = 0;
    for (const Vec3i cell : test::block(Vec3i::all(22))) {
        Vec3 slopes;
        for (int axis = 0; axis < 3; ++axis) {
            const auto at = [&](int side) {
                return test::value_at<Vec3>(shape, "force_linear", cell + Vec3i::all(1) + face_steps[2 * axis + side]);
            };
            slopes[axis] = at(1)[axis] - at(0)[axis];
        }
        divergence += std::abs(slopes.x + slopes.y + slopes.z);
        change += length(slopes);
    }
    EXPECT_LT(divergence, 0.05 * change);
}

TEST(Forces, FurPointsOutAndFlowRunsAlongAtItsSpeed) {
    const VoxelShape ball = test::voxelized(test::mesh_of({test::sphere({}, 1, 40)}), 41);
    EXPECT_NEAR(
        test::value_at<Vec3>(test::baked(ball, R"({"force": {"type": "normal"}})"), "force_linear", {40, 20, 20}).x, 10,
        0.01);
    const Particles particles = test::OneSystem(test::baked(ball, R"({"set": {"shimmer": 0, "capacity": 1},
        "force": {"type": "flow", "direction": [0, 1, 0], "speed": 4, "grip": 60}})"),
                                                test::plain_filling)
                                    .at(0.15);
    const Vec3 position = particles.position[ball.voxels.find({40, 20, 20})];
    ASSERT_GT(position.x, 0.9);
    EXPECT_LT(length(particles.velocity[ball.voxels.find({40, 20, 20})] * Vec3::all(41.F / 2) - Vec3{0, 4, 0}), 0.2);
}

TEST(Forces, FlowLeavesThinPartsTheirParticles) {
    // A ball with a rod three voxels thick on top.
    std::vector<Part> parts = test::box({-0.07F, 0.9F, -0.07F}, {0.07F, 2, 0.07F});
    parts.push_back(test::sphere({}, 1, 40));
    const VoxelShape shape = test::voxelized(test::mesh_of(parts), 60);
    const auto share_kept_in_the_rod = [&](int thin) {
        test::OneSystem stage(
            test::baked(
                shape, fmt::format(R"({{"set": {{"shimmer": 0, "life": 0}}, "force": {{"type": "flow", "thin": {}}}}})",
                                   thin)),
            test::plain_filling);
        const Particles before = stage.at(0);
        const auto after = test::index_by_id(stage.at(2));
        std::array<double, 2> counts{};
        for (std::size_t index = 0; index < before.size(); ++index) {
            counts[after.contains(before.id[index]) ? 1 : 0] += before.position.y[index] > 1.2 ? 1 : 0;
        }
        return counts[1] / (counts[0] + counts[1]);
    };
    EXPECT_LT(share_kept_in_the_rod(0), 0.4);
    EXPECT_GT(share_kept_in_the_rod(8), 0.9);
}

TEST(Recipe, IncludesOthersWithinARegionAndRefusesCycles) {
    EXPECT_THAT(column(R"({"include": "solid", "where": {"type": "box", "max": [1, 0.25, 1]}})").scalars.at("capacity"),
                ElementsAre(5, 5, 4, 4, 4, 4, 4, 4));
    const test::Scratch scratch;
    const Path first = scratch.write("a.json", R"({"include": "more/b.json"})");
    scratch.write("more/b.json", R"({"include": ["fur", "../a.json"]})");
    EXPECT_THAT(test::error_of([&] { read_recipe(first); }),
                HasSubstr("b.json:1:21: include[1]: the recipe includes itself"));
    EXPECT_THAT(test::error_of([&] { read_recipe("gost"); }), HasSubstr("did you mean \"ghost\"?"));
}

TEST(Recipe, EveryPresetIsBuiltInAndTheSameOnEveryMachine) {
    const VoxelShape ball = test::voxelized(test::mesh_of({test::sphere({}, 1, 12)}), 20);
    for (const auto& file : std::filesystem::directory_iterator(test::project_file("configs/recipes"))) {
        const std::string layer = R"({"include": ")" + file.path().stem().string() + "\"}";
        const VoxelShape expected = test::baked(ball, layer);
        EXPECT_GT(expected.grid_names().size(), 5);
        test::on_every_machine(
            [&](const std::string& machine) { EXPECT_TRUE(test::baked(ball, layer) == expected) << layer << machine; });
    }
}

TEST(Recipe, MistakesAreNamed) {
    const auto error_in = [](const char* layer) { return test::error_of([&] { column(layer); }); };
    EXPECT_THAT(error_in(R"({"force": {"type": "helx"}})"), HasSubstr("did you mean \"helix\"?"));
    EXPECT_THAT(error_in(R"({"force": {"type": "spiral", "axis": [0, 0, 0]}})"), HasSubstr("cannot be zero"));
    EXPECT_THAT(error_in(R"({"where": {"min": [0, 0, 0]}})"), HasSubstr("the key \"type\" is missing"));
    EXPECT_THAT(error_in(R"({"where": {"type": "box", "min": [2, 0, 0]}})"), HasSubstr("lies above"));
    EXPECT_THAT(error_in(R"({"set": {"capacity": -1}})"), HasSubstr("layers[0].set.capacity: -1 is too small"));
    EXPECT_THAT(test::error_of([] { test::settings<Recipe>(R"({"novelty": 1, "version": 99})"); }),
                HasSubstr("needs a newer Mote"));
}

}  // namespace
}  // namespace mote
