#include <gtest/gtest.h>

#include <set>

#include "fluid/solver/dust_grid.h"
#include "math/random.h"
#include "particles/octree.h"
#include "support/pictures.h"

namespace mote {
namespace {

struct Spread {
    double total = 0;
    Vec3d center;
    Vec3d variance;
    float maximum = 0;

    explicit Spread(const DustGrid& grid) {
        const VoxelShape shape = grid.snapshot();
        auto density = shape.find<float>("density")->begin();
        for (const Vec3i cell : shape.voxels.cells()) {
            maximum = std::max(maximum, *density);
            total += *density;
            center += double{*density} * cell.as<double>();
            variance += double{*density++} * cell.as<double>() * cell.as<double>();
        }
        center = center / total;
        variance = variance / total - center * center;
    }
};

TEST(DustGrid, APuffSpreadsDriftsAndFadesAsDiffusionDoes) {
    DustGrid grid;
    grid.add({-3, 100, 7}, 1e5F);
    for (int step = 0; step < 20; ++step) {
        grid.advance({.diffusion = 3, .fade = 0.25F, .drift = {4, 0, 0}}, 0.1F);
    }
    const Spread spread(grid);
    EXPECT_NEAR(spread.total, 1e5 * std::exp(-0.5), 10);
    EXPECT_LT(length(spread.center - Vec3d{5, 100, 7}), 0.01);
    EXPECT_NEAR(spread.variance.y, 2 * 3 * 2, 0.05);
    EXPECT_NEAR(spread.variance.z, 2 * 3 * 2, 0.05);
}

TEST(DustGrid, IsStableAtAnyRateAndLosesNoneToTheGround) {
    for (const float diffusion : {0.1F, 30.F, 1e9F}) {
        DustGrid grid;
        grid.add({0, 0, 0}, 1e6F);
        float maximum = 1e6F;
        for (int step = 0; step < 3; ++step) {
            grid.advance({.diffusion = diffusion, .drift = {0, -diffusion, 0}}, 1);
            const Spread spread(grid);
            EXPECT_LT(spread.maximum, std::exchange(maximum, spread.maximum));
            EXPECT_NEAR(spread.total, 1e6, 500);
        }
    }
}

TEST(DustGrid, KeepsOnlyTheBricksThatHoldDust) {
    DustGrid grid;
    // The corners of a square kilometre, at half a metre.
    for (const Vec3 position : {Vec3{-996, 3, -996}, {996, 3, -996}, {-996, 3, 996}, {996, 3, 996}}) {
        grid.add(position, 1);
    }
    grid.advance({.diffusion = 0.1F}, 1);
    EXPECT_EQ(grid.brick_count(), 4);
    grid.advance({.fade = 20}, 1);
    grid.advance({}, 1);
    EXPECT_EQ(grid.brick_count(), 0);
}

double hidden_by(const Particles& cells) {
    double area = 0;
    for (std::size_t index = 0; index < cells.size(); ++index) {
        area -= std::log1p(-double{cells.alpha[index]}) * cells.radius[index] * cells.radius[index];
    }
    return area;
}

TEST(Octree, ItsOrderIsThatOfASortByDepthFromAnySide) {
    Particles dust = test::dust({100, 3, -200}, {30, 6, 30}, 0.01F, 2000);
    Random random({2}, 0);
    std::ranges::generate(dust.age, [&] { return 5 * random.uniform(); });
    const Octree octree({}, dust);
    for (const Vec3 ahead : {Vec3{0, 0, -1}, random.direction(), random.direction(), random.direction()}) {
        const Particles cells = octree.far_to_near(ahead);
        std::vector<double> depths(cells.size());
        for (std::size_t index = 0; index < cells.size(); ++index) {
            depths[index] = dot(cells.position[index].as<double>(), ahead.as<double>());
        }
        std::vector<double> sorted = depths;
        std::ranges::sort(sorted, std::greater{});
        EXPECT_GT(depths.size(), 4000);
        EXPECT_EQ(depths, sorted);
        EXPECT_EQ(std::set(cells.id.begin(), cells.id.end()).size(), cells.size());
    }
}

TEST(Octree, OlderDustIsInLargerCellsAndNoCellPops) {
    std::map<std::uint32_t, float> before;
    std::vector<float> radii;
    for (int moment = 0; moment <= 2000; ++moment) {
        const float age = static_cast<float>(moment) / 500;
        Particles one;
        test::add(one, {0.9F * age, 1 + 0.3F * age, -0.2F * age}, 0.5F, {{1, 1, 1}, 0.4F});
        one.age[0] = age;
        const Particles cells = Octree({}, one).far_to_near({0, 0, -1});
        ASSERT_NEAR(hidden_by(cells), 0.1, 1e-3);
        std::map<std::uint32_t, float> now;
        for (std::size_t index = 0; index < cells.size(); ++index) {
            now[cells.id[index]] = cells.alpha[index];
            before[cells.id[index]] -= cells.alpha[index];
        }
        for (const auto& [id, change] : before) {
            ASSERT_TRUE(moment == 0 || std::abs(change) < 0.004F) << age;
        }
        before = now;
        radii.push_back(std::ranges::min(cells.radius));
    }
    // At depth 12 a kilometre has cells of 0.25 m. After 4 s they have grown by 2 m, to between 2 and 4 m.
    EXPECT_FLOAT_EQ(radii.front(), 1.6F * 0.25F);
    EXPECT_FLOAT_EQ(radii.back(), 1.6F * 2);
}

}  // namespace
}  // namespace mote
