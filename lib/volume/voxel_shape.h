// A sparse voxel set with named scalar and vector grids, and its transform to model space.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "math/affine.h"
#include "volume/voxel_set.h"

namespace mote {

/// Named grids of one type. Each has a value for every voxel of a VoxelSet, in its order.
template <class T>
using Grids = std::map<std::string, std::vector<T>, std::less<>>;

/// What a number of the `part` grid stands for.
struct PartName {
    std::string material;
    std::vector<std::string> nodes;  ///< Innermost first.

    void serialize(Archive& archive);

    friend auto operator<=>(const PartName&, const PartName&) = default;
};

/// Signed distances in metres, negative inside, in a band of voxels around a surface.
struct DistanceBand {
    static constexpr int half_width = 3;

    VoxelSet voxels;
    std::vector<float> distances;

    void serialize(Archive& archive);

    friend bool operator==(const DistanceBand&, const DistanceBand&) = default;
};

/// Active voxels and their attributes: what a voxel file holds.
struct VoxelShape {
    /// In index space, voxel centres are at integer coordinates, as in OpenVDB.
    Affine model_from_index;
    VoxelSet voxels;
    Grids<float> scalars;
    Grids<Vec3> vectors;
    std::vector<PartName> part_names;
    std::optional<DistanceBand> sdf;
    /// Whether its file has Z up. In memory, Y is up all the same.
    bool is_stored_z_up = false;

    template <class T>
    Grids<T>& grids() {
        return std::get<Grids<T>&>(std::tie(scalars, vectors));
    }

    /// Makes a grid, or resets the one of that name, with `value` in every voxel.
    template <class T>
    std::vector<T>& add(std::string_view name, T value) {
        return grids<T>()[std::string(name)] = std::vector<T>(voxels.size(), value);
    }

    /// Null if there is no such grid of that type.
    template <class T>
    const std::vector<T>* find(std::string_view name) const {
        const auto& all = std::get<const Grids<T>&>(std::tie(scalars, vectors));
        const auto found = all.find(name);
        return found == all.end() ? nullptr : &found->second;
    }

    std::vector<std::string> grid_names() const;
    /// The bounding box of the voxels' outer faces, in model space.
    Boxd bounds() const;

    /// A copy of the shape on the voxels `others`. Each takes the values of voxel `sources[voxel]`, or zeros for
    /// `VoxelSet::none`.
    VoxelShape rearranged(VoxelSet others, std::span<const std::int32_t> sources) const;
    /// A copy of the shape, with its cells and vectors rotated about the model's origin. `turn` must be made of quarter
    /// turns.
    VoxelShape turned(const Affine& turn) const;

    void serialize(Archive& archive);

    friend bool operator==(const VoxelShape&, const VoxelShape&) = default;
};

/// Whether a vector grid of that name holds directions, which turn with the shape, and not colours.
bool holds_directions(std::string_view grid);

/// For each voxel of `to`, the voxel of `from` in the same cell, or `VoxelSet::none`.
std::vector<std::int32_t> matching_voxels(const VoxelSet& to, const VoxelSet& from);

}  // namespace mote
