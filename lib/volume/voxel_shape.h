#pragma once

#include <map>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "core/affine.h"
#include "volume/voxel_set.h"

namespace mote {

/// Named grids of one type. Each has a value for every voxel of a VoxelSet, in its order.
template <class T>
using Grids = std::map<std::string, std::vector<T>, std::less<>>;

/// Active voxels and their attributes: what a voxel file holds.
struct VoxelShape {
    /// Whole numbers are the centres of voxels, as in OpenVDB.
    Affine model_from_index;
    VoxelSet voxels;
    Grids<float> scalars;
    Grids<Vec3> vectors;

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
    /// Around the outer faces of the voxels, in model space.
    Boxd bounds() const;

    friend bool operator==(const VoxelShape&, const VoxelShape&) = default;
};

}  // namespace mote
