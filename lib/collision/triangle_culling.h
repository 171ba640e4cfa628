// Tests that rule out triangles, and boxes of them, in a search for the surfaces near a point.
#pragma once

#include <algorithm>

#include "mesh/bvh.h"

namespace mote {

/// Quick tests in floats, which err toward meeting.
class CullingBall {
public:
    CullingBall(Vec3d center, double radius)
        : center_(center.as<float>()), radius_(static_cast<float>(1.001 * radius + 1e-6 * largest(abs(center)))) {}

    bool meets(const Box& box) const {
        const Vec3 gap = center_ - max(box.low, min(center_, box.high));
        return dot(gap, gap) <= radius_ * radius_;
    }

    /// By the triangle's box and its plane.
    bool may_meet(const Corners& corners) const {
        if (!meets({min(corners[0], min(corners[1], corners[2])), max(corners[0], max(corners[1], corners[2]))})) {
            return false;
        }
        const Vec3d normal = cross((corners[1] - corners[0]).as<double>(), (corners[2] - corners[0]).as<double>());
        const double height = dot(normal, center_.as<double>() - corners[0].as<double>());
        return height * height <= radius_ * radius_ * dot(normal, normal);
    }

private:
    Vec3 center_;
    float radius_;
};

/// The plane through a triangle's nearest point that faces the viewer. By default it hides nothing.
class CullingPlane {
public:
    CullingPlane() = default;
    CullingPlane(std::uint32_t triangle, Vec3d foot, Vec3d viewer)
        : triangle_(triangle),
          foot_(foot.as<float>()),
          normal_((viewer - foot).as<float>()),
          allowance_(0.004F * dot(normal_, normal_)) {}

    bool hides(std::uint32_t triangle, const Corners& corners) const {
        return triangle != triangle_ &&
               std::ranges::all_of(corners, [&](Vec3 corner) { return dot(corner - foot_, normal_) < allowance_; });
    }

    /// A box that holds the foot stays, for the sake of its triangle.
    bool hides(const Box& box) const {
        const Vec3 highest = max((box.low - foot_) * normal_, (box.high - foot_) * normal_);
        return highest.x + highest.y + highest.z < allowance_ &&
               largest(max(box.low - foot_, foot_ - box.high)) > 1e-5F * largest(abs(foot_) + abs(normal_));
    }

private:
    std::uint32_t triangle_ = 0;
    Vec3 foot_;
    Vec3 normal_;
    float allowance_ = 0;
};

}  // namespace mote
