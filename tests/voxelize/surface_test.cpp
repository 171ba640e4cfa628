#include "voxelize/surface.h"

#include <gmock/gmock.h>

#include "math/random.h"
#include "support/meshes.h"
#include "support/support.h"

namespace mote {
namespace {

using test::leaks;
using test::mesh_of;
using test::quad;
using test::value_at;
using test::voxelized;

/// The separating-axis test of Akenine-Möller: another way to the same answer.
bool overlaps(const std::array<Vec3d, 3>& triangle, Vec3i cell, double half_side) {
    std::vector<Vec3d> axes{
        {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, cross(triangle[1] - triangle[0], triangle[2] - triangle[0])};
    for (int index = 0; index < 9; ++index) {
        axes.push_back(cross(axes[index / 3], triangle[(index + 1) % 3] - triangle[index % 3]));
    }
    return std::ranges::none_of(axes, [&](Vec3d axis) {
        const auto along = [&](int corner) {
            return dot(triangle[corner] - cell.as<double>() - Vec3d::all(0.5), axis);
        };
        const double reach = half_side * dot(abs(axis), Vec3d::all(1));
        return std::min({along(0), along(1), along(2)}) > reach || std::max({along(0), along(1), along(2)}) < -reach;
    });
}

Mesh textured_square(Vec2i size, const std::vector<Rgba>& pixels, float repeats = 1) {
    Mesh mesh = mesh_of({quad({}, {1, 0, 0}, {0, 1, 0})});
    mesh.materials[0].color_map = {std::make_shared<Texture>(size, pixels), {}, {{repeats, 0}, {0, repeats}}};
    return mesh;
}

TEST(Surface, ACubeIsItsShellWhereverItStands) {
    for (const float offset : {0.F, 0.1F, -37.3F}) {
        for (const int side : {1, 2, 8, 70}) {
            const VoxelShape shape = voxelized(mesh_of(test::box(Vec3::all(offset), Vec3::all(offset + 0.7F))), side);
            const int inner = std::max(side - 2, 0);
            EXPECT_EQ(shape.voxels.size(), side * side * side - inner * inner * inner);
            EXPECT_EQ(shape.voxels.bounds().high, Vec3i::all(side - 1));
            EXPECT_NEAR(shape.bounds().low.x, offset, 1e-6);
        }
    }
}

TEST(Surface, AVoxelSizePutsTheLatticeAtTheOrigin) {
    const Mesh mesh = mesh_of(test::box({-0.3F, 0.1F, 0.25F}, {0.3F, 0.7F, 0.55F}));
    const VoxelShape shape = voxelize_surface(mesh, Lattice(mesh.bounds(), 0, 0.1));
    EXPECT_EQ(shape.voxels.bounds().low, (Vec3i{-3, 1, 2}));
    EXPECT_EQ(shape.voxels.bounds().high, (Vec3i{2, 6, 5}));
    EXPECT_EQ(shape.model_from_index.origin, Vec3d::all(0.05));
}

TEST(Surface, FlatFacesAndThoseInAWallAreOneVoxelThick) {
    EXPECT_EQ(voxelized(mesh_of({quad({}, {0, 0, 1}, {1, 0, 0})}), 16).voxels.size(), 256);
    const VoxelShape shelves =
        voxelized(mesh_of({quad({}, {0, 0, 1}, {1, 0, 0}), quad({0, 0.5F, 0}, {0, 0, 1}, {1, 0, 0}),
                           quad({0, 1, 0}, {0, 0, 1}, {1, 0, 0})}),
                  8);
    EXPECT_EQ(shelves.voxels.size(), 3 * 64);
    EXPECT_EQ(value_at<Vec3>(shelves, "normal", {4, 3, 4}), (Vec3{0, 1, 0}));
}

TEST(Surface, RandomTrianglesMatchTheSeparatingAxisTest) {
    for (std::uint64_t seed = 0; seed < 12; ++seed) {
        Random random({seed}, 0);
        const Part part{.positions = {random.in_cube(), random.in_cube(), random.in_cube()}, .triangles = {{0, 1, 2}}};
        const Mesh mesh = mesh_of({part});
        const Lattice lattice(mesh.bounds(), 20, {});
        const VoxelSet voxels = voxelize_surface(mesh, lattice).voxels;
        const std::array corners{lattice.position_of(part.positions[0]), lattice.position_of(part.positions[1]),
                                 lattice.position_of(part.positions[2])};
        for (const Vec3i cell : test::block(Vec3i::all(21))) {
            const bool is_active = voxels.find(cell) != VoxelSet::none;
            ASSERT_TRUE(is_active ? overlaps(corners, cell, 0.5 + 1e-9) : !overlaps(corners, cell, 0.5 - 1e-4));
        }
    }
}

TEST(Surface, ClosedMeshesHaveNoHoles) {
    const VoxelShape ball = voxelized(mesh_of({test::sphere({}, 1, 40)}), 33);
    EXPECT_FALSE(leaks(ball.voxels, Vec3i::all(16)));
    // A surface of random slope enters 3/2 cells for each unit of area.
    EXPECT_NEAR(static_cast<double>(ball.voxels.size()), 1.5 * std::numbers::pi * 33 * 33, 120);
    EXPECT_GT(value_at<Vec3>(ball, "normal", {32, 16, 16}).x, 0.999);

    // Its faces run exactly through the lattice's edges and corners.
    std::vector<Part> diamond = test::box(Vec3::all(-1), Vec3::all(1));
    for (Part& face : diamond) {
        face.transform({{1, 1, 0}, {-1, 1, 0}, {0, 0, 2}});
    }
    EXPECT_FALSE(leaks(voxelized(mesh_of(diamond), 16).voxels, Vec3i::all(8)));
    diamond.pop_back();
    EXPECT_TRUE(leaks(voxelized(mesh_of(diamond), 16).voxels, Vec3i::all(8)));
}

TEST(Surface, ColourIsWeightedByAreaNotByTriangle) {
    Mesh mesh = mesh_of({quad({}, {0.75F, 0, 0}, {0, 1, 0})});
    mesh.materials = {{.color = {{1, 0, 0}, 1}}, {.color = {{0, 0, 1}, 1}}};
    for (int strip = 0; strip < 8; ++strip) {
        mesh.parts.push_back(quad({0.75F, static_cast<float>(strip) / 8, 0}, {0.25F, 0, 0}, {0, 0.125F, 0}));
        mesh.parts.back().material = 1;
    }
    EXPECT_EQ(value_at<Vec3>(voxelized(mesh, 1), "color", {}), (Vec3{0.75F, 0, 0.25F}));
}

TEST(Surface, MaterialTextureAndVertexColourMultiply) {
    Mesh mesh = textured_square({1, 1}, {{{0.5F, 1, 1}, 1}});
    mesh.materials[0].color = {{0.5F, 0.2F, 1}, 0.5F};
    mesh.parts[0].colors = {{{1, 1, 0}, 1}, opaque_white, opaque_white, {{1, 1, 0}, 1}};
    const VoxelShape shape = voxelized(mesh, 4);
    EXPECT_LT(length(value_at<Vec3>(shape, "color", {1, 2, 0}) - Vec3{0.25F, 0.2F, 0.375F}), 1e-5);
    EXPECT_FLOAT_EQ(value_at<float>(shape, "density", {1, 2, 0}), 0.5);
}

TEST(Surface, FineTexturesAverageAtEveryScale) {
    std::vector<Rgba> stripes(64, {{}, 1});
    for (std::size_t texel = 0; texel < stripes.size(); texel += 4) {
        stripes[texel] = opaque_white;
    }
    for (const float repeats : {0.5F, 1.F, 3.F, 100.F, 10000.F}) {
        const VoxelShape shape = voxelized(textured_square({64, 1}, stripes, repeats), 8);
        for (const Vec3 color : shape.vectors.at("color")) {
            ASSERT_NEAR(color.x, 0.25, 0.02) << repeats;
        }
    }
}

TEST(Surface, WhatIsInvisibleLeavesNoVoxelAndNoColour) {
    Mesh mesh = textured_square({2, 1}, {{{1, 0, 0}, 0}, {{0, 1, 0}, 1}});
    mesh.materials[0].color_map.sampler.nearest = true;
    const VoxelShape shape = voxelized(mesh, 4);
    EXPECT_EQ(shape.voxels.size(), 8);
    EXPECT_EQ(value_at<Vec3>(voxelized(mesh, 1), "color", {}), (Vec3{0, 1, 0}));
}

TEST(Surface, WorkFollowsTheSurfaceAndNotTheCube) {
    const float size = 1.F / 1024;
    const Mesh mesh = mesh_of({quad({}, {size, 0, 0}, {0, size, 0}), quad({1, 1, 1}, {-size, 0, 0}, {0, -size, 0})});
    EXPECT_EQ(voxelized(mesh, 16384).voxels.size(), 2 * 16 * 16);
}

TEST(Lattice, SaysHowToMendATinyModel) {
    EXPECT_THAT(test::error_of([] { Lattice({{}, Vec3::all(0.001F)}, 128, {}); }), testing::HasSubstr("--scale"));
}

}  // namespace
}  // namespace mote
