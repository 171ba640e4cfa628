#pragma once

#include "render/frame.h"

namespace mote {

/// For an infinite solid: enough of its plane to reach the horizon, in rings around the camera, so that the triangles
/// nearby are small and precise.
Mesh plane_around(const SolidMesh& solid, const Camera& camera);

}  // namespace mote
