// Every kind of object. Several have a kernel, and they share this one translation unit, which is compiled for each
// instruction set. Such a file keeps all but its kernels within `#if HWY_ONCE`.
#include "sim/object.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/object_kinds.cpp"
#include <hwy/foreach_target.h>

#include "sim/objects/box.cpp"
#include "sim/objects/plane.cpp"
#include "sim/objects/sphere.cpp"

#if HWY_ONCE
#include "sim/objects/grass.cpp"
#include "sim/objects/height_field.cpp"
#include "sim/objects/leaf.cpp"
#include "sim/objects/level_set.cpp"
#include "sim/objects/mesh.cpp"
#include "sim/objects/tree.cpp"

namespace mote {

std::vector<KindOf<Object>> Object::kinds() {
    return {plane_object(), sphere_object(), box_object(),  height_field_object(), level_set_object(),
            mesh_object(),  leaf_object(),   tree_object(), grass_object()};
}

}  // namespace mote
#endif
