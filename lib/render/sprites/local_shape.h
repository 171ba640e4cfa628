#pragma once

#include "simd/column.h"

namespace mote {

/// A symmetric 3 by 3 matrix for each particle.
struct SymmetricColumns {
    Column3 diagonal;
    Column3 off_diagonal;  ///< yz, zx and xy.
};

/// The covariance of each point's nearest neighbours, weighted by their nearness (Yu and Turk 2013). It is flat in a
/// sheet and thin in a filament, and changes smoothly as the points move. It is zero for a point that is not finite.
SymmetricColumns local_covariances(const Column3& points);

}  // namespace mote
