#pragma once

#include "config/animated.h"
#include "config/registered_type.h"
#include "math/guides.h"
#include "simd/column.h"

namespace mote {

/// All points within `radius` of a box, which may have no thickness or be infinite. Every zone has this form.
struct RoundedBox {
    Affine local_from_world;
    Box box;
    float radius = 0;
};

class Zone : public RegisteredType {
public:
    static constexpr Heading family{"zone", "A region of the world, for limiting a force, killing or teleporting."};
    static std::vector<TypeEntry<Zone>> types();

    void declare(Parameters& parameters) final;
    /// Writes a weight for each of `count` points from `first` on: 1 inside, 0 outside, between in the feather.
    void weigh(const Column3& points, std::size_t first, std::size_t count, double time, float* weights) const;

    virtual RoundedBox geometry(double time) const = 0;
    /// From a point to the edge of that geometry; negative within the zone.
    float distance(const RoundedBox& geometry, Vec3 point) const;
    /// No point farther than this from the origin has any weight. Nothing for a zone without end.
    std::optional<float> reach(double time) const;
    virtual void add_guides(double time, Guides& guides) const = 0;
    /// As `changing_span_of`.
    virtual std::pair<double, double> changing_span() const = 0;

private:
    virtual void declare_geometry(Parameters& parameters) = 0;

    float feather_ = 0;
    bool outside_ = false;
};

}  // namespace mote
