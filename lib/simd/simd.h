// Run-time choice of the instruction set for SIMD kernels, through Highway.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace mote {

/// The most floats in any vector. Arrays that kernels read are padded to a multiple of this.
constexpr std::size_t widest_lanes = 16;

enum class SimdLevel : std::uint8_t { baseline, best };

/// Picks the instructions for every kernel in the process. Results do not depend on it. Call it between jobs only.
void select_simd(SimdLevel level);

/// The name of the instruction set in use, such as "AVX2".
std::string simd_name();

}  // namespace mote
