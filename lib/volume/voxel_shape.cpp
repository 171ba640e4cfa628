#include "volume/voxel_shape.h"

#include "archive/archive.h"
#include "base/assert.h"

#include <algorithm>

namespace mote {
namespace {

template <class T>
std::vector<T> gathered(const std::vector<T>& values, std::span<const std::int32_t> sources) {
    std::vector<T> result(sources.size());
    parallel_items(sources.size(), [&](std::size_t voxel) {
        result[voxel] = sources[voxel] == VoxelSet::none ? T{} : values[sources[voxel]];
    });
    return result;
}

/// The rotated set, and for each of its voxels the index of the original voxel.
std::pair<VoxelSet, std::vector<std::int32_t>> turned_cells(const VoxelSet& voxels, const Affine& turn) {
    std::vector<Vec3i> cells = voxels.cells();
    for (Vec3i& cell : cells) {
        cell = turn.vector(cell.as<double>()).as<int>();
    }
    VoxelSet result = VoxelSet::of_cells(cells);
    std::vector<std::int32_t> sources(cells.size());
    parallel_items(cells.size(),
                   [&](std::size_t voxel) { sources[result.find(cells[voxel])] = static_cast<std::int32_t>(voxel); });
    return {std::move(result), std::move(sources)};
}

}  // namespace

std::vector<std::string> VoxelShape::grid_names() const {
    std::vector<std::string> names;
    names.reserve(scalars.size() + vectors.size());
    for (const auto& [name, values] : scalars) {
        names.push_back(name);
    }
    for (const auto& [name, values] : vectors) {
        names.push_back(name);
    }
    std::ranges::sort(names);
    return names;
}

Boxd VoxelShape::bounds() const {
    const Boxi& cells = voxels.bounds();
    const Vec3d half = Vec3d::all(0.5);
    return model_from_index.bounds({cells.low.as<double>() - half, cells.high.as<double>() + half});
}

VoxelShape VoxelShape::rearranged(VoxelSet others, std::span<const std::int32_t> sources) const {
    MOTE_ASSERT(sources.size() == others.size());
    VoxelShape result{model_from_index, std::move(others), {}, {}, part_names, sdf, is_stored_z_up};
    for (const auto& [name, values] : scalars) {
        result.scalars[name] = gathered(values, sources);
    }
    for (const auto& [name, values] : vectors) {
        result.vectors[name] = gathered(values, sources);
    }
    return result;
}

VoxelShape VoxelShape::turned(const Affine& turn) const {
    auto [cells, sources] = turned_cells(voxels, turn);
    VoxelShape result = rearranged(std::move(cells), sources);
    result.model_from_index = turn * model_from_index * turn.inverse();
    for (auto& [name, values] : result.vectors) {
        if (holds_directions(name)) {
            std::ranges::transform(values, values.begin(), [&](Vec3 value) { return turn.vector(value); });
        }
    }
    if (sdf) {
        auto [band, band_sources] = turned_cells(sdf->voxels, turn);
        result.sdf = {std::move(band), gathered(sdf->distances, band_sources)};
    }
    return result;
}

void PartName::serialize(Archive& archive) {
    archive(material, nodes);
}

void DistanceBand::serialize(Archive& archive) {
    archive(voxels, distances);
    Archive::require(distances.size() == voxels.size());
}

void VoxelShape::serialize(Archive& archive) {
    archive(model_from_index, voxels, scalars, vectors, part_names, sdf, is_stored_z_up);
    const auto fits = [&](const auto& grid) { return grid.second.size() == voxels.size(); };
    Archive::require(std::ranges::all_of(scalars, fits) && std::ranges::all_of(vectors, fits));
}

bool holds_directions(std::string_view grid) {
    return grid == "normal" || grid == "velocity" || grid.starts_with("force_");
}

std::vector<std::int32_t> matching_voxels(const VoxelSet& to, const VoxelSet& from) {
    std::vector<std::int32_t> sources(to.size());
    to.for_each_parallel([&](std::size_t voxel, Vec3i cell) { sources[voxel] = from.find(cell); });
    return sources;
}

}  // namespace mote
