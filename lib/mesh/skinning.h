#pragma once

#include <span>

#include "mesh/model.h"

namespace mote {

/// Moves the vertices of `part` by the weights of `primitive`. A vertex with no weights is transformed by `unskinned`.
void skin(const Primitive& primitive, std::span<const Affine> joints, const Affine& unskinned, Part& part);

}  // namespace mote
