#pragma once

#include "render/solids/rasterizer.h"

namespace mote {

namespace gl {
struct Api;
}

std::unique_ptr<Rasterizer> make_gl_rasterizer(const gl::Api& gl);

}  // namespace mote
