#include <gmock/gmock.h>

#include <numeric>

#include "render/sprites/local_shape.h"
#include "support/pictures.h"
#include "support/support.h"

namespace mote {
namespace {

using namespace test;

Image multiplied(const Particles& particles, int count, const std::string& more = "") {
    return draw(flat_frame_of({{&particles, look_of(fmt::format(R"("multiply": {}{})", count, more))}}));
}

/// The standard deviation of the alpha over its mean, near the middle of the picture.
double grain_of(const Image& image) {
    constexpr int reach = 20;
    const double mean = mean_at(image, {}, reach).alpha;
    double squares = 0;
    for (int pixel = 0; pixel < 4 * reach * reach; ++pixel) {
        const double alpha = image.at(75 - reach + pixel % (2 * reach), 50 - reach + pixel / (2 * reach)).alpha;
        squares += (alpha - mean) * (alpha - mean);
    }
    return std::sqrt(squares) / (2 * reach) / mean;
}

TEST(Multiply, CovariancesAreThoseOfASearchThroughAllPoints) {
    Particles cloud = dust({}, {30, 20, 3}, 0.01F, 1003);
    cloud.position.set(5, {1e4F, 0, 0});
    cloud.position.set(6, Vec3::all(NAN));
    const SymmetricColumns found = local_covariances(cloud.position);
    EXPECT_EQ(found.diagonal[6], Vec3{});
    for (std::size_t index = 7; index < cloud.size(); ++index) {
        std::vector<Vec3d> offsets;
        for (std::size_t other = 0; other < cloud.size(); other += other == 5 ? 2 : 1) {
            offsets.push_back((cloud.position[other] - cloud.position[index]).as<double>());
        }
        std::ranges::sort(offsets, {}, length<double>);
        double total = 0;
        Vec3d sum;
        Vec3d moments;  // xx, zz and xy.
        for (const Vec3d offset : std::span(offsets).first(15)) {
            const double weight = std::pow(1 - dot(offset, offset) / dot(offsets[15], offsets[15]), 2);
            total += weight;
            sum += weight * offset;
            moments += weight * Vec3d{offset.x * offset.x, offset.z * offset.z, offset.x * offset.y};
        }
        const Vec3d mean = sum / total;
        const Vec3d expected = moments / total - Vec3d{mean.x * mean.x, mean.z * mean.z, mean.x * mean.y};
        const Vec3 actual{found.diagonal.x[index], found.diagonal.z[index], found.off_diagonal.z[index]};
        ASSERT_LT(length(actual.as<double>() - expected), 1e-4) << index;
    }
}

TEST(Multiply, KeepsTheTotalOpacityAndSmoothsTheGrain) {
    const Particles cloud = dust({}, {60, 60, 4}, 0.005F, 3000);
    for (const std::string look : {"", R"(, "type": "point")"}) {
        const Image plain = multiplied(cloud, 1, look + R"(, "opacity": 0.05)");
        const Image fine = multiplied(cloud, 60, look + R"(, "opacity": 0.05)");
        EXPECT_NEAR(Moments(fine).total / Moments(plain).total, 1, 0.02);
        EXPECT_LT(grain_of(fine), grain_of(plain) / 2);
    }
}

TEST(Multiply, ATiltedSheetSeenEdgeOnStaysSharp) {
    Particles sheet = dust({}, {60, 1, 60}, 0.01F, 400);
    for (std::size_t index = 0; index < sheet.size(); ++index) {
        sheet.position.y[index] = sheet.position.x[index] / 2;
    }
    const Image image = multiplied(sheet, 200);
    double near = 0;
    for (int x = 0; x < image.size.x; ++x) {
        for (int y = 0; y < image.size.y; ++y) {
            near += std::abs(49.5 - y - (x - 74.5) / 2) < 1.6 ? image.at(x, y).alpha : 0;
        }
    }
    // The particles are 3 pixels apart, and their copies reach that far within the sheet.
    EXPECT_GT(near / Moments(image).total, 0.97);
    EXPECT_GT(Moments(image).variance.x, Moments(multiplied(sheet, 1)).variance.x + 3);
}

TEST(Multiply, CopiesFollowASlowlySwirlingCloudWhateverItsOrder) {
    const Particles cloud = dust({}, {60, 60, 4}, 0.05F, 2000);
    std::vector<std::uint32_t> reversed(cloud.size());
    std::iota(reversed.rbegin(), reversed.rend(), 0);
    Particles moved = cloud.subset(reversed);
    for (std::size_t index = 0; index < moved.size(); ++index) {
        moved.position.x[index] += 0.01F * std::sin(moved.position.y[index] / 5);
    }
    const Image before = multiplied(cloud, 8);
    Particles renumbered = cloud;
    std::ranges::for_each(renumbered.id, [](std::uint32_t& id) { id += 5000; });
    EXPECT_LT(largest_difference(multiplied(moved, 8), before),
              largest_difference(multiplied(renumbered, 8), before) / 15);
}

TEST(Multiply, ShadowsItselfByBeersLawAndIsTheSameOnEveryMachine) {
    const Particles cloud = dust({}, {60, 60, 100}, 0.05F, 150'000);
    Frame frame = flat_frame_of({{&cloud}});
    frame.lamps = lamps(R"({"type": "sun", "direction": [1, 0, 0]})");
    frame.layers[0].look = look_of(R"("multiply": 10, "opacity": 0.01)");
    const Image fine = draw(frame);
    for (const int x : {-20, 0, 20}) {
        const Rgba seen = mean_at(fine, {x, 0}, 6);
        EXPECT_NEAR(-std::log(seen.color.x / seen.alpha), 0.05 * (x + 30), 0.25) << x;
    }
    frame.layers[0].look = look_of(R"("multiply": 3)");
    const Image first = draw(frame);
    on_every_machine([&](const std::string& machine) { EXPECT_TRUE(draw(frame) == first) << machine; });
}

TEST(Multiply, TakesOneParticleAndManyInOnePlace) {
    for (const int count : {1, 2, 100}) {
        Particles some;
        for (int index = 0; index < count; ++index) {
            add(some, {}, 10, {{1, 1, 1}, 1e-4F});
        }
        const Moments plain(multiplied(some, 1));
        const Moments fine(multiplied(some, 1000));
        EXPECT_NEAR(fine.total / plain.total, 1, 0.02);
        EXPECT_NEAR(fine.variance.x / plain.variance.x, 1, 0.12);
    }
}

}  // namespace
}  // namespace mote
