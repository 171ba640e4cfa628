#include "volume/extrusion.h"

#include <gtest/gtest.h>

namespace mote {
namespace {

constexpr int slice_side = 32;

/// `density` is given the distance along a slice from the axis, the height, and the slice's number.
VoxelShape slices_of(int count, const std::function<float(Vec3)>& density) {
    std::vector<Vec3i> cells(static_cast<std::size_t>(slice_side) * slice_side * count);
    for (int number = 0; number < std::ssize(cells); ++number) {
        cells[number] = {number % slice_side, number / slice_side % slice_side, number / slice_side / slice_side};
    }
    VoxelShape slices{Affine::scaling(Vec3d::all(0.5)), VoxelSet::of_cells(cells)};
    slices.add("density", 0.F);
    slices.add("temperature", 0.F);
    slices.add("flame", 0.F);
    slices.add("velocity", Vec3{});
    for (const Vec3i cell : cells) {
        const Vec3 position = cell.as<float>() + Vec3{0.5F - slice_side / 2.F, 0.5F, 0};
        slices.scalars["density"][slices.voxels.find(cell)] = density(position);
        slices.vectors["velocity"][slices.voxels.find(cell)] = {0.1F * position.x, 2, 0};
    }
    return slices;
}

float density_at(const VoxelShape& shape, Vec3d position) {
    const std::int32_t voxel =
        shape.voxels.find(floor(shape.model_from_index.inverse().point(position) + Vec3d::all(0.5)).as<int>());
    return voxel == VoxelSet::none ? 0 : (*shape.find<float>("density"))[voxel];
}

float cone(Vec3 position) {
    return std::max(1 - std::abs(position.x) / 12, 0.F) * (1 + position.y / slice_side);
}

/// The root mean square of the difference from `cone`, swept about the axis.
double departure(const VoxelShape& shape) {
    double sum = 0;
    for (const Vec3i cell : shape.voxels.cells()) {
        const Vec3d position = shape.model_from_index.point(cell.as<double>());
        sum += std::pow(density_at(shape, position) -
                            cone(2.F * Vec3d{std::hypot(position.x, position.z), position.y, 0}.as<float>()),
                        2);
    }
    return std::sqrt(sum / static_cast<double>(shape.voxels.size()));
}

TEST(Extrusion, EqualSlicesWithoutNoiseAreSymmetricAboutTheAxis) {
    for (const int count : {1, 3, 4}) {
        const VoxelShape shape = Extrusion(slices_of(count, cone), {.amount = 0}, {1}, 0).voxels(1);
        EXPECT_GT(shape.voxels.size(), 400 * slice_side);
        EXPECT_LT(departure(shape), 0.01);
        for (const Vec3i cell : shape.voxels.cells()) {
            const Vec3d position = shape.model_from_index.point(cell.as<double>());
            ASSERT_NEAR(density_at(shape, position), density_at(shape, {-position.z, position.y, position.x}), 1e-5);
            ASSERT_NEAR(density_at(shape, position), density_at(shape, {-position.x, position.y, position.z}), 1e-5);
        }
    }
}

TEST(Extrusion, NoiseBreaksTheSymmetry) {
    EXPECT_GT(departure(Extrusion(slices_of(3, cone), {.amount = 0.5F}, {1}, 0).voxels(1)), 0.03);
}

TEST(Extrusion, APointBetweenTwoHalfSlicesBlendsThemByAngle) {
    // Going round from +x toward +z, the half-slices hold 1, 2, 3 and 4.
    const auto numbered = [](Vec3 position) { return position.z + (position.x > 0 ? 1.F : 3.F); };
    const VoxelShape shape = Extrusion(slices_of(2, numbered), {.amount = 0}, {1}, 0).voxels(1);
    for (const Vec3d position : {Vec3d{4.25, 3.25, 1.25}, {-1.25, 3.25, 4.25}, {-3.25, 3.25, -2.75}}) {
        const double quarters = std::fmod(std::atan2(position.z, position.x) / (std::numbers::pi / 2) + 4, 4);
        EXPECT_NEAR(density_at(shape, position), 1 + quarters, 0.02);
    }
}

TEST(Extrusion, VelocitiesTurnWithTheSlicesAndTheTransform) {
    const Extrusion extrusion(slices_of(3, cone), {.amount = 0}, {1}, 0);
    Column3 points(2);
    points.set(0, {103, 5, -4});
    points.set(1, {120, 5, 0});
    Column3 velocity(2);
    Column<float> inside(2);
    extrusion.sample_velocity(Affine::translation({100, 0, 0}), points, 0, 2, velocity, inside);
    EXPECT_LT(length(velocity[0] - Vec3{0.6F, 2, -0.8F}), 1e-3);
    EXPECT_EQ(std::pair(inside[0], inside[1]), std::pair(1.F, 0.F));
}

}  // namespace
}  // namespace mote
