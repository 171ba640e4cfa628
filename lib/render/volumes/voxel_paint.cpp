#include "render/volumes/voxel_paint.h"

#include "base/text.h"
#include "volume/attributes.h"

namespace mote {
namespace {

const std::vector<float>& numbers_for(const ColorMap& map, const VoxelShape& shape) {
    const std::vector<float>* const found = shape.find<float>(map.by.text);
    if (found == nullptr) {
        map.by.location.fail("the volume has no grid of numbers \"{}\"; {}", map.by.text,
                             suggestion(map.by.text, keys_of(shape.scalars)));
    }
    return *found;
}

/// The default glow, from a `temperature` grid if there is one.
std::optional<ColorMap> usual_glow(const VoxelShape& shape) {
    const std::vector<float>* const temperature = shape.find<float>("temperature");
    if (temperature == nullptr || std::ranges::none_of(*temperature, [](float value) { return value > 0; })) {
        return std::nullopt;
    }
    return black_body_of("temperature", std::ranges::max(*temperature) >= lowest_in_kelvin);
}

}  // namespace

VoxelPaint::VoxelPaint(const VolumeLook& look, const VoxelShape& shape, double time)
    : look_(look),
      emission_(look.emission.at(time)),
      glow_(look.glow ? look.glow : usual_glow(shape)),
      colors_(shape.find<Vec3>(attribute::color.name)),
      emitted_(shape.find<Vec3>(attribute::emission.name)),
      color_numbers_(look_.color_by ? &numbers_for(*look_.color_by, shape) : nullptr),
      glow_numbers_(glow_ ? &numbers_for(*glow_, shape) : nullptr) {}

}  // namespace mote
