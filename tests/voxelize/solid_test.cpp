#include "voxelize/solid.h"

#include <gtest/gtest.h>

#include "support/meshes.h"
#include "support/support.h"
#include "voxelize/surface.h"

namespace mote {
namespace {

using test::mesh_of;

VoxelShape solid_of(const Mesh& mesh, int resolution) {
    const Lattice lattice(mesh.bounds(), resolution, {});
    const VoxelShape surface = voxelize_surface(mesh, lattice);
    const Solid solid(mesh, lattice, surface.voxels);
    VoxelShape shape = solid.filled(surface).expanded();
    shape.sdf = solid.distance_band();
    return shape;
}

std::size_t count(const std::vector<Part>& parts, int resolution) {
    return solid_of(mesh_of(parts), resolution).voxels.size();
}

std::vector<Part> cube(float low, float high) {
    return test::box(Vec3::all(low), Vec3::all(high));
}

std::vector<Part> inside_out(std::vector<Part> parts) {
    for (Part& part : parts) {
        for (Triangle& triangle : part.triangles) {
            std::swap(triangle[0], triangle[1]);
        }
    }
    return parts;
}

std::vector<Part> operator+(std::vector<Part> a, const std::vector<Part>& b) {
    a.insert(a.end(), b.begin(), b.end());
    return a;
}

TEST(Solid, ACubeIsFullHoweverItsFacesAreWound) {
    const std::vector<Part> faces = cube(0, 1);
    EXPECT_EQ(count(faces, 8), 512);
    EXPECT_EQ(count(faces, 50), 125'000);
    EXPECT_EQ(count(inside_out(faces), 20), 8000);
    EXPECT_EQ(count(inside_out({faces[0], faces[3], faces[4]}) + std::vector{faces[1], faces[2], faces[5]}, 20), 8000);
    EXPECT_EQ(count(faces + inside_out(faces), 20), 8000);
}

TEST(Solid, ASphereHoldsEveryCellThatTouchesTheBall) {
    std::size_t touching = 0;
    for (const Vec3i cell : test::block(Vec3i::all(40))) {
        touching += length(max(abs(cell.as<double>() - Vec3d::all(19.5)) - Vec3d::all(0.5), {})) < 20 - 1e-9 ? 1 : 0;
    }
    EXPECT_EQ(count({test::sphere({}, 1, 200)}, 40), touching);
}

TEST(Solid, AnOpenBoxIsCappedAndASheetIsLeftAlone) {
    std::vector<Part> faces = cube(0, 1);
    faces.pop_back();
    EXPECT_EQ(test::voxelized(mesh_of(faces), 24).voxels.size(), 24 * 24 * 24 - 22 * 22 * 23);
    EXPECT_EQ(count(faces, 24), 24 * 24 * 24);
    const std::vector<Part> sheet{test::quad({}, {1, 0.3F, 0}, {0, 0.4F, 1})};
    EXPECT_EQ(count(sheet, 24), test::voxelized(mesh_of(sheet), 24).voxels.size());
}

TEST(Solid, NestedShellsKeepACavityOnlyWhereOneFacesInward) {
    EXPECT_EQ(count(cube(0, 32) + inside_out(cube(4, 28)), 32), 32 * 32 * 32 - 24 * 24 * 24);
    EXPECT_EQ(count(cube(0, 32) + inside_out(cube(4, 28)) + cube(10, 20), 32), 32 * 32 * 32 - 24 * 24 * 24 + 1000);
    EXPECT_EQ(count(cube(0, 32) + cube(4, 28), 32), 32 * 32 * 32);
}

TEST(Solid, OverlappingAndTouchingPartsMerge) {
    EXPECT_EQ(count(cube(0, 20) + cube(10, 30), 30), 2 * 8000 - 1000);
    EXPECT_EQ(count(cube(0, 10) + test::box({10, 0, 0}, {20, 10, 10}), 20), 2000);
}

TEST(Solid, ColourComesFromTheNearestSurface) {
    Mesh mesh = mesh_of(cube(0, 1));
    mesh.materials.push_back({.color = {{1, 0, 0}, 1}});
    mesh.parts[1].material = 1;
    const VoxelShape shape = solid_of(mesh, 21);
    EXPECT_EQ(test::value_at<Vec3>(shape, "color", {12, 10, 9}), (Vec3{1, 0, 0}));
    EXPECT_EQ(test::value_at<Vec3>(shape, "color", {14, 3, 10}), (Vec3{1, 1, 1}));
}

TEST(Solid, TheDistanceBandIsThatOfTheUnion) {
    const VoxelShape shape = solid_of(mesh_of({test::sphere({}, 1, 60), test::sphere({1, 0, 0}, 1, 60)}), 48);
    const double voxel = 3.0 / 48;
    EXPECT_GT(shape.sdf->voxels.size(), 25000);
    for (const Vec3i cell : shape.sdf->voxels.cells()) {
        const Vec3d position = shape.model_from_index.point(cell.as<double>());
        const double truth = std::min(length(position), length(position - Vec3d{1, 0, 0})) - 1;
        const double other = std::max(length(position), length(position - Vec3d{1, 0, 0})) - 1;
        // Within both balls the nearest way out is to the circle where they meet.
        const double to_seam = std::hypot(position.x - 0.5, std::hypot(position.y, position.z) - std::sqrt(0.75));
        const bool is_buried = truth < 0 && std::abs(other) < std::abs(truth) + voxel;
        const double found = shape.sdf->distances[shape.sdf->voxels.find(cell)];
        if (is_buried) {
            ASSERT_TRUE(found < truth + 0.6 * voxel && found > -to_seam - 1.3 * voxel) << found << " " << truth;
        } else {
            ASSERT_NEAR(found, truth, 0.02 * voxel);
        }
    }
}

TEST(Solid, IsTheSameOnEveryMachine) {
    Part holed = test::sphere({}, 1, 16);
    holed.triangles.resize(holed.triangles.size() * 3 / 4);
    const VoxelShape expected = solid_of(mesh_of({holed}), 24);
    test::on_every_machine(
        [&](const std::string& machine) { EXPECT_TRUE(solid_of(mesh_of({holed}), 24) == expected) << machine; });
}

TEST(Slices, EqualTheExactMethodOnACube) {
    const Mesh mesh = mesh_of(cube(0, 1));
    EXPECT_TRUE(voxelize_by_slices(mesh, Lattice(mesh.bounds(), 16, {})).voxels == test::voxelized(mesh, 16).voxels);
}

TEST(Slices, GiveAClosedShellWithinTheExactOneAndOfItsColours) {
    Part ball = test::sphere({}, 1, 30);
    for (const Vec3 position : ball.positions) {
        ball.colors.push_back({0.5F * position + Vec3::all(0.5F), 1});
    }
    const Mesh mesh = mesh_of({ball});
    const VoxelShape exact = test::voxelized(mesh, 45);
    const VoxelShape sliced = voxelize_by_slices(mesh, Lattice(mesh.bounds(), 45, {}));
    for (const Vec3i cell : sliced.voxels.cells()) {
        ASSERT_NE(exact.voxels.find(cell), VoxelSet::none);
        ASSERT_LT(length(test::value_at<Vec3>(sliced, "color", cell) - test::value_at<Vec3>(exact, "color", cell)),
                  0.02);
    }
    EXPECT_FALSE(test::leaks(sliced.voxels, Vec3i::all(22)));
    EXPECT_EQ(sliced.voxels.dilated(1).united_with(exact.voxels), sliced.voxels.dilated(1));
}

}  // namespace
}  // namespace mote
