#include "config/deferred.h"
#include "image/image_reader.h"
#include "render/lights/distant.h"

namespace mote {
namespace {

class EnvironmentImage final : public Light {
    void declare_own(Parameters& parameters) override {
        parameters.add("file", file_,
                       About{"A latitude-longitude image, such as an `.exr` or `.hdr`. Its middle lies toward -Z, and "
                             "what is right of that toward +X."}
                           .needed());
        image_.declare(parameters);
        parameters.add("rotation", rotation_,
                       {"Turns the environment about the y axis, counter-clockwise seen from above.", "degrees"});
        distant_.declare(parameters);
    }

    void check(const Json& /*json*/) override {
        image_.open(file_);
        map_ = {file_, [path = file_.path, settings = image_] {
                    return std::make_shared<const EnvironmentMap>(read_image(path, settings));
                }};
    }

    std::vector<Lamp> shaped(Lamp lamp, double time) const override {
        return distant_.lamps(*map_, rotation_.at(time), lamp, time, file_.shared()->has_background);
    }

    FileName file_;
    ImageSettings image_;
    Keyed<float> rotation_{0};
    DistantSettings distant_;
    Deferred<std::shared_ptr<const EnvironmentMap>> map_;
};

}  // namespace

TypeEntry<Light> environment_light() {
    return type_entry<Light, EnvironmentImage>(
        "environment", "Light from an HDR image all round the scene. Where its pixels are 1, white shows as 1.");
}

}  // namespace mote
