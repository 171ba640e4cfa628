#include "mesh/material.h"

#include "math/math.h"

namespace mote {

float Material::opacity(float alpha) const {
    if (alpha_mode == AlphaMode::blend) {
        return saturate(alpha);
    }
    return alpha_mode == AlphaMode::opaque || alpha >= alpha_cutoff ? 1 : 0;
}

}  // namespace mote
