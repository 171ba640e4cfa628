// Expressions that see the voxels of a shape.
#pragma once

#include "bake/canvas.h"
#include "config/expression.h"

namespace mote {

/// It sees `time`, and each voxel's `position` in the bounds, `normal`, `color` and `depth`.
Expression read_voxel_expression(const Json& json, ValueType type);

/// Its value at each voxel. A number is in x.
Column3 values_at_voxels(const Expression& expression, const Canvas& canvas);

}  // namespace mote
