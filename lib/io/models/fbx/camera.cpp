// FBX cameras. One looks along its node's +x with +y up, unless it has a target. Its film back is in inches.
#include "io/models/fbx/parts.h"
#include "io/models/fbx/properties.h"

namespace mote::fbx {
namespace {

constexpr double millimetres_per_inch = 25.4;

enum class ApertureMode : std::uint8_t { both_angles, horizontal, vertical, focal_length };

bool is_animated(const Document& document, const Object& attribute, std::string_view property) {
    for (const Object::Link& driver : attribute.sources) {
        for (const Object::Link& curve :
             driver.property == property ? std::span(driver.object->sources) : std::span<const Object::Link>()) {
            if (curve.object->kind == "AnimationCurve" && read_curve(document, *curve.object->record).varies()) {
                return true;
            }
        }
    }
    return false;
}

/// The file has both a focal length and angles. Its aperture mode says which counts, unless only the other has keys.
LensProperty zoom_property(const Document& document, const Object& attribute) {
    const auto mode =
        static_cast<ApertureMode>(std::clamp(document.property(attribute, "ApertureMode").value_or(2), 0.0, 3.0));
    const LensProperty focal{"FocalLength", LensNumber::focal_length};
    const LensProperty angle = mode == ApertureMode::both_angles ? LensProperty{"FieldOfViewX", LensNumber::fov_x}
                               : mode == ApertureMode::vertical  ? LensProperty{"FieldOfView", LensNumber::fov_y}
                                                                 : LensProperty{"FieldOfView", LensNumber::fov_x};
    const bool has_focal_keys = is_animated(document, attribute, focal.name);
    if (has_focal_keys != is_animated(document, attribute, angle.name)) {
        return has_focal_keys ? focal : angle;
    }
    return mode == ApertureMode::focal_length ? focal : angle;
}

std::optional<std::size_t> linked_node(const Object& owner, std::string_view property,
                                       std::span<const Object* const> objects) {
    const auto link = std::ranges::find(owner.sources, property, &Object::Link::property);
    const auto found = link != owner.sources.end() ? std::ranges::find(objects, link->object) : objects.end();
    return found != objects.end() ? std::optional<std::size_t>(found - objects.begin()) : std::nullopt;
}

SensorFit fit_of(const Document& document, const Object& attribute) {
    constexpr std::array fits{SensorFit::horizontal, SensorFit::vertical, SensorFit::horizontal,
                              SensorFit::fill,       SensorFit::overscan, SensorFit::horizontal};
    const auto gate =
        static_cast<std::size_t>(std::clamp(document.property(attribute, "GateFit").value_or(0), 0.0, 5.0));
    // Blender states a horizontal fit whatever its own is, and its default is the automatic one.
    return document.is_from_blender()                                                    ? SensorFit::automatic
           : gate == 0 && zoom_property(document, attribute).number == LensNumber::fov_y ? SensorFit::vertical
                                                                                         : fits[gate];
}

}  // namespace

std::vector<LensProperty> lens_properties(const Document& document, const Object& attribute) {
    const double inch = millimetres_per_inch;
    if (document.property(attribute, "CameraProjectionType").value_or(0) == 1) {
        // At a zoom of 1, FBX's own programs see 30 units across, and Blender one metre.
        const double centimetres = document.property(document.settings(), "UnitScaleFactor").value_or(1);
        const double width = document.is_from_blender() ? 1 : 0.3 * centimetres;
        const double shape = document.property(attribute, "FilmAspectRatio").value_or(1);
        return {{"OrthoZoom", LensNumber::sensor_width, width, 1},
                {"OrthoZoom", LensNumber::sensor_height, width / shape, 1}};
    }
    LensProperty zoom = zoom_property(document, attribute);
    zoom.usual = zoom.number == LensNumber::focal_length ? 34.89327621672628 : zoom.name == "FieldOfView" ? 25.115 : 40;
    return {zoom,
            {"FilmWidth", LensNumber::sensor_width, inch * document.property(attribute, "FilmSqueezeRatio").value_or(1),
             0.816},
            {"FilmHeight", LensNumber::sensor_height, inch, 0.612},
            {"FilmOffsetX", LensNumber::shift_x, inch},
            {"FilmOffsetY", LensNumber::shift_y, inch},
            {"Roll", LensNumber::roll}};
}

const Object* camera_attribute(const Object& node) {
    const std::vector<const Object*> attributes = node.parts("NodeAttribute");
    return !attributes.empty() && attributes.front()->subtype == "Camera" ? attributes.front() : nullptr;
}

ModelCamera read_camera(const Document& document, std::span<const Object* const> objects, std::size_t node) {
    const Object& attribute = *camera_attribute(*objects[node]);
    const auto number = [&](std::string_view name, std::size_t index = 0) {
        return document.property(attribute, name, index).value_or(0);
    };
    ModelCamera camera{.node = node,
                       .node_from_camera = {{0, 0, 1}, {0, 1, 0}, {-1, 0, 0}, {}},
                       .fit = fit_of(document, attribute),
                       .is_orthographic = number("CameraProjectionType") == 1,
                       .target = linked_node(*objects[node], "LookAtProperty", objects),
                       .up_target = linked_node(*objects[node], "UpVectorProperty", objects)};
    if (const Vec3d up{number("UpVector", 0), number("UpVector", 1), number("UpVector", 2)}; up != Vec3d{}) {
        camera.up = up;
    }
    for (const LensProperty& property : lens_properties(document, attribute)) {
        camera[property.number] = property.scale * document.property(attribute, property.name).value_or(property.usual);
    }
    for (const char* name : {"FilmRollValue", "FilmTranslateX", "FilmTranslateY", "OpticalCenterX", "OpticalCenterY"}) {
        if (number(name) != 0 || is_animated(document, attribute, name)) {
            camera.left_out.emplace_back(name);
        }
    }
    for (const char* name : {"PreScale", "PostScale"}) {
        if (document.property(attribute, name).value_or(1) != 1) {
            camera.left_out.emplace_back(name);
        }
    }
    return camera;
}

}  // namespace mote::fbx
