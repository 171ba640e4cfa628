#include "fluid/fluid_volume.h"
#include "fluid/upres/upres.h"

namespace mote {
namespace {

class Fluid3d final : public GridVolume {
    void declare_own(Parameters& parameters) override {
        GridVolume::declare_own(parameters);
        parameters.add_group(upres_, Stage::render);
    }

    bool has_upres() const override { return upres_.factor > 1; }

    std::unique_ptr<Upres> start_upres(RandomKey key, double fps) const override {
        return make_upres(upres_, {-settings.zero(), settings.domain() - Vec3i::all(1) - settings.zero()}, fps, key);
    }

    UpresSettings upres_;
};

}  // namespace

TypeEntry<Volume> fluid_volume() {
    return type_entry<Volume, Fluid3d>("fluid", "Smoke and fire, solved in 3D.");
}

}  // namespace mote
