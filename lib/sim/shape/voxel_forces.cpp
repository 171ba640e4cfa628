#include "sim/shape/voxel_forces.h"

#include "math/math.h"

namespace mote {
namespace {

void tabulate_turns(const VoxelShape& shape, float duration, VoxelForces& forces) {
    const AttributeView<Vec3> spin(shape, attribute::force_spin);
    const AttributeView<Vec3> drift(shape, attribute::force_drift);
    const AttributeView<float> growth(shape, attribute::force_growth);
    if (!spin.is_stored()) {
        return;
    }
    const std::size_t rows = shape.voxels.size() + 1;
    forces.axis.resize(rows);
    for (Column<float>* column : {&forces.turn_real, &forces.turn_imaginary, &forces.grip, &forces.drift}) {
        column->resize(rows);
    }
    parallel_items(shape.voxels.size(), [&](std::size_t voxel) {
        const float degrees = length(spin[voxel]) * duration;
        const Vec3 axis = normalized(degrees > 0 ? spin[voxel] : drift[voxel]);
        const float widening = exponential(growth[voxel] * duration);
        const SinCos half = sin_cos_degrees(degrees / 2);
        forces.axis.set(voxel, axis);
        forces.turn_real[voxel] = (widening - 1) - 2 * widening * half.sin * half.sin;
        forces.turn_imaginary[voxel] = 2 * widening * half.sin * half.cos;
        forces.grip[voxel] = degrees * radians_per_degree / (1 + degrees * radians_per_degree);
        forces.drift[voxel] = dot(drift[voxel], axis);
    });
}

}  // namespace

VoxelForces::VoxelForces(const VoxelShape& shape, float step_duration) {
    const std::size_t count = shape.voxels.size();
    if (const std::vector<Vec3>* values = shape.find<Vec3>(attribute::force_linear.name)) {
        linear.resize(count + 1);
        parallel_items(count, [&](std::size_t voxel) { linear.set(voxel, (*values)[voxel]); });
    }
    for (const auto& [term, column] :
         {std::pair(&attribute::force_attraction, &attraction), {&attribute::force_drag, &drag}}) {
        if (const std::vector<float>* values = shape.find<float>(term->name)) {
            column->resize(count + 1);
            std::ranges::copy(*values, column->begin());
        }
    }
    tabulate_turns(shape, step_duration, *this);
}

Vec3 VoxelForces::velocity_at_birth(std::size_t voxel, Vec3 offset, float step_duration, Random& random) const {
    Vec3 velocity;
    if (!attraction.empty() && attraction[voxel] > 0 && offset != Vec3{}) {
        const float softened = dot(offset, offset) + attraction_softening * attraction_softening;
        const float strength = attraction[voxel] / (softened * std::sqrt(softened));
        // Euler's velocity is that of half a step ago, when it pointed a little outward.
        velocity += std::sqrt(strength * dot(offset, offset)) * random.around(normalized(offset));
        velocity += strength * step_duration / 2 * offset;
    }
    if (!axis.empty()) {
        // The chord of the step before: (1 - 1/M) r / dt.
        const Vec3 across = offset - dot(offset, axis[voxel]) * axis[voxel];
        const float real = turn_real[voxel];
        const float imaginary = turn_imaginary[voxel];
        const Vec3 chord =
            (real * (1 + real) + imaginary * imaginary) * across + imaginary * cross(axis[voxel], across);
        const float size_squared = (1 + real) * (1 + real) + imaginary * imaginary;
        velocity += chord / (size_squared * step_duration) + drift[voxel] * axis[voxel];
    }
    return velocity;
}

}  // namespace mote
