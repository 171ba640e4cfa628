#include "fluid/fluid_volume.h"

namespace mote {
namespace {

class SolidFluid final : public FluidVolume {};

}  // namespace

KindOf<Volume> fluid_volume() {
    return kind<Volume, SolidFluid>("fluid", "Smoke and fire, solved in 3D.");
}

}  // namespace mote
