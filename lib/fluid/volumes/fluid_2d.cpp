#include "fluid/fluid_volume.h"

namespace mote {
namespace {

class FlatFluid final : public FluidVolume {
public:
    FlatFluid() {
        settings.axes = 2;
        settings.size.z = 0.1F;
    }
};

}  // namespace

KindOf<Volume> fluid_2d_volume() {
    return kind<Volume, FlatFluid>(
        "fluid_2d", "A fluid solved in the plane z = 0. It is drawn as deep as its `size`, up to 16 cells.");
}

}  // namespace mote
