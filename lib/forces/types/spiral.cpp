// Helical motion: rotates each particle's velocity about an axis. The particle's own axis and rate are hashed from its
// serial number, so they need no storage.
#include "forces/force.h"
#include "math/math.h"
#include "particles/id_allocator.h"

#include "forces/force_inl.h"
#include "simd/noise_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Uniform in [-1, 1), from the low or high half of each lane.
template <int First>
HWY_INLINE Floats symmetric_from(Bits bits) {
    const Bits half = hn::And(hn::ShiftRight<First>(bits), hn::Set(BitsTag(), 0xffffU));
    return hn::ConvertTo(FloatTag(), hn::BitCast(IntTag(), half)) * all(0x1p-15F) - all(1);
}

void add_spiral(const ForceInput& input, Vec3 axis, Vec3 axis_spread, float rate, float rate_spread, std::uint32_t seed,
                ForceAccumulator& accumulator) {
    for (std::size_t slot = 0; slot < input.count; slot += lanes) {
        const Bits first = scramble(hn::Xor(hn::LoadU(BitsTag(), input.id + slot), hn::Set(BitsTag(), seed)));
        const Bits second = scramble(hn::Not(first));
        const Floats3 own_axis = all(axis) + Floats3{all(axis_spread.x) * symmetric_from<0>(first),
                                                     all(axis_spread.y) * symmetric_from<16>(first),
                                                     all(axis_spread.z) * symmetric_from<0>(second)};
        const Floats own_rate = all(rate) + all(rate_spread) * symmetric_from<16>(second);
        accumulate((own_rate * inverse_length(dot(own_axis, own_axis))) * own_axis, accumulator.spin, slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_spiral);

namespace {

class Spiral final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add(
            "axis", axis_,
            {"Axis about which each particle's velocity turns, counter-clockwise as seen from the axis's tip."});
        parameters.add("rate", rate_,
                       {"Angular speed at which each particle's velocity turns. Higher values make tighter helices.",
                        "degrees/s", between(-1e6, 1e6)});
    }

    void check(const Json& json) override {
        if (axis_.drawn || rate_.drawn) {
            json.at(axis_.drawn ? "axis" : "rate")
                .location.fail(R"(this takes no "random"; give it a "mean" and a "spread")");
        }
    }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        const double time = input.time;
        accumulator.use_spin();
        ForceInput by_serial = input;
        if (input.ids != nullptr && !input.ids->are_serials_ids()) {
            thread_local Column<std::uint32_t> serials;
            serials.resize(input.count);
            std::transform(input.id, input.id + input.count, serials.begin(),
                           [&](std::uint32_t id) { return static_cast<std::uint32_t>(input.ids->serial_of(id)); });
            by_serial.id = serials.data();
        }
        HWY_DYNAMIC_DISPATCH(add_spiral)(
            by_serial, axis_.mean.at(time), axis_.spread.at(time), radians_per_degree * rate_.mean.at(time),
            radians_per_degree * rate_.spread.at(time), Random(input.key.child("spiral"), 0).bits(), accumulator);
    }

    RandomRange<Vec3> axis_{Vec3{0, 1, 0}};
    RandomRange<float> rate_{180};
};

}  // namespace

TypeEntry<Force> spiral_force() {
    return type_entry<Force, Spiral>(
        "spiral", "Turns each particle's velocity, so that each flies on a helix of its own, like snow or sparks.");
}

}  // namespace mote
#endif
