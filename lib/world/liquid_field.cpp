#include "world/liquid_field.h"

namespace mote {

Float4 LiquidField::at(Vec3 position) const {
    const Vec3d place = (position.as<double>() - origin) / double{cell_size} - Vec3d::all(0.5);
    if (!is_finite(place) || smallest(place) < 0 || largest(place) > 1e6) {
        return Float4{};
    }
    const Vec3i low = place.as<int>();
    const Vec3 fraction = (place - low.as<double>()).as<float>();
    Float4 sum{};
    Vec3i known = Vec3i::all(-1);
    const Block* block = nullptr;
    for (int corner = 0; corner < 8; ++corner) {
        const Vec3i cell = Boxi{low, low + Vec3i::all(1)}.corner(corner);
        if (cell / 8 != known) {
            known = cell / 8;
            const auto found = places.find(key_of(known));
            block = found != places.end() ? &blocks[found->second] : nullptr;
        }
        if (block != nullptr) {
            const Vec3 weights = Box{Vec3::all(1) - fraction, fraction}.corner(corner);
            sum += weights.x * weights.y * weights.z * (*block)[cell.x % 8 + cell.y % 8 * 8 + cell.z % 8 * 64];
        }
    }
    return sum;
}

}  // namespace mote
