// Neighbours, sand and liquid. tests/end_to_end holds them to experiments.
#include <gtest/gtest.h>

#include <random>

#include "collision/neighbor_grid.h"
#include "sim/machines.h"
#include "volume/particle_surface.h"

namespace mote {
namespace {

TEST(NeighborGrid, FindsWhatBruteForceDoesAmongStrays) {
    std::minstd_rand random(7);
    const auto coordinate = [&] { return static_cast<float>(random() % 1000) / 1000; };
    Column3 points;
    points.resize(600);
    for (std::size_t index = 0; index < points.size(); ++index) {
        const float far = index % 50 < 2 ? 1e4F : 0;
        points.set(index, {coordinate() + far, coordinate(), coordinate() - far});
    }
    constexpr float radius = 0.17F;
    NeighborGrid grid;
    grid.build(points, radius);
    for (std::size_t index = 0; index < points.size(); ++index) {
        std::vector<std::uint32_t> expected;
        for (std::uint32_t other = 0; other < points.size(); ++other) {
            if (length(points[other] - points[index]) <= radius) {
                expected.push_back(other);
            }
        }
        std::vector<std::uint32_t> found;
        grid.find_near(points[index], found);
        ASSERT_EQ(found, expected) << index;
    }
}

/// A block that falls on a ball and a floor, is let go from the top down, and is joined by short-lived strays.
std::string poured(const std::string& matter) {
    return R"("version": 2, "timeline": {"step_rate": 60},
        "objects": {"floor": {"type": "plane", "collide": {}}, "ball": {"type": "sphere", "radius": 0.05, "collide": {}}},
        "systems": {"it": {"forces": [{"type": "gravity"}], "matter": )" +
           matter + R"(, "emitters": [
            {"type": "box", "size": [0.16, 0.12, 0.16], "position": [0, 0.12, 0], "spacing": 0.02,
             "release": {"expr": "position.y > 0.15 - time"}},
            {"type": "point", "position": [0.2, 0.1, 0], "rate": 90, "cone": 180, "life": 0.1, "radius": 0.01}]}})";
}

TEST(Matter, SandIsTheSameOnEveryMachine) {
    test::expect_same_bytes_everywhere(poured(R"({"type": "sand", "cohesion": 0.05})"), 0.2, 384);
}

TEST(Matter, LiquidIsTheSameOnEveryMachine) {
    test::expect_same_bytes_everywhere(poured(R"({"type": "liquid", "viscosity": 1, "surface_tension": 0.5})"), 0.15,
                                       384);
}

TEST(ParticleSurface, EnclosesTheVolumeOfABlock) {
    std::vector<LiquidParticle> particles;
    for (int index = 0; index < 4096; ++index) {
        const Vec3i cell{index % 16, index / 16 % 16, index / 256};
        particles.push_back({cell.as<float>() / 16.F, 1.F / 32, {1, 1, 1}, {}});
    }
    const Part part = surface_around(particles, {}).part;
    double volume = 0;
    for (const auto& triangle : part.triangles) {
        volume += dot(part.positions[triangle[0]], cross(part.positions[triangle[1]], part.positions[triangle[2]])) / 6;
    }
    EXPECT_NEAR(volume, 1, 0.08);
}

TEST(ParticleSurface, TakesTheColourOfParticlesThatOverlap) {
    std::vector<LiquidParticle> particles;
    for (int index = 0; index < 27000; ++index) {
        const Vec3i cell{index % 30, index / 30 % 30, index / 900};
        particles.push_back({cell.as<float>() / 30.F, 1.5F / 60, {1, 0.5F, 0}, {}});
    }
    const Part part = surface_around(particles, {.voxel_size = 0.043F, .smoothing = 2}).part;
    ASSERT_FALSE(part.colors.empty());
    for (const Rgba color : part.colors) {
        ASSERT_NEAR(color.color.x, 1, 1e-3);
    }
}

}  // namespace
}  // namespace mote
