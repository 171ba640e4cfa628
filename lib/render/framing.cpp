#include "render/framing.h"

#include "math/math.h"
#include "os/frames.h"

namespace mote {
namespace {

Box bounds_of(std::span<const FramingSample> subject) {
    Box bounds;
    for (const FramingSample& sample : subject) {
        for (const Vec3 point : sample.points) {
            bounds.include(point);
        }
    }
    return bounds;
}

}  // namespace

void CameraSettings::declare(Parameters& parameters) {
    parameters.add("position", position,
                   About{"The camera's position.", "m"}.otherwise("in front, far enough to see all"));
    parameters.add(
        "look_at", look_at,
        About{"The point that the camera aims at, which appears in the middle of the picture.", "m"}.otherwise(
            "the subject"));
    parameters.add("up", up, about_direction("The direction that points up in the picture."));
    parameters.add("fov", fov, {"Vertical field of view.", "degrees", between(0.01, 179)});
    parameters.add("orbit", orbit,
                   {"Rotates the camera's position about the vertical axis through `look_at`.", "degrees"});
    declare_moves(parameters);
    parameters.add("elevation", elevation,
                   {"Angle at which the camera looks down on the subject. Used only without a `position`.", "degrees",
                    between(-90, 90)});
    parameters.add("margin", margin,
                   {"Fraction of the picture left clear around the subject; below 0, the subject is cropped. Used only "
                    "without a `position`.",
                    "", between(-10, 0.99)});
    parameters.add(
        "projection", projection,
        {"The camera's projection: `perspective` makes distant things smaller, and `orthographic` does not."});
    parameters.add(
        "height", height,
        About{"Height of the region that an orthographic camera sees, from the top of the picture to the bottom.", "m",
              above(0)}
            .otherwise("what `fov` sees at `look_at`"));
    parameters.add("follow", follow,
                   {"A shape, object or system for the camera to follow. `position` and `look_at` are then relative to "
                    "its position."});
    parameters.add("lag", lag,
                   {"Time over which the position of a followed shape or object is averaged. A higher value smooths "
                    "the camera's motion.",
                    "s", between(0, 60)});
    parameters.add(
        "shutter", shutter,
        {"Shutter angle, for motion blur. At 360 the shutter is open for the whole frame; 180 is usual in film.",
         "degrees", between(0, 1440)});
    parameters.add("aperture", aperture,
                   {"Diameter of the lens, for depth of field. A higher value blurs more of what is out of focus; 0 "
                    "keeps everything sharp.",
                    "m", at_least(0)});
    parameters.add("focus", focus,
                   About{"Distance from the camera to the plane that is in focus.", "m", above(0)}.otherwise(
                       "the distance to `look_at`"));
    declare_lens(parameters);
    declare_file(parameters);
}

void CameraSettings::declare_moves(Parameters& parameters) {
    parameters.add(
        "crane", crane,
        {"Raises the camera on an arc about `look_at`, after it has been placed.", "degrees", between(-180, 180)});
    parameters.add("dolly", dolly,
                   {"Multiplies the camera's distance from `look_at`, after it has been placed.", "", above(0)});
    parameters.add("track", track, {"Moves the camera and `look_at` together, after they have been placed.", "m"});
    parameters.add("subject", subject,
                   About{"The objects that a camera without a `position` or `look_at` frames."}.otherwise(
                       "the shapes, volumes and particles"));
}

void CameraSettings::declare_lens(Parameters& parameters) {
    parameters.add(
        "focal_length", focal_length,
        About{"Focal length of the lens, which with `sensor` takes the place of `fov`.", "mm", between(0.1, 1e5)}
            .otherwise("none"));
    parameters.add(
        "sensor", choice.sensor,
        About{"Width and height of the sensor, or film back, for `focal_length` or a `file`.", "mm", between(0.1, 1e4)}
            .otherwise("the file's, or else 36 by 24"));
    parameters.add("sensor_fit", sensor_fit,
                   About{"Which side of the sensor spans the picture. With `auto` its width spans the longer side; "
                         "`fill` crops the sensor, and `overscan` shows all of it."}
                       .otherwise("the file's, or else `auto`"));
    parameters.add("shift_x", shift_x,
                   {"Lens shift: moves the picture to the right without turning the camera, as a fraction of the side "
                    "that the sensor spans.",
                    "", between(-10, 10)});
    parameters.add("shift_y", shift_y, {"Lens shift upward, in the unit of `shift_x`.", "", between(-10, 10)});
}

void CameraSettings::declare_file(Parameters& parameters) {
    parameters.add("file", file,
                   {"A glTF, FBX or `.chan` file that gives the camera's position, rotation and lens at each frame."});
    parameters.add("name", choice.name,
                   About{"The camera to take, of a `file` that holds several."}.otherwise("the only one"));
    parameters.add("clip", choice.clip,
                   About{"The animation clip of the `file` that moves the camera."}.otherwise(
                       "for each node, the first that moves it"));
    parameters.add("offset", offset,
                   {"Added to the frame number to pick the frame of the `file`.", "frames",
                    between(-highest_frame, highest_frame)});
    parameters.add("fps", choice.fps,
                   About{"The frame rate that turns the times of a glTF or FBX `file` into frame numbers.", "1/s",
                         between(1e-3, 1e6)}
                       .otherwise("the file's, or else the timeline's"));
    parameters.add("rotation_order", choice.rotation_order,
                   About{"The order in which the angles of a `.chan` file turn the camera."}.otherwise(
                       "`xyz` in Blender's layout, and else Nuke's `zxy`"));
    parameters.add("transform", transform,
                   {"Moves, turns and scales the whole path of the `file`'s camera, as for a track in centimetres."});
}

void CameraSettings::check(const Json& json) {
    const auto refuse = [&](std::initializer_list<const char*> keys, std::string_view cause) {
        for (const char* key : keys) {
            if (const Json* const given = json.find(key)) {
                given->location.fail("{}", cause);
            }
        }
    };
    has_own_fov_ = json.find("fov") != nullptr || focal_length;
    if (focal_length) {
        refuse({"fov"}, R"(give a "fov" or a "focal_length", and not both)");
    }
    if (file) {
        for (const char* key : placing_keys) {
            refuse({key}, R"(the "file" decides this; "transform" moves its camera)");
        }
        if (!focus) {
            refuse({"aperture"}, R"(a camera from a "file" needs a "focus" too)");
        }
        track_ = {*file, [path = file->path, choice = choice, timeline = file->shared()] {
                      return read_camera_track(path, choice, *timeline);
                  }};
    } else {
        refuse({"name", "clip", "offset", "fps", "rotation_order", "transform"},
               R"(this is for a camera with a "file")");
        if (!focal_length) {
            refuse({"sensor", "sensor_fit"}, R"(this needs a "focal_length" or a "file")");
        }
    }
    if (position && look_at && position->is_constant() && look_at->is_constant() && position->at(0) == look_at->at(0)) {
        json.at("look_at").location.fail("the camera cannot look at its own position");
    }
    if (height && projection != Projection::orthographic) {
        json.at("height").location.fail(R"(this needs "projection": "orthographic")");
    }
}

void CameraSettings::frame(std::span<const FramingSample> samples, float aspect) {
    constexpr float distance_to_a_point = 5;
    const Box bounds = bounds_of(samples);
    if (file) {
        return;
    }
    if (!look_at) {
        look_at = bounds.empty() ? Vec3{} : bounds.center();
    }
    if (position) {
        return;
    }
    const Vec3 target = look_at->at(samples.empty() ? 0 : samples.front().time);
    const Vec3 back = Affine::rotation({1, 0, 0}, -elevation).vector(Vec3{0, 0, 1});
    float distance = 0;
    for (const FramingSample& sample : samples) {
        // A camera at the target, already facing in its final direction.
        const Vec3 turned_back = Affine::rotation({0, 1, 0}, orbit.at(sample.time)).vector(back);
        const Camera camera{{}, -turned_back, up.at(sample.time), own_fov(sample.time, aspect)};
        const Affine view_from_offset = camera.view_from_world();
        const float half_height = camera.half_height() * (1 - margin);
        for (const Vec3 point : sample.points) {
            const Vec3 seen = view_from_offset.vector(point - look_at->at(sample.time));
            const float reach = std::max(std::abs(seen.x) / aspect, std::abs(seen.y));
            distance = projection == Projection::perspective ? std::max(distance, reach / half_height - seen.z)
                                                             : std::max({distance, reach / half_height, -2 * seen.z});
        }
    }
    position = target + (distance > 0 ? distance : distance_to_a_point) * back;
}

float CameraSettings::own_fov(double time, float aspect) const {
    if (!focal_length) {
        return fov.at(time);
    }
    const Vec2 half = 0.5F / focal_length->at(time) * choice.sensor.value_or(full_frame_sensor);
    const Lens lens{{half.x, half.y}, {}, sensor_fit.value_or(SensorFit::automatic)};
    return 2 * angle_degrees(static_cast<float>(lens.half_height(aspect)), 1);
}

Camera CameraSettings::from_file(double time, float aspect) const {
    const std::shared_ptr<const SharedSettings> timeline = file->shared();
    CameraPose pose =
        file->location.locate_errors([&] { return track_->at(timeline->first_frame + offset + time * timeline->fps); });
    const Affine placement = transform.world_from_model(time);
    const Affine map = placement * pose.world_from_camera;
    // A target nearer than the origin would lose the direction to rounding.
    const double reach = std::max(length(map.origin), 1.0);
    Camera camera{map.origin.as<float>(), (map.origin - reach * normalized(map.z)).as<float>(),
                  normalized(map.y).as<float>()};
    pose.lens.fit = sensor_fit.value_or(pose.lens.fit);
    const double half_height = pose.lens.half_height(aspect);
    if (pose.lens.is_orthographic) {
        camera.height = static_cast<float>(2 * half_height * placement.mean_scale());
    } else if (half_height == 0 && !has_own_fov_) {
        file->location.fail(R"({}: it has no field of view; give the camera a "focal_length" or a "fov")",
                            file->path.string());
    }
    camera.fov = has_own_fov_ ? own_fov(time, aspect) : 2 * angle_degrees(static_cast<float>(half_height), 1);
    if (half_height > 0) {
        camera.shift = {static_cast<float>(pose.lens.shift.x / half_height / 2),
                        static_cast<float>(pose.lens.shift.y / half_height / 2)};
    }
    return camera;
}

Camera CameraSettings::at(double time, const Raster& raster, Vec3 followed) const {
    const float aspect = raster.aspect();
    Camera camera = file ? from_file(time, aspect) : Camera{.up = up.at(time), .fov = own_fov(time, aspect)};
    camera.look_at = look_at ? look_at->at(time) : camera.look_at;
    camera.position = position ? position->at(time) : camera.position;
    if (const float degrees = orbit.at(time); degrees != 0) {
        camera.position =
            camera.look_at + Affine::rotation({0, 1, 0}, degrees).vector(camera.position - camera.look_at);
    }
    // Without these moves, the position must not be rounded again.
    if (const Vec3 arm = camera.position - camera.look_at; crane.at(time) != 0 || dolly.at(time) != 1) {
        const Vec3d axis = cross(arm, Vec3{0, 1, 0}).as<double>();
        camera.position =
            camera.look_at +
            dolly.at(time) *
                Affine::rotation(axis == Vec3d{} ? Vec3d{-1, 0, 0} : normalized(axis), crane.at(time)).vector(arm);
    }
    const float distance = std::max(length(camera.look_at - camera.position), 1e-6F);
    if (projection == Projection::orthographic) {
        camera.height = height ? height->at(time) : 2 * distance * camera.half_height();
    }
    camera.aperture = aperture.at(time);
    camera.focus = focus ? focus->at(time) : distance;
    camera.position += followed + track.at(time);
    camera.look_at += followed + track.at(time);
    const float spanned = sensor_fit == SensorFit::vertical     ? 1
                          : sensor_fit == SensorFit::horizontal ? aspect
                                                                : std::max(aspect, 1.F);
    camera.shift = camera.shift + spanned * Vec2{shift_x.at(time), shift_y.at(time)};
    camera.overscan = raster.height_ratio();
    return camera;
}

void CameraSettings::report_on_file(std::span<const int> frames, float aspect, Report& report) const {
    if (!file) {
        return;
    }
    const std::string name = file->path.string();
    std::ranges::for_each(track_->remarks, [&](const std::string& text) { report.remark(name + ": " + text); });
    std::ranges::for_each(track_->warnings, [&](const std::string& text) { report.warn(name + ": " + text); });
    if (track_->frames) {
        const double first = track_->frames->first - offset;
        const double last = track_->frames->second - offset;
        const std::string span = fmt::format("{}: the camera moves from frame {:.6g} to frame {:.6g}", name,
                                             std::round(100 * first) / 100, std::round(100 * last) / 100);
        if (frames.front() < first - 0.5 || frames.back() > last + 0.5) {
            report.warn(fmt::format(R"({}, and stands still through the rest of {}; "offset" shifts it)", span,
                                    format_frames(frames)));
        } else {
            report.remark(span);
        }
    }
    if (track_->aspect && !sensor_fit && !has_own_fov_ && std::abs(*track_->aspect / aspect - 1) > 0.01) {
        report.warn(fmt::format(
            R"({}: the camera is for a picture of {:.3g}:1, and this one is {:.3g}:1; its height is kept, unless "sensor_fit" says otherwise)",
            name, *track_->aspect, aspect));
    }
}

}  // namespace mote
