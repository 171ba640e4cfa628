// Mote writes the trees of a VDB file itself. Here OpenVDB builds and writes the same grids, and the two files are
// compared grid for grid.
#include <gtest/gtest.h>
#include <openvdb/io/File.h>
#include <openvdb/io/GridDescriptor.h>
#include <openvdb/openvdb.h>

#include <sstream>

#include "io/vdb/vdb.h"
#include "math/random.h"
#include "support/meshes.h"
#include "support/support.h"

namespace mote {
namespace {

/// The bytes of one grid's tree in a file: its topology, then its leaves.
std::string tree_bytes(const Path& path, const std::string& name) {
    const std::string bytes = read_file(path);
    openvdb::io::File file(path.string());
    file.open(false);
    const openvdb::GridBase::Ptr grid = file.readGridMetadata(name);
    // A grid's descriptor starts with its name and its type, each after its length, and ends in three offsets.
    std::ostringstream descriptor;
    openvdb::io::GridDescriptor(name, grid->type()).writeHeader(descriptor);
    std::array<std::int64_t, 3> offsets{};
    std::memcpy(offsets.data(), &bytes.at(bytes.find(descriptor.str()) + descriptor.str().size()), sizeof offsets);
    // Before the tree come the metadata, which holds sizes in memory, and the transform.
    std::ostringstream transform;
    grid->writeTransform(transform);
    const std::size_t start = bytes.find(transform.str(), offsets[0]);
    return bytes.substr(start, offsets[2] - start);
}

template <class Grid, class Value>
openvdb::GridBase::Ptr built_by_openvdb(const VoxelShape& shape, const std::string& name) {
    const typename Grid::Ptr grid = Grid::create();
    const std::vector<Value>& values = *shape.find<Value>(name);
    for (std::size_t voxel = 0; const Vec3i cell : shape.voxels.cells()) {
        const Value value = values[voxel++];
        if constexpr (std::is_same_v<Value, Vec3>) {
            grid->tree().setValueOn({cell.x, cell.y, cell.z}, {value.x, value.y, value.z});
        } else {
            grid->tree().setValueOn({cell.x, cell.y, cell.z}, value);
        }
    }
    grid->setName(name);
    grid->setGridClass(name == "density" ? openvdb::GRID_FOG_VOLUME : openvdb::GRID_UNKNOWN);
    grid->setTransform(openvdb::math::Transform::createLinearTransform(0.25));
    return grid;
}

std::vector<Vec3i> scattered_cells(int count, float reach) {
    std::vector<Vec3i> cells;
    cells.reserve(count);
    Random random({}, count);
    for (int index = 0; index < count; ++index) {
        cells.push_back(floor(reach * random.in_cube()).as<int>());
    }
    return cells;
}

TEST(VdbWriter, WritesEachTreeByteForByteAsOpenVdbDoes) {
    openvdb::initialize();
    const test::Scratch scratch;
    // Nothing; one voxel; full leaves; a cloud about the origin; and voxels under many children of the root.
    for (const std::vector<Vec3i>& cells :
         {std::vector<Vec3i>{}, std::vector<Vec3i>{{-1, 8, 4096}}, test::block({17, 16, 9}), scattered_cells(3000, 20),
          scattered_cells(12, 9000)}) {
        VoxelShape shape = test::shape_of(cells);
        shape.model_from_index = Affine::scaling(Vec3d::all(0.25));
        Random random({}, 1);
        std::ranges::generate(shape.add("heat", 0.F), [&] { return random.uniform() < 0.3F ? 0 : random.symmetric(); });
        std::ranges::generate(shape.add("tint", Vec3{}), [&] { return random.in_cube(); });
        write_file(scratch / "ours.vdb", encode_shape(shape));
        openvdb::io::File((scratch / "theirs.vdb").string())
            .write({built_by_openvdb<openvdb::FloatGrid, float>(shape, "density"),
                    built_by_openvdb<openvdb::FloatGrid, float>(shape, "heat"),
                    built_by_openvdb<openvdb::Vec3SGrid, Vec3>(shape, "tint")});

        openvdb::io::File ours((scratch / "ours.vdb").string());
        openvdb::io::File theirs((scratch / "theirs.vdb").string());
        ours.open(false);
        theirs.open(false);
        for (const char* name : {"density", "heat", "tint"}) {
            SCOPED_TRACE(fmt::format("{} of {} cells", name, cells.size()));
            const std::string expected = tree_bytes(scratch / "theirs.vdb", name);
            EXPECT_GT(expected.size(), shape.voxels.bricks().size() * 64);
            EXPECT_TRUE(tree_bytes(scratch / "ours.vdb", name) == expected);
            for (const char* key : {"file_bbox_min", "file_bbox_max", "file_voxel_count", "file_compression"}) {
                EXPECT_EQ((*ours.readGridMetadata(name))[key]->str(), (*theirs.readGridMetadata(name))[key]->str());
            }
        }
    }
}

}  // namespace
}  // namespace mote
