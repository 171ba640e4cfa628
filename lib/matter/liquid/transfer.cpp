#include "matter/liquid/transfer.h"

#include "matter/liquid/batch_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// A batch of drops, four numbers at a time.
using DropQuarters = std::array<BatchOf<Float4>, 4>;

/// The origin as the sum of two floats.
HWY_INLINE std::array<Vec3, 2> parts_of(Vec3d origin) {
    return {origin.as<float>(), (origin - origin.as<float>().as<double>()).as<float>()};
}

bool make_drops(const DropTransfer& transfer, float duration, float churn_kept) {
    static_assert(MatterMotion::State{} == MatterMotion::State::free);
    const ParticleBuffer& buffer = transfer.buffer;
    const Chunk chunk = transfer.chunk;
    const float* const churn = buffer.find<Column<float>>(attribute_name::churn)->data();
    const auto [origin, origin_rest] = parts_of(transfer.origin);
    const float per_metre = 1 / transfer.cell_size;
    const bool may_be_free = buffer.held == nullptr && buffer.anchors == nullptr && buffer.carry == nullptr;
    const Floats3 first_color = all(buffer.color[chunk.begin]);
    bool has_one_color = true;
    alignas(64) DropQuarters quarters;
    // Each is first made as though it were free. The few that may not be are then looked at one by one.
    for (std::size_t row = chunk.begin; row < chunk.end; row += lanes) {
        const Floats3 position = all(per_metre) * (load(buffer.previous, row) - all(origin) - all(origin_rest));
        const Floats radius = all(per_metre) * load(buffer.radius.data() + row);
        const Floats3 velocity = all(per_metre) * load(*buffer.start_velocity, row);
        const Floats3 acceleration =
            all(per_metre / duration) * (load(buffer.velocity, row) - load(*buffer.start_velocity, row));
        const Floats3 color = load(buffer.color, row);
        store({position, all(8) * radius * radius * radius}, quarters[0], 0);
        store({velocity, all(churn_kept * per_metre) * load(churn + row)}, quarters[1], 0);
        store({acceleration, all(0)}, quarters[2], 0);
        store({color, lesser(radius, all(0.5F))}, quarters[3], 0);
        const Floats sum = dot(position + velocity + acceleration + color, all(Vec3::all(1)));
        const unsigned sound = lane_bits(hn::And(all(0) < radius, all(0) * sum == all(0)));
        const Floats age = load(buffer.age.data() + row);
        const unsigned free =
            may_be_free ? lane_bits(hn::And(all(duration) <= age, age < load(buffer.life.data() + row))) : 0;
        const std::size_t count = std::min(lanes, chunk.end - row);
        const unsigned alike = lane_bits(dot(color - first_color, color - first_color) == all(0));
        has_one_color = has_one_color && (~alike & ((1U << count) - 1)) == 0;
        Drop* const drops = transfer.drops + (row - chunk.begin);
        for (std::size_t lane = 0; lane < count; ++lane) {
            store_four(quarters[0][lane], &drops[lane].position);
            store_four(quarters[1][lane], &drops[lane].velocity);
            store_four(quarters[2][lane], &drops[lane].acceleration);
            store_four(quarters[3][lane], &drops[lane].color);
            if (((sound & free) >> lane & 1U) == 0) {
                const MatterMotion motion = transfer.rows.motion_of(buffer, row + lane);
                drops[lane].velocity = per_metre * motion.velocity;
                drops[lane].acceleration = per_metre * motion.acceleration;
                drops[lane].state = (sound >> lane & 1U) != 0 && is_finite(motion.velocity)
                                        ? motion.state
                                        : MatterMotion::State::absent;
            }
        }
    }
    return has_one_color;
}

void return_drops(const DropTransfer& transfer) {
    ParticleBuffer& buffer = transfer.buffer;
    const Chunk chunk = transfer.chunk;
    float* const churns = buffer.find<Column<float>>(attribute_name::churn)->data();
    const auto [origin, origin_rest] = parts_of(transfer.origin);
    const Floats cell_size = all(transfer.cell_size);
    alignas(64) DropQuarters quarters;
    for (std::size_t row = chunk.begin; row < chunk.end; row += lanes) {
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const Drop& drop = transfer.drops[std::min(row + lane, chunk.end - 1) - chunk.begin];
            quarters[0][lane] = load_four(&drop.position);
            quarters[1][lane] = load_four(&drop.velocity);
            quarters[2][lane] = load_four(&drop.acceleration);
            quarters[3][lane] = load_four(&drop.color);
        }
        const Ints state = hn::And(hn::BitCast(IntTag(), load(quarters[2], 0).number), hn::Set(IntTag(), 0xff));
        const Mask is_free = hn::RebindMask(FloatTag(), state == hn::Zero(IntTag()));
        const auto put = [&](const Floats3& value, Column3& column)
                             HWY_ATTR { store(select(is_free, value, load(column, row)), column, row); };
        const auto [velocity, churn] = load(quarters[1], 0);
        put(all(origin) + (all(origin_rest) + cell_size * load(quarters[0], 0).vector), buffer.position);
        put(buffer.carry != nullptr ? cell_size * velocity - load(*buffer.carry, row) : cell_size * velocity,
            buffer.velocity);
        put(load(quarters[3], 0).vector, buffer.color);
        store(hn::IfThenElse(is_free, hn::IfThenElseZero(all(1e-4F) < churn, cell_size * churn), load(churns + row)),
              churns + row);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(make_drops);
HWY_EXPORT(return_drops);

bool make_drops(const DropTransfer& transfer, float duration, float churn_kept) {
    return HWY_DYNAMIC_DISPATCH(make_drops)(transfer, duration, churn_kept);
}

void return_drops(const DropTransfer& transfer) {
    HWY_DYNAMIC_DISPATCH(return_drops)(transfer);
}

}  // namespace mote
#endif
