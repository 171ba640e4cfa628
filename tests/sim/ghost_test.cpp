// Shapes that meet solids, bend, morph and change in time.
#include <gtest/gtest.h>

#include "io/models/model_reader.h"
#include "io/vdb/vdb.h"
#include "support/meshes.h"
#include "support/scenes.h"

namespace mote {
namespace {

/// A block of 10 voxels a side, each 0.1 m, from the origin; red below and blue above.
std::string block_file(const test::Scratch& scratch) {
    VoxelShape shape = test::baked(test::shape_of(test::block(Vec3i::all(10))), R"(
        {"set": {"color": [1, 0, 0], "shimmer": 0, "life": 0.3, "transition": 1}},
        {"where": {"type": "half_space"}, "set": {"color": [0, 0, 1]}})");
    shape.model_from_index = Affine::translation(Vec3d::all(0.05)) * Affine::scaling(Vec3d::all(0.1));
    return R"("file": )" + to_text(scratch.write("block.vdb", encode_shape(shape)).string());
}

double colour_error(const Particles& particles) {
    double sum = 0;
    for (std::size_t index = 0; index < particles.size(); ++index) {
        sum += particles.alpha[index] *
               std::abs(particles.color.z[index] - (particles.position.y[index] > 0.5 ? 1.0 : 0.0));
    }
    return sum / static_cast<double>(particles.size());
}

TEST(Ghost, VoxelsInASolidAreOffWhileItIsThereAndStirredColoursSettle) {
    const test::Scratch scratch;
    test::Play play(R"("shapes": {"s": {)" + block_file(scratch) + R"(}},
        "objects": {"ball": {"type": "sphere", "radius": 0.25, "collide": {"restitution": 0}, "transform": {"position":
            {"keys": [[0.5, [0.5, -0.5, 0.5]], [1, [0.5, 0.5, 0.5]], [1.5, [0.5, 0.5, 0.5]], [2, [0.5, 1.5, 0.5]]]}}}},
        "systems": {"it": {"emitters": [{"type": "shape", "shape": "s"}],
                           "forces": [{"type": "wake", "object": "ball"}, {"type": "drag", "rate": 6}]}})");
    const auto within_the_ball = [](const Particles& particles) {
        int count = 0;
        for (std::size_t index = 0; index < particles.size(); ++index) {
            count += length(particles.position[index] - Vec3::all(0.5F)) < 0.25 ? 1 : 0;
        }
        return count;
    };
    EXPECT_EQ(colour_error(play.at(0.4)), 0);
    const double stirred = colour_error(play.at(1.1));
    EXPECT_EQ(within_the_ball(play.at(1.4)), 0);
    const Particles settled = play.at(6);
    EXPECT_GT(stirred, 0.02);
    EXPECT_LT(colour_error(settled), stirred / 100);
    EXPECT_GT(within_the_ball(settled), 240);
    EXPECT_LT(largest(settled.bounds().size()), 1.001);
}

TEST(Ghost, ARecipeStaysOnItsBodyPartAndFollowSetsTheTrail) {
    const Path file = test::project_file("samples/models/walker.glb");
    const auto walker = [&](double follow) {
        return test::Play(R"("shapes": {"s": {"resolution": 48, "mesh": )" + to_text(file.string()) +
                          R"(, "recipe": {"layers": [
            {"set": {"color": [0, 0, 0], "shimmer": 0, "life": 0.2, "transition": 0}},
            {"where": {"type": "box", "space": "model", "min": [0.05, -1, -1], "max": [1, 0.2, 1]}, "set": {"color": [1, 0, 0]}}]}}},
            "systems": {"it": {"emitters": [{"type": "shape", "shape": "s", "follow": )" +
                          std::to_string(follow) + "}]}}");
    };
    Report report;
    const Model model = *read_model(file, {}, report);
    const Mesh rest = model.pose(model.find_clip({}), 0);
    test::Play following = walker(1);
    const std::size_t at_first = following.at(0).size();
    for (const double time : {0.25, 0.75, 1.3}) {
        const Mesh posed = model.pose(model.find_clip({}), time - std::floor(time));
        Box foot;
        for (std::size_t vertex = 0; vertex < rest.parts[0].positions.size(); ++vertex) {
            if (const Vec3 position = rest.parts[0].positions[vertex]; position.x > 0.05 && position.y < 0.2) {
                foot.include(posed.parts[0].positions[vertex]);
            }
        }
        const Particles particles = following.at(time);
        Box red;
        for (std::size_t index = 0; index < particles.size(); ++index) {
            red.include(particles.color.x[index] > 0.5 ? Box{particles.position[index], particles.position[index]}
                                                       : Box{});
        }
        EXPECT_LT(largest(max(abs(red.low - foot.low), abs(red.high - foot.high))), 0.08) << time;
        EXPECT_LT(particles.size(), 1.02 * static_cast<double>(at_first));
    }
    const Particles smoky = walker(0).at(0.5);
    EXPECT_GT(smoky.size(), 1.5 * static_cast<double>(at_first));
    EXPECT_EQ(std::ranges::count(smoky.velocity.z, 0.F), smoky.size());
}

TEST(Ghost, MorphsIntoAnotherShapeWithTheSameParticles) {
    const test::Scratch scratch;
    test::Play play(R"("shapes": {"a": {)" + block_file(scratch) + R"(}, "b": {)" + block_file(scratch) + R"(,
            "transform": {"position": [10, 0, 0]}, "recipe": {"layers": [{"set": {"color": [0, 1, 0], "capacity": 6}}]}}},
        "systems": {"it": {"emitters": [{"type": "shape", "shape": "a", "morph": {"shape": "b", "start": 1, "duration": 2, "stagger": 0}}]}})");
    const Particles before = play.at(0.9);
    const Particles half_way = play.at(2);
    const Particles after = play.at(3.5);
    EXPECT_NEAR(half_way.bounds().center().x, 5.5, 0.01);
    EXPECT_NEAR(half_way.color.y[0], 0.5, 1e-4);
    EXPECT_NEAR(after.bounds().center().x, 10.5, 0.01);
    EXPECT_EQ(after.size(), 6000);
    const auto positions = test::index_by_id(after);
    // Neighbours stay neighbours. Paired at random, two points of this block would be 0.66 apart on average.
    double drift = 0;
    for (std::size_t index = 0; index < before.size(); ++index) {
        drift += length(after.position[positions.at(before.id[index])] - before.position[index] - Vec3{10, 0, 0});
    }
    EXPECT_LT(drift / static_cast<double>(before.size()), 0.15);
}

TEST(Ghost, KeepsItsMassAndChargeWhileItMorphs) {
    const test::Scratch scratch;
    const auto rise = [&](int mass, int charge) {
        test::Play play(fmt::format(R"("shapes": {{"a": {{{0}}}, "b": {{{0}}}}},
            "systems": {{"it": {{"forces": [{{"type": "lorentz", "electric": [0, 1, 0]}}],
                "emitters": [{{"type": "shape", "shape": "a", "mass": {1}, "charge": {2},
                               "morph": {{"shape": "b", "start": 0, "duration": 2, "stagger": 0}}}}]}}}})",
                                    block_file(scratch), mass, charge));
        return play.at(1).velocity.y[0];
    };
    const float neutral = rise(1, 0);
    EXPECT_GT(rise(1, 1) - neutral, 0.1);
    EXPECT_NEAR(rise(2, 1) - neutral, (rise(1, 1) - neutral) / 2, 1e-3);
}

TEST(Ghost, KeyedLayersRepaintEraseAndCreateAsTimePasses) {
    const test::Scratch scratch;
    test::Play play(R"("shapes": {"s": {)" + block_file(scratch) + R"(, "recipe": {"layers": [
            {"set": {"transition": 0, "color": {"keys": [[0, [0, 0, 0]], [1, [0, 1, 0]]]}}},
            {"voxels": "erase", "where": {"type": "half_space", "point": {"keys": [[1, [0, 1, 0]], [2, [0, 0.2, 0]]]}}},
            {"voxels": "create", "where": {"type": "box", "min": [-1, 0, 0], "max": {"keys": [[3, [-1, 1, 1]], [4, [0, 1, 1]]]}}}]}}},
        "systems": {"it": {"emitters": [{"type": "shape", "shape": "s"}]}})");
    EXPECT_EQ(play.at(0.5).color.y[0], 0.5);
    EXPECT_EQ(play.at(1).size(), 4000);
    EXPECT_EQ(play.at(2.5).size(), 800);
    EXPECT_NEAR(play.at(4).bounds().low.x, -1, 0.3);
    EXPECT_GT(play.at(4).size(), 4700);
}

TEST(Ghost, TwoShapesPushEachOthersParticles) {
    const test::Scratch scratch;
    test::Play play(R"("shapes": {"a": {)" + block_file(scratch) + R"(}, "b": {)" + block_file(scratch) + R"(,
            "transform": {"position": {"keys": [[0, [-1.5, 0, 0]], [1, [0.5, 0, 0]]]}}}},
        "systems": {"it": {"emitters": [{"type": "shape", "shape": "a"}], "forces": [{"type": "shape", "shape": "b", "strength": 0}]},
                    "other": {"emitters": [{"type": "shape", "shape": "b"}], "forces": [{"type": "shape", "shape": "a", "strength": 0}]}})");
    EXPECT_EQ(std::ranges::max(play.at(0.2).velocity.x), 0);
    EXPECT_NEAR(std::ranges::max(play.at(0.6).velocity.x), 2, 0.05);
    EXPECT_LT(std::ranges::min(play.at(0.6, "other").velocity.x), 0.1);
}

TEST(Ghost, AKeyedLayerIgnitesItFromTheTopDown) {
    const test::Scratch scratch;
    test::Play play(R"("shapes": {"s": {)" + block_file(scratch) + R"(, "recipe": {"layers": [
            {"where": {"type": "half_space", "point": {"keys": [[1, [0, 1.1, 0]], [2, [0, 0.6, 0]]]}},
             "set": {"color": [0, 1, 0], "transition": 0}, "force": {"type": "linear", "acceleration": [0, 50, 0]}}]}}},
        "systems": {"it": {"emitters": [{"type": "shape", "shape": "s"}]}})");
    EXPECT_EQ(std::ranges::max(play.at(1).velocity.y), 0);
    const Particles burning = play.at(2.5);
    EXPECT_GT(burning.bounds().high.y, 1.3);
    for (std::size_t index = 0; index < burning.size(); ++index) {
        if (const float height = burning.position.y[index]; height < 1) {
            ASSERT_EQ(burning.color.y[index], height < 0.6 ? 0 : 1) << height;
        }
    }
}

TEST(Ghost, AWalkerSweepsAlongTheParticlesInItsVoxelsAndCarriesAnEmitterOnItsFoot) {
    const std::string walker = R"("shapes": {"s": {"resolution": 32, "mesh": )" +
                               to_text(test::project_file("samples/models/walker.glb").string()) + "}}, ";
    test::Play play(walker + R"("systems": {
        "body": {"emitters": [{"type": "shape", "shape": "s"}]},
        "foot": {"emitters": [{"type": "point", "parent": "s", "position": [0.15, 0.05, 0], "rate": 1200, "speed": 0, "inherit": 1}]},
        "it": {"emitters": [{"type": "box", "size": [1, 2, 2], "position": [0, 1, 0], "burst": 100000, "speed": 0, "start": 0.1}],
               "forces": [{"type": "shape", "shape": "s", "strength": 0, "rate": 1e6}]}})");
    const double time = 0.1 + 1.0 / 120;
    const Particles body = play.at(time, "body");
    const auto moves_with_the_body = [&](const Particles& particles, std::size_t index) {
        for (std::size_t other = 0; other < body.size(); ++other) {
            if (length(body.position[other] - particles.position[index]) < 0.12 &&
                length(body.velocity[other] - particles.velocity[index]) < 0.3 * length(particles.velocity[index])) {
                return true;
            }
        }
        return false;
    };
    const Particles dust = play.at(time);
    int swept = 0;
    int matching = 0;
    for (std::size_t index = 0; index < dust.size(); ++index) {
        if (length(dust.velocity[index]) > 1) {
            ++swept;
            matching += moves_with_the_body(dust, index) ? 1 : 0;
        }
    }
    EXPECT_GT(swept, 100);
    EXPECT_GT(matching, 0.95 * swept);
    const Particles foot = play.at(time, "foot");
    EXPECT_TRUE(moves_with_the_body(foot, foot.size() - 1));
}

}  // namespace
}  // namespace mote
