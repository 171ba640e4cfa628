#pragma once

#include "config/kind.h"
#include "volume/attributes.h"

namespace mote {

/// A force for every voxel, as values of the `force_*` grids. A term that it leaves out is zero.
class ForceTerms {
public:
    explicit ForceTerms(const VoxelShape& shape) : voxels_(shape.voxels.size()) {}

    /// Returns the term's values, for a force that differs from voxel to voxel to fill in.
    template <class T>
    std::vector<T>& set(const Attribute<T>& term, T everywhere = {}) {
        return std::get<Grids<T>>(grids_)[std::string(term.name)] = std::vector<T>(voxels_, everywhere);
    }

    /// Null for a term that is zero.
    template <class T>
    const std::vector<T>* find(const Attribute<T>& term) const {
        const auto found = std::get<Grids<T>>(grids_).find(term.name);
        return found == std::get<Grids<T>>(grids_).end() ? nullptr : &found->second;
    }

private:
    std::size_t voxels_;
    std::tuple<Grids<float>, Grids<Vec3>> grids_;
};

class VoxelForce : public Kind {
public:
    static constexpr Heading family{"voxel force", "Moves the particles within a voxel. It turns with the shape."};
    static std::vector<KindOf<VoxelForce>> kinds();

    virtual void describe(const VoxelShape& shape, ForceTerms& terms) const = 0;
};

}  // namespace mote
