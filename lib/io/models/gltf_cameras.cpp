// glTF cameras, and their zoom by KHR_animation_pointer. The format has no lens shift, so Mote keeps its own in
// `extras`.
#include <numbers>

#include "io/models/gltf_document.h"

namespace mote::gltf {
namespace {

constexpr double degrees_per_radian = 180 / std::numbers::pi;

Curve curve_of(const Channel& channel, double scale) {
    const bool is_cubic = channel.curve == Channel::Curve::cubic;
    Curve curve;
    for (std::size_t index = 0; index < channel.times.size(); ++index) {
        const double* const values = &channel.values[is_cubic ? 3 * index : index];
        Curve::Key& key = curve.keys.emplace_back(Curve::Key{channel.times[index], scale * values[is_cubic ? 1 : 0]});
        key.shape = is_cubic                                ? Curve::Shape::bezier
                    : channel.curve == Channel::Curve::step ? Curve::Shape::hold
                                                            : Curve::Shape::line;
        if (is_cubic) {
            // A Hermite segment is the Bézier one whose handles reach a third of the way.
            const double before = index > 0 ? (channel.times[index - 1] - key.time) / 3 : 0;
            const double after = index + 1 < channel.times.size() ? (channel.times[index + 1] - key.time) / 3 : 0;
            key.in = {before, before * scale * values[0]};
            key.out = {after, after * scale * values[2]};
        }
    }
    return curve;
}

}  // namespace

ModelCamera read_camera(const Json& json, std::size_t node) {
    ModelCamera camera{.node = node, .is_orthographic = text_or(json, "type") == "orthographic"};
    const Json none = Json::object();
    const Json* const given = json.find(camera.is_orthographic ? "orthographic" : "perspective");
    const Json& lens = given != nullptr ? *given : none;
    const double aspect = number_or(lens, "aspectRatio", 0);
    camera.has_picture_shape = camera.is_orthographic || aspect > 0;
    camera[LensNumber::fov_y] = degrees_per_radian * number_or(lens, "yfov", 0);
    camera[LensNumber::sensor_width] = camera.is_orthographic ? 2 * number_or(lens, "xmag", 0)
                                       : aspect > 0           ? aspect
                                                              : 1;
    camera[LensNumber::sensor_height] = camera.is_orthographic ? 2 * number_or(lens, "ymag", 0) : 1;
    if (const Json* const extras = json.find("extras"); extras != nullptr && extras->find("mote_shift") != nullptr) {
        const std::vector<double> shift = numbers_or(*extras, "mote_shift", {0, 0});
        camera[LensNumber::shift_x] = shift[0] * camera[LensNumber::sensor_height];
        camera[LensNumber::shift_y] = shift[1] * camera[LensNumber::sensor_height];
    }
    return camera;
}

std::optional<LensMotion> lens_motion_of(std::string_view property, const Channel& channel) {
    if (channel.times.empty() ||
        channel.values.size() < (channel.curve == Channel::Curve::cubic ? 3 : 1) * channel.times.size()) {
        return std::nullopt;
    }
    if (property == "perspective/yfov") {
        return LensMotion{0, LensNumber::fov_y, curve_of(channel, degrees_per_radian)};
    }
    if (property == "orthographic/xmag" || property == "orthographic/ymag") {
        return LensMotion{0, property.ends_with("xmag") ? LensNumber::sensor_width : LensNumber::sensor_height,
                          curve_of(channel, 2)};
    }
    return std::nullopt;
}

}  // namespace mote::gltf
