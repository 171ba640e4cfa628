// Regions: soft selections of voxels, as a weight from 0 to 1 for each.
#pragma once

#include "bake/canvas.h"
#include "config/registered_type.h"

namespace mote {

class Region : public RegisteredType {
public:
    static constexpr Heading family{"region", "The part of a shape that a layer applies to."};
    static std::vector<TypeEntry<Region>> types();

    /// For each voxel: 1 inside, 0 outside, and between the two in the feather.
    virtual std::vector<float> weights(const Canvas& canvas) const = 0;
    /// A box of cells that contains the region, in which voxels can be created. Nothing if the region is unbounded.
    virtual std::optional<Boxi> reach(const Canvas& /*canvas*/) const { return std::nullopt; }
};

using Regions = OneOrMore<std::shared_ptr<const Region>>;

/// For each voxel, the maximum of the regions' weights.
std::vector<float> united_weights(const Regions& regions, const Canvas& canvas);
/// 1 where `outside` is zero or less, falling smoothly to 0 at `feather`.
float feathered(double outside, double feather);
void declare_feather(Parameters& parameters, double& feather, std::string_view unit);
/// For each value: 1 from `minimum` to `maximum`, and feathered outside that range.
std::vector<float> weights_within(std::vector<float> values, double minimum, double maximum, double feather);

/// A region defined by a distance function, and feathered outward from its surface. Voxels are tested at their centres.
class SolidRegion : public Region {
public:
    void declare(Parameters& parameters) final;
    std::vector<float> weights(const Canvas& canvas) const final;
    std::optional<Boxi> reach(const Canvas& canvas) const final;

protected:
    struct Geometry {
        std::function<double(Vec3d)> distance;  ///< Zero or less inside.
        Box bounds;                             ///< Empty if the region is unbounded.
    };

private:
    virtual void declare_geometry(Parameters& parameters) = 0;
    virtual Geometry geometry(const Canvas& canvas) const = 0;

    Space space_ = Space::bounds;
    double feather_ = 0;
};

/// Voxels whose part has a name that matches one of several wildcard patterns.
class NamedRegion : public Region {
public:
    void declare(Parameters& parameters) final;
    std::vector<float> weights(const Canvas& canvas) const final;

private:
    virtual std::vector<std::string> names_in(const PartName& part) const = 0;

    OneOrMore<Name> patterns_;
};

/// The points within `radius` of a polyline.
class TubeRegion : public SolidRegion {
protected:
    static Geometry tube(std::vector<Vec3> polyline, float radius);
};

}  // namespace mote
