// The generalized winding number (Jacobson, Kavan and Sorkine-Hornung 2013): the solid angle that a surface covers,
// seen from a point, over 4π. It is 1 inside a closed surface, 2 where two overlap, 0 in a cavity whose wall faces
// inward, and it falls smoothly across a hole. Far clusters of triangles count as one flat patch (Barill et al. 2018).
#pragma once

#include "mesh/bvh.h"

namespace mote {

class WindingNumber {
public:
    /// A node's triangles, as seen from far away.
    struct Patch {
        Vec3d center;
        Vec3d area;  ///< The sum of the triangles' areas times their normals.
        double far_squared = 0;
    };

    /// The tree must outlive this.
    explicit WindingNumber(const Bvh& tree);

    /// The winding number at `point`, accurate to a few hundredths.
    double at(Vec3d point) const { return sum_at(point, 1); }
    /// The same bits for each of some points, by SIMD. The nearer they are to each other, the more work they share.
    void at(std::span<const Vec3d> points, std::span<double> windings) const;
    /// The same to about a tenth, and some times faster.
    double roughly_at(Vec3d point) const { return sum_at(point, 0.25); }

private:
    /// `reach` scales the squared distance from which a cluster counts as far.
    double sum_at(Vec3d point, double reach) const;

    const Bvh& tree_;
    std::vector<Patch> patches_;
};

}  // namespace mote
