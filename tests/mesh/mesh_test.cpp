#include <gmock/gmock.h>

#include "io/models/assets.h"
#include "math/random.h"
#include "mesh/model.h"
#include "mesh/winding.h"
#include "support/meshes.h"
#include "support/support.h"

namespace mote {
namespace {

TEST(Channel, CubicKeysReproduceACubic) {
    // t³ from 1 to 3, with its slopes.
    const Channel channel{0, Channel::Property::weights, Channel::Curve::cubic, {1, 3}, {99, 1, 3, 27, 27, 99}};
    EXPECT_NEAR(channel.at(1.7)[0], 1.7 * 1.7 * 1.7, 1e-12);
    EXPECT_EQ(channel.at(0)[0], 1);
    EXPECT_EQ(channel.at(5)[0], 27);
}

TEST(Channel, RotationsTurnSteadilyTheShortWay) {
    // To 120° about z, written with the sign that would go the long way.
    const Channel channel{
        0, Channel::Property::rotation, Channel::Curve::linear, {0, 1}, {0, 0, 0, 1, 0, 0, -std::sqrt(0.75), -0.5}};
    const std::vector<double> q = channel.at(0.25);
    EXPECT_LT(length(Quaternion{{q[0], q[1], q[2]}, q[3]}.rotation().x - Vec3d{std::sqrt(0.75), 0.5, 0}), 1e-6);
}

TEST(Channel, AStepKeptAsAFloatStillFallsOnItsTime) {
    const Channel channel{0, Channel::Property::weights, Channel::Curve::step, {0, 0.1F}, {1, 2}};
    EXPECT_EQ(channel.at(0.099)[0], 1);
    EXPECT_EQ(channel.at(0.1)[0], 2);
}

TEST(Winding, CountsSurfacesAndFallsAcrossAHole) {
    const Bvh balls(test::mesh_of({test::sphere({}, 1, 30), test::sphere({1, 0, 0}, 1, 30)}).corners());
    EXPECT_NEAR(WindingNumber(balls).at({0.5, 0, 0}), 2, 0.04);
    EXPECT_NEAR(WindingNumber(balls).at({-0.9, 0, 0}), 1, 0.04);
    EXPECT_NEAR(WindingNumber(balls).at({0, 1.1, 0}), 0, 0.04);
    std::vector<Part> open = test::box(Vec3::all(-1), Vec3::all(1));
    open.pop_back();
    const Bvh tree(test::mesh_of(open).corners());
    EXPECT_NEAR(WindingNumber(tree).at({}), 5.0 / 6, 1e-6);
}

TEST(Bvh, FindsTheDistanceToABox) {
    const Bvh tree(test::mesh_of(test::box(Vec3::all(-1), Vec3::all(1))).corners());
    Random random({}, 0);
    for (int trial = 0; trial < 500; ++trial) {
        const Vec3d point = 2 * random.in_cube().as<double>();
        const Vec3d beyond = abs(point) - Vec3d::all(1);
        ASSERT_NEAR(tree.nearest(point, 9).distance, largest(beyond) > 0 ? length(max(beyond, {})) : -largest(beyond),
                    1e-9);
    }
}

TEST(AssetFinder, LooksWhereAPersonWould) {
    const test::Scratch scratch;
    for (const char* name : {"kit/car/a.png", "kit/car/Maps/a.png", "kit/car/deep/er/b.png", "kit/Textures/c.png",
                             "kit/car/d e.PNG", "kit/car/f.png", "store/g.png", "kit/bus/h.png"}) {
        scratch.write(name, "x");
    }
    AssetFinder finder(scratch / "kit/car/car.obj", {scratch / "store"});
    const auto found = [&](const std::string& written) {
        const std::optional<Path> path = finder.find(written);
        return path ? path->lexically_normal().lexically_relative(scratch / "").string() : "nothing";
    };
    EXPECT_EQ(found("a.png"), "kit/car/a.png");
    EXPECT_EQ(found(R"(C:\Users\me\maps\A.png)"), "kit/car/Maps/a.png");
    EXPECT_EQ(found("/elsewhere/b.png"), "kit/car/deep/er/b.png");
    EXPECT_EQ(found("c.png"), "kit/Textures/c.png");
    EXPECT_EQ(found("file:///d%20e.png"), "kit/car/d e.PNG");
    EXPECT_EQ(found("f.psd"), "kit/car/f.png");
    EXPECT_EQ(found("g.png"), "store/g.png");
    EXPECT_EQ(found("h.png"), "nothing") << "another model's texture is no stand-in";
}

TEST(Model, AnAnimatedWeightOfAMorphTargetThatIsNotThereIsRefused) {
    Model model;
    model.nodes.emplace_back().weights = {0};
    model.clips.emplace_back().weights.push_back({.node = 0, .target = 0});
    EXPECT_EQ(test::error_of([&] { model.validate(); }), "no error");
    model.clips[0].weights[0].target = 1;
    EXPECT_EQ(test::error_of([&] { model.validate(); }),
              "an animation sets the weight of a morph target that its node lacks");
}

TEST(WindingNumber, APacketHasTheBitsOfItsSinglePoints) {
    Random random(RandomKey{4}, 0);
    const auto point = [&] { return Vec3{random.uniform(), random.uniform(), random.uniform()}; };
    std::vector<Corners> soup;
    while (soup.size() < 300) {
        const Vec3 at = point();
        soup.push_back({at, at + 0.1F * point(), at + 0.1F * point()});
    }
    const Bvh tree(soup);
    const WindingNumber winding(tree);
    std::vector<Vec3d> points(37);
    std::ranges::generate(points, [&] { return point().as<double>(); });
    std::vector<double> single(points.size());
    std::ranges::transform(points, single.begin(), [&](Vec3d one) { return winding.at(one); });
    test::on_every_machine([&](const std::string& machine) {
        std::vector<double> together(points.size());
        winding.at(points, together);
        EXPECT_EQ(together, single) << machine;
    });
}

}  // namespace
}  // namespace mote
