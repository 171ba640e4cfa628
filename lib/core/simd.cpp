#include "core/simd.h"

#include <hwy/targets.h>

namespace mote {

void select_simd(SimdLevel level) {
    hwy::DisableTargets(level == SimdLevel::baseline ? ~HWY_STATIC_TARGET : 0);
}

std::string simd_name() {
    const std::int64_t usable = hwy::SupportedTargets() & HWY_TARGETS;
    // Highway gives better targets lower bits.
    return hwy::TargetName(usable & -usable);
}

}  // namespace mote
