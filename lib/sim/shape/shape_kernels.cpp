#include "sim/shape/shape_kernels.h"

#include "simd/packet.h"

#include "forces/force_inl.h"
#include "world/shape_inl.h"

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

void add_voxel_forces(const ShapeCoupling& coupling, const ParticleBuffer& buffer, const CellIndex& where, Chunk chunk,
                      ForceAccumulator& accumulator) {
    const VoxelForces& forces = coupling.forces;
    const Pose& pose = coupling.pose;
    const std::array rigid{all(pose.index_from_world[0]), all(pose.world_from_index[0]),
                           all(pose.velocity_from_index[0])};
    const bool needs_position =
        !forces.attraction.empty() || !forces.drag.empty() || !forces.axis.empty() || coupling.follow > 0;
    const Floats exposure = all(1 - coupling.shelter);
    for (std::size_t index = chunk.begin, slot = 0; index < chunk.end; index += lanes, slot += lanes) {
        const Ints home = load(where.home.data() + index);
        const Mask inside = hn::RebindMask(FloatTag(), hn::Lt(home, hn::Set(IntTag(), coupling.outside)));
        const std::int32_t* const frames = where.frame.data() + index;
        Floats3 own = forces.linear.empty() ? all(Vec3{}) : gather(forces.linear, home);
        Floats drag = all(0);
        Floats3 motion = all(Vec3{});
        if (needs_position) {
            const Affines index_from_world = map_of(pose.index_from_world, rigid[0], frames);
            Floats3 position = map_point(index_from_world, load(buffer.position, index));
            motion = map_point(map_of(pose.velocity_from_index, rigid[2], frames), position);
            position = position - map_vector(index_from_world, all(coupling.elapsed) * motion);
            const Floats3 offset = position - load(where.cell, index);
            if (!forces.attraction.empty()) {
                own = own + attraction_on(forces, home, offset);
            }
            if (!forces.drag.empty()) {
                drag = greater(gather(forces.drag.data(), home), all(0));
            }
            if (!forces.axis.empty()) {
                const Floats3 relative = load(buffer.velocity, index) - all(1 - coupling.follow) * motion;
                own = own + turning_on(forces, home, offset, map_vector(index_from_world, relative),
                                       all(1 / coupling.duration));
            }
        }
        // Drag toward the shape's own velocity is drag toward rest, and a push.
        Floats3 push = (all(1 - coupling.follow) * drag) * motion;
        if (!forces.empty()) {
            push = push + map_vector(map_of(pose.world_from_index, rigid[1], frames), own);
        }
        const Floats3 given = load(accumulator.acceleration, slot);
        const Floats damping = load(&accumulator.damping[slot]);
        store(select(inside, exposure * given + push, given), accumulator.acceleration, slot);
        store(hn::IfThenElse(inside, exposure * damping + drag, damping), &accumulator.damping[slot]);
        if (accumulator.has_spin) {
            store(select(inside, exposure * load(accumulator.spin, slot), load(accumulator.spin, slot)),
                  accumulator.spin, slot);
        }
        if (accumulator.has_carry) {
            const Floats3 carry = load(accumulator.carry, slot);
            store(select(inside, exposure * carry + all(coupling.follow) * motion, carry), accumulator.carry, slot);
        }
    }
}

void find_movers(const AffineTable& index_from_world, const Box& suspect, const ParticleBuffer& buffer, Chunk chunk,
                 CellIndex& where, std::vector<std::uint32_t>& moved) {
    const Affines rigid = all(index_from_world[0]);
    for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
        const Affines map = map_of(index_from_world, rigid, where.frame.data() + index);
        const Floats3 cell = floor(map_point(map, load(buffer.position, index)) + all(Vec3::all(0.5F)));
        const Floats3 before = load(where.cell, index);
        const Mask stayed = hn::And(hn::And(cell.x == before.x, cell.y == before.y), cell.z == before.z);
        const Mask is_suspect = hn::And(all_at_most(all(suspect.low), cell), all_at_most(cell, all(suspect.high)));
        const Mask is_dead = load(buffer.life.data() + index) <= load(buffer.age.data() + index);
        store(cell, where.cell, index);
        append_lanes(lane_bits(hn::Or(hn::Not(stayed), hn::Or(is_suspect, is_dead))), index, chunk.end, moved);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_voxel_forces);
HWY_EXPORT(find_movers);

void add_voxel_forces(const ShapeCoupling& coupling, const ParticleBuffer& buffer, const CellIndex& where, Chunk chunk,
                      ForceAccumulator& accumulator) {
    if (coupling.follow > 0) {
        accumulator.use_carry();
    }
    HWY_DYNAMIC_DISPATCH(add_voxel_forces)(coupling, buffer, where, chunk, accumulator);
}

void find_movers(const AffineTable& index_from_world, const Box& suspect, const ParticleBuffer& buffer, Chunk chunk,
                 CellIndex& where, std::vector<std::uint32_t>& moved) {
    HWY_DYNAMIC_DISPATCH(find_movers)(index_from_world, suspect, buffer, chunk, where, moved);
}

}  // namespace mote
#endif
