#include "fluid/fluid_volume.h"

namespace mote {
namespace {

class Fluid3d final : public FluidVolume {};

}  // namespace

TypeEntry<Volume> fluid_volume() {
    return type_entry<Volume, Fluid3d>("fluid", "Smoke and fire, solved in 3D.");
}

}  // namespace mote
