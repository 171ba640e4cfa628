#include "math/math.h"

#include <limits>

#include "math/math_inl.h"

namespace mote {
namespace {

namespace kernels = HWY_NAMESPACE;
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, 1> one_lane;

}  // namespace

SinCos sin_cos_degrees(float degrees) {
    auto sine = hn::Zero(one_lane);
    auto cosine = hn::Zero(one_lane);
    kernels::sin_cos_degrees(one_lane, hn::Set(one_lane, degrees), sine, cosine);
    return {hn::GetLane(sine), hn::GetLane(cosine)};
}

float angle_degrees(float y, float x) {
    return hn::GetLane(kernels::angle_degrees(one_lane, hn::Set(one_lane, y), hn::Set(one_lane, x)));
}

float exponential(float x) {
    return hn::GetLane(kernels::exponential(one_lane, hn::Set(one_lane, x)));
}

float logarithm(float x) {
    return hn::GetLane(kernels::logarithm(one_lane, hn::Set(one_lane, x)));
}

float power(float base, float exponent) {
    return base >= std::numeric_limits<float>::min() ? exponential(exponent * logarithm(base)) : 0;
}

}  // namespace mote
