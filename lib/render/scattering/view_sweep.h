// The diffuse radiance that travels toward the camera. A phase function's forward peak passes on just that one
// direction, which nine harmonics tell badly near a surface. So it is found by one more sweep, in which lamps are
// scattered by their true phase function (Nakajima and Tanaka 1988).
#pragma once

#include <span>

#include "render/scattering/ordinates.h"

namespace mote {

/// Returns the radiance in each cell of the lattice. `moments` solve the problem, and `toward_eye` has a unit vector
/// for each cell; these meet in one point, or are parallel.
std::vector<Float4> sweep_toward_eye(const TransportProblem& problem, std::span<const Moments> moments,
                                     std::span<const Vec3> toward_eye);

}  // namespace mote
