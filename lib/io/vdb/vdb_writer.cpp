// Writes a VoxelShape as OpenVDB grids, along with any grids kept from an earlier file.
#include <openvdb/tools/SignedFloodFill.h>

#include "base/error.h"
#include "io/vdb/vdb.h"
#include "io/vdb/vdb_archive.h"
#include "io/vdb/vdb_source.h"
#include "volume/attributes.h"

namespace mote {
namespace {

openvdb::math::Transform::Ptr to_vdb(const Affine& map) {
    if (constexpr double smallest_volume = 3e-15; std::abs(map.determinant()) < smallest_volume) {
        throw InputError("its voxels are {:.3g} m across, and OpenVDB cannot store any under {} m", map.mean_scale(),
                         smallest_voxel);
    }
    const openvdb::Mat4d matrix(map.x.x, map.x.y, map.x.z, 0.0, map.y.x, map.y.y, map.y.z, 0.0, map.z.x, map.z.y,
                                map.z.z, 0.0, map.origin.x, map.origin.y, map.origin.z, 1.0);
    return openvdb::math::Transform::createLinearTransform(matrix);
}

openvdb::GridBase::Ptr make_level_set(const DistanceBand& band, double voxel_size) {
    const auto grid = openvdb::FloatGrid::create(static_cast<float>(DistanceBand::half_width * voxel_size));
    std::size_t voxel = 0;
    for (const Brick& brick : band.voxels.bricks()) {
        auto* const leaf = grid->tree().touchLeaf({brick.origin.x, brick.origin.y, brick.origin.z});
        brick.for_each([&](int offset) { leaf->setValueOn(offset, band.distances[voxel++]); });
    }
    openvdb::tools::signedFloodFill(grid->tree());
    grid->setGridClass(openvdb::GRID_LEVEL_SET);
    return grid;
}

openvdb::GridBase::Ptr placed(openvdb::GridBase::Ptr grid, const VoxelShape& shape, const std::string& name) {
    grid->setName(name);
    grid->setTransform(to_vdb(shape.model_from_index));
    return grid;
}

GridToWrite make_grid(const VoxelShape& shape, const std::string& name) {
    if (const std::vector<float>* values = shape.find<float>(name)) {
        const auto grid = openvdb::FloatGrid::create();
        if (name == attribute::density.name) {
            grid->setGridClass(openvdb::GRID_FOG_VOLUME);
        }
        return {placed(grid, shape, name), &shape.voxels, *values};
    }
    const auto grid = openvdb::Vec3SGrid::create();
    // Tells other programs how the vectors turn when the grid does.
    if (name == attribute::normal.name) {
        grid->setVectorType(openvdb::VEC_COVARIANT_NORMALIZE);
    } else if (holds_directions(name)) {
        grid->setVectorType(openvdb::VEC_CONTRAVARIANT_RELATIVE);
    }
    return {placed(grid, shape, name), &shape.voxels, *shape.find<Vec3>(name)};
}

void set_text(openvdb::MetaMap& metadata, const char* key, const std::string& text) {
    metadata.removeMeta(key);
    metadata.insertMeta(key, openvdb::StringMetadata(text));
}

/// `shape` is already turned the way that its file has it. With `filled`, it is the surface of that, whose
/// grids are freed as they are written, so that their memory serves for the rest of the file.
std::string encode_as_it_stands(const VoxelShape& shape, const std::optional<KeptGrids>& kept,
                                FilledShape* filled = nullptr) {
    std::vector<GridToWrite> grids;
    openvdb::MetaMap metadata;
    const bool keeps_file = kept && !kept->file.empty();
    if (keeps_file) {
        VdbSource source(kept->file);
        metadata = source.metadata();
        for (const std::string& name : source.names()) {
            if (const openvdb::GridBase::Ptr grid = source.read(name); !kept->except.contains(grid->getName())) {
                grids.push_back({grid});
            }
        }
    }
    for (const auto& [key, text] : kept ? kept->texts : decltype(kept->texts){}) {
        set_text(metadata, key.c_str(), text);
    }
    for (const std::string& name : shape.grid_names()) {
        if (!keeps_file || kept->except.contains(name)) {
            GridToWrite& grid = grids.emplace_back(make_grid(shape, name));
            if (filled != nullptr) {
                grid.voxels = filled->sources.empty() ? grid.voxels : &filled->voxels;
                grid.sources = filled->sources;
                grid.release = [filled, name] {
                    filled->surface.scalars.erase(name);
                    filled->surface.vectors.erase(name);
                };
            }
        }
    }
    if (shape.sdf) {
        grids.push_back({placed(make_level_set(*shape.sdf, shape.model_from_index.mean_scale()), shape, "sdf")});
    }
    // Programs that show one grid show the first.
    std::ranges::stable_sort(grids, {}, [](const GridToWrite& one) {
        return std::pair(one.grid->getName() != attribute::density.name, one.grid->getName());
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

std::string encode_shape(const VoxelShape& shape, const std::optional<KeptGrids>& kept) {
    openvdb::initialize();
    return shape.is_stored_z_up ? encode_as_it_stands(shape.turned(z_up_from_y_up), kept)
                                : encode_as_it_stands(shape, kept);
}

std::string encode_shape(FilledShape shape) {
    if (shape.surface.is_stored_z_up) {
        return encode_shape(std::move(shape).expanded());
    }
    openvdb::initialize();
    return encode_as_it_stands(shape.surface, std::nullopt, &shape);
}

}  // namespace mote
