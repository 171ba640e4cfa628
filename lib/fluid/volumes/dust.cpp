#include "fluid/flows.h"
#include "world/volume.h"
#include "world/world.h"

namespace mote {
namespace {

class DustVolume final : public Volume, FlowRules {
    void declare_own(Parameters& parameters) override { settings_.declare(parameters); }
    const FlowRules* flow() const override { return this; }
    References references() const override { return {{Reference::To::shape_or_object, settings_.vehicle}}; }

    std::vector<Vec3> outline(const World& world, double time) const override {
        const Affine world_from_vehicle = world.transform_of(settings_.vehicle.text).world_from_model(time);
        return {world_from_vehicle.point(2.F * settings_.wheels.position_of(0)),
                world_from_vehicle.point(2.F * settings_.wheels.position_of(3) + Vec3{0, 3, 0})};
    }

    std::unique_ptr<Flow> start(const Step& step, RandomKey /*key*/) const override {
        return start_dust(settings_, transform, step);
    }

    DustSettings settings_;
};

}  // namespace

TypeEntry<Volume> dust_volume() {
    return type_entry<Volume, DustVolume>("dust",
                                          "Dust raised by a vehicle's wheels, which diffuses and drifts through sparse "
                                          "voxels. The volume has no bounds, and its ground is y = 0.");
}

}  // namespace mote
