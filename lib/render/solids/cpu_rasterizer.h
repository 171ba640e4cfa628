#pragma once

#include "render/solids/rasterizer.h"

namespace mote {

/// Its results are the same on every CPU.
std::unique_ptr<Rasterizer> make_cpu_rasterizer();

}  // namespace mote
