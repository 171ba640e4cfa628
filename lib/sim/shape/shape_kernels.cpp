#include "sim/shape/shape_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/shape/shape_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

HWY_INLINE Floats3 attraction_on(const VoxelForces& forces, Ints home, const Floats3& offset) {
    const Floats softened = dot(offset, offset) + all(attraction_softening * attraction_softening);
    return (all(0) - gather(forces.attraction.data(), home) / (softened * hn::Sqrt(softened))) * offset;
}

HWY_INLINE Floats3 turning_on(const VoxelForces& forces, Ints home, const Floats3& offset, const Floats3& velocity,
                              Floats step_rate) {
    const Floats3 axis = gather(forces.axis, home);
    const Floats real = gather(forces.turn_real.data(), home);
    const Floats imaginary = gather(forces.turn_imaginary.data(), home);
    const Floats3 turn = real * (velocity - dot(velocity, axis) * axis) + imaginary * cross(axis, velocity);
    const Floats3 chord = real * (offset - dot(offset, axis) * axis) + imaginary * cross(axis, offset);
    const Floats3 wanted = step_rate * chord + gather(forces.drift.data(), home) * axis;
    return step_rate * (turn + gather(forces.grip.data(), home) * (wanted - velocity - turn));
}

void add_voxel_forces(const VoxelForces& forces, const Pose& pose, float shelter, std::int32_t outside, float duration,
                      const Particles& particles, const Whereabouts& where, Chunk chunk, Pull& pull) {
    const Affines index_from_world = all(pose.index_from_world);
    const Affines world_from_index = all(pose.world_from_index);
    const Affines velocity_from_index = all(pose.velocity_from_index);
    for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
        const std::size_t slot = index - chunk.begin;
        const Ints home = load(where.home.data() + index);
        const Mask inside = hn::RebindMask(FloatTag(), hn::Lt(home, hn::Set(IntTag(), outside)));
        Floats3 own = forces.linear.empty() ? all(Vec3{}) : gather(forces.linear, home);
        Floats drag = all(0);
        Floats3 carried = all(Vec3{});
        if (!forces.attraction.empty() || !forces.drag.empty() || !forces.axis.empty()) {
            const Floats3 place = map_point(index_from_world, load(particles.position, index));
            const Floats3 offset = place - load(where.cell, index);
            if (!forces.attraction.empty()) {
                own = own + attraction_on(forces, home, offset);
            }
            if (!forces.drag.empty()) {
                // Drag toward the shape's own velocity is drag toward rest, and a push.
                drag = greater(gather(forces.drag.data(), home), all(0));
                carried = drag * map_point(velocity_from_index, place);
            }
            if (!forces.axis.empty()) {
                const Floats3 relative = load(particles.velocity, index) - map_point(velocity_from_index, place);
                own = own + turning_on(forces, home, offset, map_vector(index_from_world, relative), all(1 / duration));
            }
        }
        const Floats exposure = all(1 - shelter);
        const Floats3 given = load(pull.acceleration, slot);
        const Floats damping = load(&pull.damping[slot]);
        store(select(inside, exposure * given + map_vector(world_from_index, own) + carried, given), pull.acceleration,
              slot);
        store(hn::IfThenElse(inside, exposure * damping + drag, damping), &pull.damping[slot]);
    }
}

void find_movers(const Affine& index_from_world, const Particles& particles, Chunk chunk, Whereabouts& where,
                 std::vector<std::uint32_t>& moved, std::vector<std::uint32_t>& expired) {
    const Affines map = all(Affine::translation(Vec3d::all(0.5)) * index_from_world);
    for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
        const Floats3 cell = floor(map_point(map, load(particles.position, index)));
        const Floats3 before = load(where.cell, index);
        const Mask stayed = hn::And(hn::And(cell.x == before.x, cell.y == before.y), cell.z == before.z);
        const Mask is_past = load(particles.life.data() + index) <= load(particles.age.data() + index);
        store(cell, where.cell, index);
        append_lanes(lane_bits(hn::Not(stayed)), index, chunk.end, moved);
        append_lanes(lane_bits(hn::And(stayed, is_past)), index, chunk.end, expired);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_voxel_forces);
HWY_EXPORT(find_movers);

void add_voxel_forces(const VoxelForces& forces, const Pose& pose, float shelter, std::int32_t outside, float duration,
                      const Particles& particles, const Whereabouts& where, Chunk chunk, Pull& pull) {
    HWY_DYNAMIC_DISPATCH(add_voxel_forces)(forces, pose, shelter, outside, duration, particles, where, chunk, pull);
}

void find_movers(const Affine& index_from_world, const Particles& particles, Chunk chunk, Whereabouts& where,
                 std::vector<std::uint32_t>& moved, std::vector<std::uint32_t>& expired) {
    HWY_DYNAMIC_DISPATCH(find_movers)(index_from_world, particles, chunk, where, moved, expired);
}

}  // namespace mote
#endif
