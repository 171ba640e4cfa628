// The generalized winding number (Jacobson, Kavan and Sorkine-Hornung 2013): the solid angle that a surface covers,
// seen from a point, over 4π. It is 1 inside a closed surface, 2 where two overlap, 0 in a cavity whose wall faces
// inward, and it falls smoothly across a hole. Far clusters of triangles count as one flat patch (Barill et al. 2018).
#pragma once

#include "mesh/bvh.h"

namespace mote {

class WindingNumber {
public:
    /// The tree must outlive this.
    explicit WindingNumber(const Bvh& tree);

    /// The winding number at `point`, accurate to a few hundredths.
    double at(Vec3d point) const;

private:
    struct Patch {
        Vec3d center;
        Vec3d area;  ///< The sum of the triangles' areas times their normals.
        double far_squared = 0;
    };

    const Bvh& tree_;
    std::vector<Patch> patches_;
};

}  // namespace mote
