#pragma once

#include "fluid/flows.h"
#include "world/volume.h"

namespace mote {

/// Base of the volume types that run the fluid solver: 2D, extruded and 3D.
class FluidVolume : public Volume, protected FlowRules {
public:
    bool is_unbounded() const final { return settings.is_unbounded; }
    float depth() const { return settings.size.z; }

protected:
    FluidSettings settings;

    void declare_own(Parameters& parameters) override { settings.declare(parameters); }
    void check(const Json& json) override { settings.check(json); }

private:
    const FlowRules* flow() const final { return this; }
    References references() const final { return settings.references(); }
    bool may_glow() const final { return std::ranges::any_of(settings.sources, &FluidSource::has_fuel); }
    std::span<const Name> pushers() const final { return settings.pushed_by; }
    bool meets_all_colliders() const final { return !settings.obstacles; }

    std::vector<Vec3> outline(const World& /*world*/, double time) const final {
        std::vector<Vec3> corners(settings.is_unbounded ? 0 : 8);
        for (int corner = 0; corner < std::ssize(corners); ++corner) {
            corners[corner] = transform.world_from_model(time).point(settings.bounds().corner(corner)).as<float>();
        }
        return corners;
    }

    std::unique_ptr<Flow> start(const Step& step, RandomKey key) const override {
        return start_grid(settings, transform, step, key);
    }
};

/// A fluid on one grid, in 2D or 3D.
class GridVolume : public FluidVolume {
protected:
    void declare_own(Parameters& parameters) override {
        FluidVolume::declare_own(parameters);
        settings.declare_coupling(parameters);
        parameters.add(
            "loop", loop_,
            About{"Makes the volume repeat, with no seam, after this many frames.", "frames", between(2, 100'000)}
                .otherwise("none")
                .affects(Stage::render));
    }

private:
    std::optional<int> loop() const final { return loop_; }

    std::optional<int> loop_;
};

}  // namespace mote
