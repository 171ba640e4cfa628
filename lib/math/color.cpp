#include "math/color.h"

#include "math/math.h"

namespace mote {
namespace {

constexpr float toe_slope = 12.92F;
constexpr float toe_end = 0.04045F;
constexpr double offset = 0.055;
constexpr float gamma = 2.4F;

}  // namespace

float linear_from_srgb(float encoded) {
    return encoded <= toe_end ? encoded / toe_slope
                              : power(static_cast<float>((encoded + offset) / (1 + offset)), gamma);
}

float srgb_from_linear(float linear) {
    return linear <= toe_end / toe_slope ? linear * toe_slope
                                         : static_cast<float>((1 + offset) * power(linear, 1 / gamma) - offset);
}

Vec3 linear_from_srgb(Vec3 encoded) {
    return {linear_from_srgb(encoded.x), linear_from_srgb(encoded.y), linear_from_srgb(encoded.z)};
}

Vec3 srgb_from_linear(Vec3 linear) {
    return {srgb_from_linear(linear.x), srgb_from_linear(linear.y), srgb_from_linear(linear.z)};
}

}  // namespace mote
