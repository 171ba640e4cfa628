#include <gmock/gmock.h>

#include <set>

#include "io/vdb/vdb.h"
#include "math/random.h"
#include "support/meshes.h"
#include "support/support.h"
#include "volume/nearest.h"

namespace mote {
namespace {

std::vector<Vec3i> scattered_cells(std::uint64_t seed) {
    std::vector<Vec3i> cells{{-1'000'000, 0, 1'000'000}};
    Random random({seed}, 0);
    while (cells.size() < 5000) {
        cells.push_back(floor(20 * random.in_cube()).as<int>());
    }
    return cells;
}

VoxelShape scattered_shape() {
    VoxelShape shape = test::shape_of(scattered_cells(1));
    shape.model_from_index = Affine::translation({1, 2, 3}) * Affine::scaling(Vec3d::all(0.25));
    shape.voxels.for_each_parallel(
        [&](std::size_t voxel, Vec3i cell) { shape.vectors["color"][voxel] = cell.as<float>(); });
    return shape;
}

TEST(VoxelSet, AgreesWithAnOrderedSet) {
    const std::vector<Vec3i> given = scattered_cells(1);
    const std::set<Vec3i> expected(given.begin(), given.end());
    const VoxelSet set = VoxelSet::of_cells(given);
    const std::vector<Vec3i> cells = set.cells();
    EXPECT_EQ(std::set(cells.begin(), cells.end()), expected);
    EXPECT_EQ(set.size(), expected.size());
    EXPECT_EQ(set.bounds().low, (Vec3i{-1'000'000, -20, -20}));
    EXPECT_EQ(set.bounds().high, (Vec3i{19, 19, 1'000'000}));
    for (const Vec3i cell : scattered_cells(2)) {
        const std::int32_t voxel = set.find(cell);
        ASSERT_EQ(voxel != VoxelSet::none, expected.contains(cell));
        ASSERT_TRUE(voxel == VoxelSet::none || cells[voxel] == cell);
    }
}

TEST(Nearest, EqualsTryingEverySource) {
    const VoxelSet block = VoxelSet::of_cells(test::block({13, 9, 17}));
    const auto is_source = [](std::size_t voxel, Vec3i) { return Random({}, voxel).uniform() < 0.01F; };
    const std::vector<Vec3i> nearest = nearest_sources(block, is_source);
    const std::vector<Vec3i> sources = block.filtered(is_source).cells();
    for (const Vec3i cell : block.cells()) {
        const auto squared = [&](Vec3i other) { return dot(other - cell, other - cell); };
        ASSERT_EQ(squared(nearest[block.find(cell)]), squared(std::ranges::min(sources, {}, squared)));
    }
}

TEST(Vdb, AFileWithZUpReadsBackWithYUp) {
    const test::Scratch scratch;
    VoxelShape shape = scattered_shape();
    shape.add("normal", Vec3{0, 1, 0});
    shape.is_stored_z_up = true;
    const Path path = scratch.write("a.vdb", encode_shape(shape));
    EXPECT_TRUE(read_shape(path) == shape);
    EXPECT_EQ(inspect_vdb(path).grids.back().range.low, (Vec3d{0, 0, 1}));
}

TEST(Vdb, AShapeComesBackWhole) {
    const test::Scratch scratch;
    EXPECT_TRUE(read_shape(scratch.write("a.vdb", encode_shape(scattered_shape()))) == scattered_shape());
}

TEST(Vdb, TheUuidFollowsTheContent) {
    VoxelShape shape = scattered_shape();
    const std::string first = encode_shape(shape);
    EXPECT_TRUE(encode_shape(shape) == first);
    shape.scalars["density"][0] = 0.5F;
    EXPECT_NE(encode_shape(shape).substr(0, 57), first.substr(0, 57));
}

TEST(Vdb, AFileCutAnywhereIsRefused) {
    const test::Scratch scratch;
    const std::string bytes = encode_shape(scattered_shape());
    for (std::size_t size = 0; size < bytes.size(); size += 1 + size / 3) {
        const Path path = scratch.write("cut.vdb", bytes.substr(0, size));
        EXPECT_THAT(test::error_of([&] { read_shape(path); }), testing::HasSubstr("cut.vdb: ")) << size;
    }
    EXPECT_THROW(read_shape(scratch.write("cut.vdb", bytes.substr(0, bytes.size() - 1))), InputError);
}

}  // namespace
}  // namespace mote
