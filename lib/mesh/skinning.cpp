// Linear blend skinning, and dual-quaternion skinning (Kavan, Collins, Žára and O'Sullivan 2008), which blends the
// joints' rigid motions so that a twisted limb keeps its volume.
#include "mesh/skinning.h"

namespace mote {
namespace {

Affine plus(const Affine& sum, double weight, const Affine& term) {
    return {sum.x + weight * term.x, sum.y + weight * term.y, sum.z + weight * term.z,
            sum.origin + weight * term.origin};
}

Quaternion plus(const Quaternion& sum, double weight, const Quaternion& term) {
    return {sum.vector + weight * term.vector, sum.scalar + weight * term.scalar};
}

double alignment(const Quaternion& a, const Quaternion& b) {
    return dot(a.vector, b.vector) + a.scalar * b.scalar;
}

constexpr Affine no_map{{}, {}, {}, {}};

/// A joint's transform as a stretch, and then a rigid motion.
struct DualQuaternion {
    Affine stretch = no_map;
    Quaternion real{{}, 0};
    Quaternion dual{{}, 0};

    static DualQuaternion of(const Affine& map) {
        const Quaternion turn = Quaternion::from_affine(map);
        return {turn.rotation().inverse() * Affine{map.x, map.y, map.z, {}}, turn,
                Quaternion{map.origin / 2, 0} * turn};
    }
};

/// `total` is the sum of the weights.
Affine dual_quaternion_blend(std::span<const Influence> influences, std::span<const DualQuaternion> joints,
                             double total) {
    DualQuaternion sum;
    for (const Influence& influence : influences) {
        const DualQuaternion& joint = joints[influence.joint];
        const double weight = influence.weight / total;
        // A quaternion and its negative are the same rotation; the blend takes the shorter way.
        const double signed_weight =
            alignment(joint.real, joints[influences.front().joint].real) < 0 ? -weight : weight;
        sum = {plus(sum.stretch, weight, joint.stretch), plus(sum.real, signed_weight, joint.real),
               plus(sum.dual, signed_weight, joint.dual)};
    }
    const Vec3d offset =
        2 / alignment(sum.real, sum.real) * (sum.dual * Quaternion{-sum.real.vector, sum.real.scalar}).vector;
    return Affine::translation(offset) * sum.real.rotation() * sum.stretch;
}

}  // namespace

void skin(const Primitive& primitive, std::span<const Affine> joints, const Affine& unskinned, Part& part) {
    std::vector<DualQuaternion> duals(primitive.dual_quaternion.empty() ? 0 : joints.size());
    std::ranges::transform(joints.first(duals.size()), duals.begin(), DualQuaternion::of);
    std::span<const Influence> rest = primitive.influences;
    double handedness = 0;
    for (std::uint32_t vertex = 0; vertex < part.positions.size(); ++vertex) {
        Affine sum = no_map;
        double total = 0;
        std::size_t count = 0;
        for (; count < rest.size() && rest[count].vertex == vertex; ++count) {
            sum = plus(sum, rest[count].weight, joints[rest[count].joint]);
            total += rest[count].weight;
        }
        Affine map = total > 0 ? Affine::scaling(Vec3d::all(1 / total)) * sum : unskinned;
        if (total > 0 && !duals.empty() && primitive.dual_quaternion[vertex] > 0) {
            map = mix(map, dual_quaternion_blend(rest.first(count), duals, total),
                      double{primitive.dual_quaternion[vertex]});
        }
        rest = rest.subspan(count);
        part.positions[vertex] = map.point(part.positions[vertex]);
        if (!part.normals.empty()) {
            part.normals[vertex] = map.normal(part.normals[vertex]);
        }
        handedness += map.determinant();
    }
    for (std::size_t index = 0; handedness < 0 && index < part.triangles.size(); ++index) {
        std::swap(part.triangles[index][1], part.triangles[index][2]);
    }
}

}  // namespace mote
