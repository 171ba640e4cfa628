#include "mesh/winding.h"

#include "math/math.h"

namespace mote {
namespace {

/// A cluster is far at this many times its own radius.
constexpr double far_ratio = 3;

/// The signed solid angle of a triangle over 4π (Van Oosterom and Strackee 1983).
double solid_angle(const Corners& triangle, Vec3d point) {
    const Vec3d a = normalized(triangle[0].as<double>() - point);
    const Vec3d b = normalized(triangle[1].as<double>() - point);
    const Vec3d c = normalized(triangle[2].as<double>() - point);
    const double volume = dot(a, cross(b, c));
    return volume == 0
               ? 0
               : angle_degrees(static_cast<float>(volume), static_cast<float>(1 + dot(a, b) + dot(b, c) + dot(c, a))) /
                     360.0;
}

}  // namespace

WindingNumber::WindingNumber(const Bvh& tree) : tree_(tree), patches_(tree.nodes().size()) {
    std::vector<double> areas(patches_.size());
    for (std::size_t index = patches_.size(); index-- > 0;) {
        const Bvh::Node& node = tree.nodes()[index];
        Vec3d moment;
        const auto add = [&](Vec3d center, Vec3d facing, double area) {
            moment += area * center;
            patches_[index].area += facing;
            areas[index] += area;
        };
        if (node.second != 0) {
            for (const std::size_t child : {index + 1, std::size_t{node.second}}) {
                add(patches_[child].center, patches_[child].area, areas[child]);
            }
        } else {
            for (const std::uint32_t triangle : tree.triangles_in(node)) {
                const auto& [a, b, c] = tree.triangles()[triangle];
                const Vec3d facing = cross((b - a).as<double>(), (c - a).as<double>()) / 2;
                add((a + b + c).as<double>() / 3, facing, length(facing));
            }
        }
        Patch& patch = patches_[index];
        patch.center = areas[index] > 0 ? moment / areas[index] : node.bounds.center().as<double>();
        const Vec3d reach =
            max(patch.center - node.bounds.low.as<double>(), node.bounds.high.as<double>() - patch.center);
        patch.far_squared = far_ratio * far_ratio * dot(reach, reach);
    }
}

double WindingNumber::sum_at(Vec3d point, double reach) const {
    double sum = 0;
    const auto is_near = [&](std::uint32_t node) {
        const Vec3d toward = patches_[node].center - point;
        const double squared = dot(toward, toward);
        if (squared <= reach * patches_[node].far_squared) {
            return true;
        }
        sum += dot(patches_[node].area, toward) / (4 * std::numbers::pi * squared * std::sqrt(squared));
        return false;
    };
    tree_.walk(is_near, [&](std::uint32_t triangle) { sum += solid_angle(tree_.triangles()[triangle], point); });
    return sum;
}

}  // namespace mote
