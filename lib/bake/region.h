#pragma once

#include "config/kind.h"
#include "volume/voxel_shape.h"

namespace mote {

class Region : public Kind {
public:
    static constexpr Heading family{"region", "The part of a shape that a layer applies to."};
    static std::vector<KindOf<Region>> kinds();

    /// For each voxel: 1 inside, 0 outside, and between the two in the feather.
    virtual std::vector<float> weights(const VoxelShape& shape) const = 0;
};

enum class Space : std::uint8_t { bounds, model, voxels };

constexpr std::array<std::string_view, 3> names_of(Space /*unused*/) {
    return {"bounds", "model", "voxels"};
}

Affine space_from_index(Space space, const VoxelShape& shape);

/// A region with a surface, from which its feather fades outward. A voxel is where its centre is.
class SolidRegion : public Region {
public:
    void declare(Parameters& parameters) final;
    std::vector<float> weights(const VoxelShape& shape) const final;

private:
    virtual void declare_geometry(Parameters& parameters) = 0;
    /// Zero or less inside.
    virtual double distance(Vec3d point) const = 0;

    Space space_ = Space::bounds;
    double feather_ = 0;
};

}  // namespace mote
