#include "fluid/fluid_volume.h"

namespace mote {
namespace {

class Fluid2d final : public GridVolume {
public:
    Fluid2d() {
        settings.axes = 2;
        settings.size.z = 0.1F;
    }
};

}  // namespace

TypeEntry<Volume> fluid_2d_volume() {
    return type_entry<Volume, Fluid2d>(
        "fluid_2d", "A 2D fluid, solved in the plane z = 0. It is drawn as deep as its `size`, up to 16 cells.");
}

}  // namespace mote
