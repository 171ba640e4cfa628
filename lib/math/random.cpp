#include "math/random.h"

#include <Random123/philox.h>

#include "math/math.h"
#include "os/hash.h"

namespace mote {

RandomKey RandomKey::child(std::string_view name) const {
    return {hash_bytes(name, bits)};
}

std::uint32_t Random::bits() {
    const std::uint32_t slot = drawn_ % 4;
    if (slot == 0) {
        const auto low = [](std::uint64_t word) { return static_cast<std::uint32_t>(word); };
        const philox4x32_ctr_t counter{{low(item_), low(item_ >> 32U), drawn_ / 4, 0}};
        const philox4x32_key_t key{{low(key_.bits), low(key_.bits >> 32U)}};
        const philox4x32_ctr_t result = philox4x32(counter, key);
        block_ = {result.v[0], result.v[1], result.v[2], result.v[3]};
    }
    ++drawn_;
    return block_[slot];
}

float Random::uniform() {
    // The top 24 bits are as many as a float holds exactly.
    return static_cast<float>(bits() >> 8U) * 0x1p-24F;
}

Vec3 Random::in_cone(Vec3 axis, float half_angle) {
    // Area on a sphere is proportional to height. Measuring down from the pole keeps narrow cones precise.
    const float half_sine = sin_cos_degrees(half_angle / 2).sin;
    const float drop = 2 * half_sine * half_sine * uniform();
    return (1 - drop) * axis + std::sqrt(drop * (2 - drop)) * around(axis);
}

Vec3 Random::around(Vec3 axis) {
    const SinCos angle = sin_cos_degrees(360 * uniform());
    const Vec3 side = perpendicular(axis);
    return angle.cos * side + angle.sin * cross(axis, side);
}

}  // namespace mote
