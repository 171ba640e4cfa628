#include "simd/simd.h"

#include <hwy/highway.h>

namespace mote::HWY_NAMESPACE {

/// Dispatched like any kernel, so that it names the instruction set that really runs.
const char* target_name() {
    return hwy::TargetName(HWY_TARGET);
}

}  // namespace mote::HWY_NAMESPACE

#if HWY_ONCE
namespace mote {

HWY_EXPORT(target_name);

void select_simd(SimdLevel level) {
    // In Highway 1.0.3, DisableTargets is undone by the next look at the CPU.
    hwy::SetSupportedTargetsForTest(level == SimdLevel::baseline ? HWY_STATIC_TARGET : 0);
}

std::string simd_name() {
    return HWY_DYNAMIC_DISPATCH(target_name)();
}

}  // namespace mote
#endif
