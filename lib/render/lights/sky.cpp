#include <mutex>

#include "os/parallel.h"
#include "render/environment/atmosphere.h"
#include "render/lights/distant.h"

namespace mote {
namespace {

class Sky final : public Light {
    void declare_own(Parameters& parameters) override {
        parameters.add("direction", direction_, about_direction("The direction in which the sunlight travels."));
        parameters.add("angle", angle_,
                       {"The sun's angular diameter. A higher value softens the shadows of solids.", "degrees",
                        between(0.01, 60)});
        parameters.add("turbidity", turbidity_,
                       {"How much dust and mist the air holds. 1 is pure air, under a deep blue sky; 10 is a milky sky "
                        "with a glare around the sun.",
                        "", between(1, 30)});
        parameters.add("ground_color", ground_color_,
                       about_color("Albedo of the land below the horizon, which lights things from beneath."));
        distant_.declare(parameters);
    }

    void check(const Json& json) override { shared_ = FileName{{}, json.location}.shared(); }

    std::vector<Lamp> shaped(Lamp lamp, double time) const override {
        const SinCos half = sin_cos_degrees(angle_ / 2);
        const Atmosphere atmosphere{-unit_or_down(direction_.at(time)), half.sin / half.cos,
                                    std::max(turbidity_.at(time), 1.F), ground_color_};
        const std::lock_guard lock(last_->mutex);
        if (!last_->map || atmosphere != last_->atmosphere) {
            run_isolated([&] { last_->map = std::make_shared<EnvironmentMap>(sky_of(atmosphere)); });
            last_->atmosphere = atmosphere;
        }
        return distant_.lamps(last_->map, 0, lamp, time, shared_->has_background);
    }

    /// The sky of the frame before, which is mostly that of the next too.
    struct LastSky {
        std::mutex mutex;
        Atmosphere atmosphere;
        std::shared_ptr<const EnvironmentMap> map;
    };

    Keyed<Vec3> direction_{Vec3{-1, -1, -1}};
    float angle_ = 1;
    Keyed<float> turbidity_{2};
    Vec3 ground_color_{0.2F, 0.19F, 0.16F};
    DistantSettings distant_;
    std::shared_ptr<const SharedSettings> shared_;
    std::shared_ptr<LastSky> last_ = std::make_shared<LastSky>();
};

}  // namespace

TypeEntry<Light> sky_light() {
    return type_entry<Light, Sky>("sky",
                                  "A clear sky and its sun, from the scattering of light in the air. At an intensity "
                                  "of 1 the sun overhead is as a `sun` of 1; it dims and reddens as it sinks.");
}

}  // namespace mote
