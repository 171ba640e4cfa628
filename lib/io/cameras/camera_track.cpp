// The camera of a model's file, as a track. Keys keep their frame numbers, so that one at 1/24 s is on frame 1. An
// animation that starts at 0 s has lost its numbers, and starts on the timeline's first frame.
#include "io/cameras/camera_track.h"

#include <set>

#include "base/text.h"
#include "io/models/model_reader.h"
#include "math/math.h"

namespace mote {
namespace {

/// The names of a camera's node and of those above it, innermost first. Exporters often put a camera in a node of its
/// own, under the one that has its name.
std::vector<std::string> names_above(const Model& model, const ModelCamera& camera) {
    std::vector<std::string> names;
    for_node_and_ancestors(model, camera.node, [&](std::size_t node) { names.push_back(model.nodes[node].name); });
    return names;
}

std::size_t find_camera(const Model& model, const std::optional<std::string>& name) {
    std::vector<std::string> known;
    for (const ModelCamera& camera : model.cameras) {
        const std::string& own = model.nodes[camera.node].name;
        known.push_back(own.empty() ? std::to_string(known.size()) : own);
    }
    if (known.empty()) {
        throw InputError("it has no camera; export cameras with it, as glTF or FBX");
    }
    if (!name) {
        return known.size() == 1 ? 0
                                 : throw InputError(R"(it has {} cameras; choose a "name" among: {})", known.size(),
                                                    joined(known, ", "));
    }
    if (const auto found = std::ranges::find(known, *name); found != known.end()) {
        return found - known.begin();
    }
    const auto lies_under = [&](const ModelCamera& camera) {
        return std::ranges::count(names_above(model, camera), *name) > 0;
    };
    if (std::ranges::count_if(model.cameras, lies_under) != 1) {
        throw InputError("it has no camera \"{}\"; {}", *name, suggestion(*name, known));
    }
    return std::ranges::find_if(model.cameras, lies_under) - model.cameras.begin();
}

bool varies(const Motion& motion) {
    return std::ranges::any_of(
        motion.steps, [](const TransformStep& step) { return std::ranges::any_of(step.numbers, &Curve::varies); });
}

/// One clip of all that moves a camera. Exporters give each node a clip of its own, so each property of each node is
/// taken from the first clip that moves it.
class CameraClip {
public:
    CameraClip(const Model& model, std::size_t camera) : camera_(camera) {
        const ModelCamera& own = model.cameras[camera];
        for (const std::optional<std::size_t> node : {std::optional(own.node), own.target, own.up_target}) {
            if (node) {
                for_node_and_ancestors(model, *node, [&](std::size_t at) { nodes_.insert(at); });
            }
        }
    }

    void add(const Clip& from) {
        for (const Channel& channel : from.channels) {
            if (nodes_.contains(channel.node) && claim(channel.node, static_cast<int>(channel.property), from)) {
                clip.channels.push_back(channel);
                span(channel.times.front(), channel.times.back());
            }
        }
        for (const Motion& motion : from.motions) {
            if (!nodes_.contains(motion.node)) {
                continue;
            }
            if (!varies(motion)) {
                // It holds unless a later clip moves that node.
                clip.motions.insert(clip.motions.begin(), motion);
            } else if (claim(motion.node, -1, from)) {
                clip.motions.push_back(motion);
                span(from.start, from.end);
            }
        }
        for (const LensMotion& lens : from.lenses) {
            if (lens.camera == camera_ && lens.curve.is_sound() && lens.curve.varies() &&
                claim(0, -2 - static_cast<int>(lens.number), from)) {
                clip.lenses.push_back(lens);
                span(lens.curve.keys.front().time, lens.curve.keys.back().time);
            }
        }
    }

    Clip clip;
    std::optional<std::pair<double, double>> seconds;
    std::set<std::string> passed_over;  ///< The clips that move the camera in another way.

private:
    bool claim(std::size_t node, int property, const Clip& from) {
        const bool is_new = claimed_.emplace(node, property).second;
        if (!is_new) {
            passed_over.insert(from.name);
        }
        return is_new;
    }

    void span(double first, double last) {
        seconds = {std::min(seconds ? seconds->first : first, first), std::max(seconds ? seconds->second : last, last)};
    }

    std::size_t camera_;
    std::set<std::size_t> nodes_;
    std::set<std::pair<std::size_t, int>> claimed_;
};

double tangent_of_half(double degrees) {
    const SinCos angle = sin_cos_degrees(static_cast<float>(degrees / 2));
    return double{angle.sin} / angle.cos;
}

Lens lens_of(const ModelCamera& camera, const std::optional<Vec2>& stated_sensor) {
    Vec2d sensor{camera[LensNumber::sensor_width], camera[LensNumber::sensor_height]};
    const double focal_length =
        camera.is_orthographic          ? 1
        : camera[LensNumber::fov_y] > 0 ? sensor.y / 2 / tangent_of_half(camera[LensNumber::fov_y])
        : camera[LensNumber::fov_x] > 0 ? sensor.x / 2 / tangent_of_half(camera[LensNumber::fov_x])
                                        : camera[LensNumber::focal_length];
    if (stated_sensor && !camera.is_orthographic) {
        sensor = camera[LensNumber::focal_length] > 0 ? Vec2d{stated_sensor->x, stated_sensor->y}
                                                      : Vec2d{sensor.y * stated_sensor->x / stated_sensor->y, sensor.y};
    }
    const bool is_usable =
        focal_length > 0 && std::min(sensor.x, sensor.y) > 0 && sensor.x + sensor.y < largest_value * focal_length;
    if (!is_usable) {
        throw InputError("its camera has no field of view that can be used");
    }
    return {0.5 / focal_length * sensor,
            1 / focal_length * Vec2d{camera[LensNumber::shift_x], camera[LensNumber::shift_y]}, camera.fit,
            camera.is_orthographic, camera[LensNumber::focal_length]};
}

Affine placement_of(const Model& model, const ModelCamera& camera, const Clip& clip, double time) {
    const std::array nodes{camera.node, camera.target.value_or(camera.node), camera.up_target.value_or(camera.node)};
    const std::vector<Affine> placed = model.transforms_of(nodes, &clip, time);
    Affine map = placed[0] * camera.node_from_camera;
    if (camera.target) {
        const Vec3d back = normalized(map.origin - placed[1].origin);
        const Vec3d right = normalized(
            cross(camera.up_target ? placed[2].origin - map.origin : model.upright_from_file.vector(camera.up), back));
        if (right != Vec3d{}) {
            map = Affine{right, cross(back, right), back, map.origin} *
                  Affine::rotation({0, 0, 1}, -camera[LensNumber::roll]);
        }
    }
    return Affine::translation(model.origin) * map;
}

CameraTrack track_of(const ImportedModel& imported, const CameraChoice& choice, const SharedSettings& timeline) {
    const Model& model = imported.model;
    if (choice.rotation_order) {
        throw InputError(R"(it states its own rotations, and takes no "rotation_order")");
    }
    const std::size_t index = find_camera(model, choice.name);
    const ModelCamera& camera = model.cameras[index];
    CameraClip moves(model, index);
    for (const Clip& clip : choice.clip ? std::span(model.find_clip(choice.clip), 1) : std::span(model.clips)) {
        moves.add(clip);
    }
    std::ranges::for_each(model.lens_clips, [&](const Clip& clip) { moves.add(clip); });

    const double fps = choice.fps.value_or(model.fps.value_or(timeline.fps));
    const auto [first, last] = moves.seconds.value_or(std::pair(0.0, 0.0));
    const double frame_at_zero = std::abs(first * fps) < 0.5 ? timeline.first_frame : 0;
    CameraTrack track;
    if (last > first) {
        track.frames = {frame_at_zero + first * fps, frame_at_zero + last * fps};
    }
    if (camera.has_picture_shape) {
        track.aspect = camera[LensNumber::sensor_width] / camera[LensNumber::sensor_height];
    }
    if (!choice.fps && track.frames && std::abs(fps / timeline.fps - 1) > 2e-3) {
        track.warnings.push_back(fmt::format(
            "it has {:.5g} frames a second and the timeline {:.5g}, and plays frame for frame", fps, timeline.fps));
    }
    if (!moves.passed_over.empty()) {
        track.remarks.push_back(
            fmt::format(R"(other clips move the camera too, which "clip" can choose: {})",
                        first_few(std::vector(moves.passed_over.begin(), moves.passed_over.end()))));
    }
    if (!camera.left_out.empty()) {
        track.warnings.push_back(
            fmt::format("these settings of its camera are left out: {}", joined(camera.left_out, ", ")));
    }
    std::ranges::copy_if(imported.complaints, std::back_inserter(track.warnings),
                         [](const std::string& complaint) { return complaint.starts_with("the constraint"); });
    // Motions count from the clip's start, and channels from 0.
    moves.clip.start = moves.clip.motions.empty() ? 0 : first;
    moves.clip.end = last;
    Model skeleton{.nodes = model.nodes,
                   .metres_per_unit = model.metres_per_unit,
                   .upright_from_file = model.upright_from_file,
                   .origin = model.origin};
    track.at = [skeleton = std::move(skeleton), camera, clip = std::move(moves.clip), sensor = choice.sensor, fps,
                frame_at_zero](double frame) {
        const double time = (frame - frame_at_zero) / fps;
        ModelCamera now = camera;
        for (const LensMotion& lens : clip.lenses) {
            now[lens.number] = lens.curve.at(time);
        }
        return CameraPose{placement_of(skeleton, now, clip, time - clip.start), lens_of(now, sensor)};
    };
    // A lens that cannot be used fails here, where the error gets the file's name.
    track.at(frame_at_zero + first * fps);
    return track;
}

}  // namespace

double Lens::half_height(double aspect) const {
    switch (fit) {
        case SensorFit::horizontal:
            return half.x / aspect;
        case SensorFit::vertical:
            return half.y;
        case SensorFit::fill:
            return std::min(half.x / aspect, half.y);
        case SensorFit::overscan:
            return std::max(half.x / aspect, half.y);
        default:
            return half.x / std::max(aspect, 1.0);
    }
}

CameraTrack read_camera_track(const Path& path, const CameraChoice& choice, const SharedSettings& timeline) {
    if (extension_of(path) == ".chan") {
        std::string bytes = read_file(path);
        return naming_file(path, [&] { return read_chan(std::move(bytes), choice); });
    }
    const std::shared_ptr<const ImportedModel> imported = import_model(path, {});
    return naming_file(path, [&] { return track_of(*imported, choice, timeline); });
}

}  // namespace mote
