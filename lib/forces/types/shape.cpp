// A penalty force from a voxel shape: particles inside its voxels are accelerated along its normals, and dragged toward
// its velocity.
#include "forces/force_inl.h"
#include "world/shape_inl.h"
#include "world/simulation_context.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// The unit normal of a surface after the map, on the same side of it, also through a mirror.
HWY_INLINE Floats3 map_normal(const Affines& map, const Floats3& normal) {
    // The map is normalized first, or the products of a tiny voxel's sides would underflow.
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
        const Floats3 position = position_at(input, first);
        const Mask is_near =
            hn::And(hn::FirstN(FloatTag(), input.count - first),
                    hn::And(all_at_most(all(bounds.low), position), all_at_most(position, all(bounds.high))));
        if (hn::AllFalse(FloatTag(), is_near)) {
            continue;
        }
        const Floats3 index = greater(lesser(map_point(rigid, position), farthest), all(Vec3{}) - farthest);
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

/// Accelerates the particles that are in a shape's voxels along its normals, and drags them toward its velocity.
void add_shape_push(const ForceInput& input, const ShapeState& shape, float strength, float rate,
                    ForceAccumulator& accumulator) {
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
    // Clears the padding lanes, which may still hold frame indices of another shape.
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
        add_at(push.x, &touches.slot[touch], count, accumulator.acceleration.x);
        add_at(push.y, &touches.slot[touch], count, accumulator.acceleration.y);
        add_at(push.z, &touches.slot[touch], count, accumulator.acceleration.z);
        add_at(all(rate), &touches.slot[touch], count, accumulator.damping);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_shape_push);

namespace {

class ShapePush final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("shape", shape_,
                       About{"The shape that pushes. A solid `fill` pushes for longer than a shell."}.needed());
        parameters.add(
            "strength", strength_,
            {"Acceleration of particles inside the shape's voxels, outward along the shape's normals.", "m/s²"});
        parameters.add(
            "rate", rate_,
            {"Rate at which particles inside the shape's voxels take on the shape's velocity.", "1/s", at_least(0)});
    }

    void list_own_references(References& references) const override {
        references.push_back({Reference::To::shape, shape_});
    }

    bool has_own_frame() const override { return true; }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        HWY_DYNAMIC_DISPATCH(add_shape_push)(input, input.sim_context->shape(shape_.text), strength_.at(input.time),
                                             rate_.at(input.time), accumulator);
    }

    Name shape_;
    Keyed<float> strength_{20};
    Keyed<float> rate_{30};
};

}  // namespace

TypeEntry<Force> shape_force() {
    return type_entry<Force, ShapePush>("shape",
                                        "Pushes particles out of a shape's voxels, and sweeps them along. To make two "
                                        "systems push each other, give each the other's shape.");
}

}  // namespace mote
#endif
