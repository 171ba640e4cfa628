#include <openvdb/io/Archive.h>
#include <openvdb/tools/SignedFloodFill.h>

#include <sstream>

#include "core/error.h"
#include "core/hash.h"
#include "volume/attributes.h"
#include "volume/vdb.h"
#include "volume/vdb_source.h"

namespace mote {
namespace {

/// io::File writes only to disk, and io::Stream leaves out the offsets that let readers pick single grids.
class MemoryArchive final : public openvdb::io::Archive {
public:
    std::string encode(const openvdb::GridCPtrVec& grids, const openvdb::MetaMap& metadata) const {
        std::ostringstream stream(std::ios::binary);
        stream.exceptions(std::ios::badbit);
        write(stream, grids, /*seekable=*/true, metadata);
        return std::move(stream).str();
    }
};

/// OpenVDB puts a random UUID in the header. Ours is a hash of all that follows it.
void derive_uuid(std::string& bytes) {
    constexpr std::size_t uuid_start = 21;
    constexpr std::size_t uuid_length = 36;
    const std::string hash = digest(std::string_view(bytes).substr(uuid_start + uuid_length));
    bytes.replace(uuid_start, uuid_length,
                  fmt::format("{}-{}-{}-{}-{}", hash.substr(0, 8), hash.substr(8, 4), hash.substr(12, 4),
                              hash.substr(16, 4), hash.substr(20)));
}

openvdb::math::Transform::Ptr to_vdb(const Affine& map) {
    const openvdb::Mat4d matrix(map.x.x, map.x.y, map.x.z, 0.0, map.y.x, map.y.y, map.y.z, 0.0, map.z.x, map.z.y,
                                map.z.z, 0.0, map.origin.x, map.origin.y, map.origin.z, 1.0);
    return openvdb::math::Transform::createLinearTransform(matrix);
}

float to_vdb(float value) {
    return value;
}

openvdb::Vec3s to_vdb(Vec3 value) {
    return {value.x, value.y, value.z};
}

template <class Grid, class Value>
typename Grid::Ptr make_grid(const VoxelSet& voxels, const std::vector<Value>& values, Value background = {}) {
    using Leaf = typename Grid::TreeType::LeafNodeType;
    const std::span<const Brick> bricks = voxels.bricks();
    std::vector<std::unique_ptr<Leaf>> leaves(bricks.size());
    parallel_items(bricks.size(), [&](std::size_t index) {
        const Vec3i origin = bricks[index].origin;
        leaves[index] = std::make_unique<Leaf>(openvdb::Coord(origin.x, origin.y, origin.z), to_vdb(background));
        std::size_t voxel = voxels.first_voxel(index);
        bricks[index].for_each([&](int offset) { leaves[index]->setValueOn(offset, to_vdb(values[voxel++])); });
    });
    typename Grid::Ptr grid = Grid::create(to_vdb(background));
    for (std::unique_ptr<Leaf>& leaf : leaves) {
        grid->tree().addLeaf(leaf.release());
    }
    return grid;
}

openvdb::GridBase::Ptr make_level_set(const DistanceBand& band, double voxel_size) {
    const auto grid = make_grid<openvdb::FloatGrid>(band.voxels, band.distances,
                                                    static_cast<float>(DistanceBand::half_width * voxel_size));
    openvdb::tools::signedFloodFill(grid->tree());
    grid->setGridClass(openvdb::GRID_LEVEL_SET);
    return grid;
}

openvdb::GridBase::Ptr make_grid(const VoxelShape& shape, const std::string& name) {
    if (const std::vector<float>* values = shape.find<float>(name)) {
        const auto grid = make_grid<openvdb::FloatGrid>(shape.voxels, *values);
        if (name == attribute::density.name) {
            grid->setGridClass(openvdb::GRID_FOG_VOLUME);
        }
        return grid;
    }
    const auto grid = make_grid<openvdb::Vec3SGrid>(shape.voxels, *shape.find<Vec3>(name));
    // Tells other programs how the vectors turn when the grid does.
    if (name == attribute::normal.name) {
        grid->setVectorType(openvdb::VEC_COVARIANT_NORMALIZE);
    } else if (holds_directions(name)) {
        grid->setVectorType(openvdb::VEC_CONTRAVARIANT_RELATIVE);
    }
    return grid;
}

void set_text(openvdb::MetaMap& metadata, const char* key, const std::string& text) {
    metadata.removeMeta(key);
    metadata.insertMeta(key, openvdb::StringMetadata(text));
}

/// `shape` is already turned the way that its file has it.
std::string encode_as_it_stands(const VoxelShape& shape, const std::optional<KeptGrids>& kept) {
    openvdb::GridCPtrVec grids;
    openvdb::MetaMap metadata;
    if (kept) {
        VdbSource source(kept->file);
        metadata = source.metadata();
        for (const std::string& name : source.names()) {
            if (const openvdb::GridBase::Ptr grid = source.read(name); !kept->except.contains(grid->getName())) {
                grids.push_back(grid);
            }
        }
    }
    const auto add = [&](const std::string& name, const openvdb::GridBase::Ptr& grid) {
        grid->setName(name);
        grid->setTransform(to_vdb(shape.model_from_index));
        grids.push_back(grid);
    };
    for (const std::string& name : shape.grid_names()) {
        if (!kept || kept->except.contains(name)) {
            add(name, make_grid(shape, name));
        }
    }
    if (shape.sdf) {
        add("sdf", make_level_set(*shape.sdf, shape.model_from_index.mean_scale()));
    }
    // Programs that show one grid show the first.
    std::ranges::stable_sort(grids, {}, [](const openvdb::GridBase::ConstPtr& grid) {
        return std::pair(grid->getName() != attribute::density.name, grid->getName());
    });

    if (shape.is_stored_z_up) {
        set_text(metadata, up_axis_key, "z");
    }
    if (shape.scalars.contains(attribute::part.name)) {
        Json names = Json::array();
        for (const PartName& name : shape.part_names) {
            names.push(Json::object({{"material", name.material}, {"nodes", Json::array_of(name.nodes)}}));
        }
        set_text(metadata, part_names_key, to_text(names));
    }
    return encode_grids(grids, metadata);
}

}  // namespace

std::string encode_grids(const openvdb::GridCPtrVec& grids, openvdb::MetaMap metadata) {
    metadata.removeMeta(format_version_key);
    metadata.insertMeta(format_version_key, openvdb::Int32Metadata(voxel_format_version));
    std::string bytes = MemoryArchive().encode(grids, metadata);
    derive_uuid(bytes);
    return bytes;
}

std::string encode_shape(const VoxelShape& shape, const std::optional<KeptGrids>& kept) {
    openvdb::initialize();
    return shape.is_stored_z_up ? encode_as_it_stands(shape.turned(z_up_from_y_up), kept)
                                : encode_as_it_stands(shape, kept);
}

}  // namespace mote
