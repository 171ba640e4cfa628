// Every kind of emitter. Most have a kernel, and they share this one translation unit, which is compiled for each
// instruction set. Such a file keeps all but its kernels within `#if HWY_ONCE`.
#include "sim/free_emitter.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/emitter_kinds.cpp"
#include <hwy/foreach_target.h>

#include "sim/emitters/box.cpp"
#include "sim/emitters/children.cpp"
#include "sim/emitters/cone.cpp"
#include "sim/emitters/disc.cpp"
#include "sim/emitters/rectangle.cpp"
#include "sim/emitters/ring.cpp"
#include "sim/emitters/sphere.cpp"

#if HWY_ONCE
#include "sim/emitters/file.cpp"
#include "sim/emitters/flame.cpp"
#include "sim/emitters/mesh.cpp"
#include "sim/emitters/point.cpp"
#include "sim/emitters/shape.cpp"
#include "sim/emitters/vdb.cpp"
#include "sim/emitters/wheels.cpp"

namespace mote {

std::vector<KindOf<Emitter>> Emitter::kinds() {
    return {shape_emitter(),     point_emitter(),    sphere_emitter(), disc_emitter(), ring_emitter(),
            rectangle_emitter(), box_emitter(),      cone_emitter(),   mesh_emitter(), vdb_emitter(),
            file_emitter(),      children_emitter(), wheels_emitter(), flame_emitter()};
}

}  // namespace mote
#endif
