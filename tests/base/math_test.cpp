#include "math/math.h"

#include <gtest/gtest.h>

#include "math/affine.h"
#include "math/color.h"
#include "math/random.h"
#include "math/spline.h"
#include "simd/column.h"
#include "support/support.h"

namespace mote {
namespace {

TEST(Math, SineAndCosineMatchLibm) {
    for (int step = -20000; step <= 20000; ++step) {
        const float degrees = static_cast<float>(step) * 0.0713F;
        const double radians = degrees * std::numbers::pi / 180;
        ASSERT_NEAR(sin_cos_degrees(degrees).sin, std::sin(radians), 2e-7) << degrees;
        ASSERT_NEAR(sin_cos_degrees(degrees).cos, std::cos(radians), 2e-7) << degrees;
    }
    EXPECT_EQ(sin_cos_degrees(-270).sin, 1);
    EXPECT_EQ(sin_cos_degrees(450).cos, 0);
}

TEST(Math, ExponentialAndLogarithmMatchLibm) {
    for (int step = -8000; step <= 8000; ++step) {
        const float x = static_cast<float>(step) / 100;
        ASSERT_NEAR(exponential(x) / std::exp(double{x}), 1, 3e-7) << x;
        const auto y = static_cast<float>(std::exp(x));
        ASSERT_NEAR(logarithm(y), std::log(double{y}), 2e-7 * std::max(1.F, std::abs(x))) << y;
    }
    EXPECT_EQ(exponential(0), 1);
    EXPECT_EQ(power(0, 2), 0);
}

TEST(Math, AnglesMatchLibm) {
    for (int step = -1799; step <= 1800; ++step) {
        const double radians = step * std::numbers::pi / 1800;
        ASSERT_NEAR(angle_degrees(static_cast<float>(3 * std::sin(radians)), static_cast<float>(3 * std::cos(radians))),
                    step / 10.0, 2e-5);
    }
    EXPECT_EQ(angle_degrees(0, 0), 0);
}

TEST(Spline, FollowsTheCubicBasisAndMeetsItsEnds) {
    const std::vector<Vec3> points = sample_b_spline(std::vector<Vec3>{{0, 0, 0}, {1, 6, 0}, {2, 0, 0}}, 4);
    EXPECT_EQ(points.front(), Vec3{});
    EXPECT_EQ(points[4], (Vec3{1, 4, 0}));
    EXPECT_EQ(points.back(), (Vec3{2, 0, 0}));
}

TEST(Color, SrgbFollowsTheStandard) {
    EXPECT_NEAR(linear_from_srgb(0.5F), 0.2140411, 1e-6);
    EXPECT_NEAR(linear_from_srgb(0.02F), 0.02 / 12.92, 1e-9);
    EXPECT_EQ(linear_from_srgb(1.F), 1);
    EXPECT_NEAR(srgb_from_linear(0.18F), 0.4613561, 1e-6);
}

TEST(Affine, RotatesRightHandedAboutXThenYThenZ) {
    EXPECT_EQ(Affine::rotation({0, 1, 0}, 90).vector(Vec3{0, 0, 1}), (Vec3{1, 0, 0}));
    EXPECT_EQ(Affine::euler_rotation({90, 90, 0}).vector(Vec3{0, 1, 0}), (Vec3{1, 0, 0}));
}

TEST(Affine, InvertsAndKeepsNormalsOutsideThroughAMirror) {
    const Affine map =
        Affine::translation({1, 2, 3}) * Affine::euler_rotation({10, 20, 30}) * Affine::scaling({-2, 3, 4});
    EXPECT_LT(length(map.inverse().point(map.point(Vec3d{5, 6, 7})) - Vec3d{5, 6, 7}), 1e-12);
    EXPECT_EQ(Affine::scaling({-2, 1, 1}).normal({1, 0, 0}), (Vec3{-1, 0, 0}));
    EXPECT_NEAR(dot(map.normal(normalized(Vec3{1, 1, 0})), map.vector(Vec3{1, -1, 0})), 0, 1e-6);
}

TEST(Random, IsPhiloxWithItsPublishedAnswer) {
    Random random({0}, 0);
    EXPECT_EQ(random.bits(), 0x6627e8d5U);
    EXPECT_EQ(random.bits(), 0xe169c58dU);
}

TEST(Random, DirectionsAreUniformOverItems) {
    std::vector<int> counts(64);
    for (std::uint64_t item = 0; item < 64000; ++item) {
        const Vec3 direction = Random(RandomKey{3}.child("a"), item).direction();
        ASSERT_NEAR(length(direction), 1, 1e-5);
        const int band = std::min(7, static_cast<int>(4 * (direction.y + 1)));
        const int sector = std::min(7, static_cast<int>(4 * (std::atan2(direction.x, direction.z) / pi + 1)));
        ++counts[8 * band + sector];
    }
    EXPECT_LT(test::chi_square_excess(counts), 4);
}

TEST(Column, GrowingHidesWhatKernelsLeftInThePadding) {
    Column<float> column(3, 1);
    column.data()[3] = 99;
    column.resize(5, 2);
    EXPECT_EQ(std::vector(column.begin(), column.end()), (std::vector<float>{1, 1, 1, 2, 2}));
}

}  // namespace
}  // namespace mote
