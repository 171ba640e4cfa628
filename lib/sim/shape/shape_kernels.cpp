#include "sim/shape/shape_kernels.h"

#include "core/packet.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/shape/shape_kernels.cpp"
#include <hwy/foreach_target.h>

#include "sim/force_inl.h"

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

/// Each particle's map. `only` is the one map of a rigid shape.
HWY_INLINE Affines map_of(const AffineTable& table, const Affines& only, const std::int32_t* frames) {
    if (table.size() == 1) {
        return only;
    }
    const Ints frame = load(frames);
    return {gather(table.x, frame), gather(table.y, frame), gather(table.z, frame), gather(table.origin, frame)};
}

void add_voxel_forces(const ShapeGrip& grip, const Swarm& swarm, const Whereabouts& where, Chunk chunk, Pull& pull) {
    const VoxelForces& forces = grip.forces;
    const Pose& pose = grip.pose;
    const std::array rigid{all(pose.index_from_world[0]), all(pose.world_from_index[0]),
                           all(pose.velocity_from_index[0])};
    const bool needs_place =
        !forces.attraction.empty() || !forces.drag.empty() || !forces.axis.empty() || grip.follow > 0;
    const Floats exposure = all(1 - grip.shelter);
    for (std::size_t index = chunk.begin, slot = 0; index < chunk.end; index += lanes, slot += lanes) {
        const Ints home = load(where.home.data() + index);
        const Mask inside = hn::RebindMask(FloatTag(), hn::Lt(home, hn::Set(IntTag(), grip.outside)));
        const std::int32_t* const frames = where.frame.data() + index;
        Floats3 own = forces.linear.empty() ? all(Vec3{}) : gather(forces.linear, home);
        Floats drag = all(0);
        Floats3 motion = all(Vec3{});
        if (needs_place) {
            const Affines index_from_world = map_of(pose.index_from_world, rigid[0], frames);
            Floats3 place = map_point(index_from_world, load(swarm.position, index));
            motion = map_point(map_of(pose.velocity_from_index, rigid[2], frames), place);
            place = place - map_vector(index_from_world, all(grip.elapsed) * motion);
            const Floats3 offset = place - load(where.cell, index);
            if (!forces.attraction.empty()) {
                own = own + attraction_on(forces, home, offset);
            }
            if (!forces.drag.empty()) {
                drag = greater(gather(forces.drag.data(), home), all(0));
            }
            if (!forces.axis.empty()) {
                const Floats3 relative = load(swarm.velocity, index) - all(1 - grip.follow) * motion;
                own = own +
                      turning_on(forces, home, offset, map_vector(index_from_world, relative), all(1 / grip.duration));
            }
        }
        // Drag toward the shape's own velocity is drag toward rest, and a push.
        Floats3 push = (all(1 - grip.follow) * drag) * motion;
        if (!forces.empty()) {
            push = push + map_vector(map_of(pose.world_from_index, rigid[1], frames), own);
        }
        const Floats3 given = load(pull.acceleration, slot);
        const Floats damping = load(&pull.damping[slot]);
        store(select(inside, exposure * given + push, given), pull.acceleration, slot);
        store(hn::IfThenElse(inside, exposure * damping + drag, damping), &pull.damping[slot]);
        if (pull.has_spin) {
            store(select(inside, exposure * load(pull.spin, slot), load(pull.spin, slot)), pull.spin, slot);
        }
        if (pull.has_carry) {
            const Floats3 carry = load(pull.carry, slot);
            store(select(inside, exposure * carry + all(grip.follow) * motion, carry), pull.carry, slot);
        }
    }
}

void find_movers(const AffineTable& index_from_world, const Box& suspect, const Swarm& swarm, Chunk chunk,
                 Whereabouts& where, std::vector<std::uint32_t>& moved) {
    const Affines rigid = all(index_from_world[0]);
    for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
        const Affines map = map_of(index_from_world, rigid, where.frame.data() + index);
        const Floats3 cell = floor(map_point(map, load(swarm.position, index)) + all(Vec3::all(0.5F)));
        const Floats3 before = load(where.cell, index);
        const Mask stayed = hn::And(hn::And(cell.x == before.x, cell.y == before.y), cell.z == before.z);
        const Mask is_suspect = hn::And(all_at_most(all(suspect.low), cell), all_at_most(cell, all(suspect.high)));
        const Mask is_dead = load(swarm.life.data() + index) <= load(swarm.age.data() + index);
        store(cell, where.cell, index);
        append_lanes(lane_bits(hn::Or(hn::Not(stayed), hn::Or(is_suspect, is_dead))), index, chunk.end, moved);
    }
}

/// The unit normal of a surface after the map, on the same side of it, also through a mirror.
HWY_INLINE Floats3 map_normal(const Affines& map, const Floats3& normal) {
    // At their own size, the products of a tiny voxel's sides would fall below the least float.
    const Floats unit = inverse_length(dot(map.x, map.x));
    const Floats3 x = unit * map.x;
    const Floats3 y = unit * map.y;
    const Floats3 z = unit * map.z;
    const Floats3 turned = normal.x * cross(y, z) + normal.y * cross(z, x) + normal.z * cross(x, y);
    return hn::CopySign(inverse_length(dot(turned, turned)), dot(x, cross(y, z))) * turned;
}

/// The voxels that a run of particles are in, packed, with one item for each particle that is in one.
struct Touches {
    std::size_t count = 0;
    Column<std::int32_t> slot{particles_per_chunk};
    Column<std::int32_t> voxel{particles_per_chunk};
    Column<std::int32_t> frame{particles_per_chunk};
    Column3 cell{particles_per_chunk};
    Column3 normal{particles_per_chunk};
};

void find_touches(const ForceInput& input, const ShapeState& shape, Touches& touches) {
    const Box bounds = shape.world_bounds();
    const Affines rigid = all(shape.now().index_from_world[0]);
    const Floats3 farthest = all(Vec3::all(VoxelSet::farthest_cell + 1));
    const VoxelSet& voxels = shape.shape().voxels;
    std::array<std::array<std::int32_t, lanes>, 3> cells{};
    std::size_t count = 0;
    for (std::size_t first = 0; first < input.count; first += lanes) {
        const Floats3 place = position_at(input, first);
        const Mask is_near =
            hn::And(hn::FirstN(FloatTag(), input.count - first),
                    hn::And(all_at_most(all(bounds.low), place), all_at_most(place, all(bounds.high))));
        if (hn::AllFalse(FloatTag(), is_near)) {
            continue;
        }
        const Floats3 index = greater(lesser(map_point(rigid, place), farthest), all(Vec3{}) - farthest);
        const Floats3 cell = floor(index + all(Vec3::all(0.5F)));
        hn::StoreU(hn::ConvertTo(IntTag(), cell.x), IntTag(), cells[0].data());
        hn::StoreU(hn::ConvertTo(IntTag(), cell.y), IntTag(), cells[1].data());
        hn::StoreU(hn::ConvertTo(IntTag(), cell.z), IntTag(), cells[2].data());
        for (const std::size_t lane : LaneSet{lane_bits(is_near)}) {
            const std::int32_t voxel = shape.is_rigid() ? voxels.find({cells[0][lane], cells[1][lane], cells[2][lane]})
                                                        : shape.voxel_at((*input.position)[input.first + first + lane]);
            touches.slot[count] = static_cast<std::int32_t>(first + lane);
            touches.voxel[count] = voxel;
            count += voxel != VoxelSet::none && !shape.is_erased(voxel) ? 1 : 0;
        }
    }
    touches.count = count;
}

HWY_INLINE void add_at(Floats value, const std::int32_t* slots, std::size_t count, Column<float>& sums) {
    std::array<float, lanes> values;
    store(value, values.data());
    for (std::size_t lane = 0; lane < count; ++lane) {
        sums[slots[lane]] += values[lane];
    }
}

void add_shape_push(const ForceInput& input, const ShapeState& shape, float strength, float rate, Pull& pull) {
    thread_local Touches touches;
    find_touches(input, shape, touches);
    if (touches.count == 0) {
        return;
    }
    const std::vector<Vec3>& normals = shape.normals();
    for (std::size_t touch = 0; touch < touches.count; ++touch) {
        const std::int32_t voxel = touches.voxel[touch];
        touches.frame[touch] = shape.frame_of(voxel);
        touches.cell.set(touch, shape.cells()[voxel].as<float>());
        touches.normal.set(touch, normals[voxel]);
    }
    // What is left there may be a frame of another shape.
    std::fill(touches.frame.data() + touches.count, touches.frame.data() + chunk_count(touches.count, lanes) * lanes,
              0);
    const AffineTable& world_from_index = shape.now().world_from_index;
    const AffineTable& velocity_from_index = shape.before().velocity_from_index;
    const std::array rigid{all(world_from_index[0]), all(velocity_from_index[0])};
    for (std::size_t touch = 0; touch < touches.count; touch += lanes) {
        const std::int32_t* const frames = &touches.frame[touch];
        const Floats3 normal = map_normal(map_of(world_from_index, rigid[0], frames), load(touches.normal, touch));
        const Floats3 velocity = map_point(map_of(velocity_from_index, rigid[1], frames), load(touches.cell, touch));
        const Floats3 push = all(strength) * normal + all(rate) * velocity;
        const std::size_t count = std::min(lanes, touches.count - touch);
        add_at(push.x, &touches.slot[touch], count, pull.acceleration.x);
        add_at(push.y, &touches.slot[touch], count, pull.acceleration.y);
        add_at(push.z, &touches.slot[touch], count, pull.acceleration.z);
        add_at(all(rate), &touches.slot[touch], count, pull.damping);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_voxel_forces);
HWY_EXPORT(find_movers);
HWY_EXPORT(add_shape_push);

void add_voxel_forces(const ShapeGrip& grip, const Swarm& swarm, const Whereabouts& where, Chunk chunk, Pull& pull) {
    if (grip.follow > 0) {
        pull.use_carry();
    }
    HWY_DYNAMIC_DISPATCH(add_voxel_forces)(grip, swarm, where, chunk, pull);
}

void find_movers(const AffineTable& index_from_world, const Box& suspect, const Swarm& swarm, Chunk chunk,
                 Whereabouts& where, std::vector<std::uint32_t>& moved) {
    HWY_DYNAMIC_DISPATCH(find_movers)(index_from_world, suspect, swarm, chunk, where, moved);
}

void add_shape_push(const ForceInput& input, const ShapeState& shape, float strength, float rate, Pull& pull) {
    HWY_DYNAMIC_DISPATCH(add_shape_push)(input, shape, strength, rate, pull);
}

}  // namespace mote
#endif
