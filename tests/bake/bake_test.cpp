#include "bake/bake.h"

#include <gmock/gmock.h>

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
