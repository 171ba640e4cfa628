#include "io/cameras/camera_writer.h"

#include "math/math.h"
#include "math/quaternion.h"

namespace mote {
namespace {

double degrees_between(double opposite, double adjacent) {
    return angle_degrees(static_cast<float>(opposite), static_cast<float>(adjacent));
}

/// glTF's number for the lens: half the height, or the vertical angle in radians.
float gltf_zoom_of(const Lens& lens) {
    return static_cast<float>(lens.is_orthographic ? lens.half.y
                                                   : 2 * radians_per_degree * degrees_between(lens.half.y, 1));
}

Json gltf_camera_of(const Lens& lens) {
    const char* const type = lens.is_orthographic ? "orthographic" : "perspective";
    Json camera = Json::object({{"name", "Camera"}, {"type", type}});
    Json& own = camera.set(type, lens.is_orthographic ? Json::object({{"xmag", lens.half.x}, {"ymag", lens.half.y}})
                                                      : Json::object({{"aspectRatio", lens.half.x / lens.half.y},
                                                                      {"yfov", gltf_zoom_of(lens)}}));
    own.set("znear", 0.01);
    own.set("zfar", 1e4);
    if (lens.shift != Vec2d{}) {
        camera.set("extras", Json::object({{"mote_shift", Json::array({lens.shift.x / lens.half.y / 2,
                                                                       lens.shift.y / lens.half.y / 2})}}));
    }
    return camera;
}

bool has_changes(const std::vector<float>& values, std::ptrdiff_t width) {
    return !std::equal(values.begin() + width, values.end(), values.begin());
}

}  // namespace

void add_gltf_camera(const CameraKeys& camera, AccessorWriter store, Json& document) {
    std::vector<float> times;
    std::vector<float> positions;
    std::vector<float> rotations;
    std::vector<float> zooms;
    Quaternion turn;
    for (std::size_t key = 0; key < camera.frames.size(); ++key) {
        // glTF has no negative times.
        times.push_back(static_cast<float>((camera.frames[key] - std::min(camera.frames.front(), 0)) / camera.fps));
        const Affine& map = camera.poses[key].world_from_camera;
        const Quaternion next = Quaternion::from_affine(map);
        // Of the two quaternions of a rotation, the one nearer to the key before.
        turn = dot(next.vector, turn.vector) + next.scalar * turn.scalar < 0 ? Quaternion{-next.vector, -next.scalar}
                                                                             : next;
        const Vec3 position = map.origin.as<float>();
        const Vec3 axis = turn.vector.as<float>();
        positions.insert(positions.end(), {position.x, position.y, position.z});
        rotations.insert(rotations.end(), {axis.x, axis.y, axis.z, static_cast<float>(turn.scalar)});
        zooms.push_back(gltf_zoom_of(camera.poses[key].lens));
    }
    const Lens& lens = camera.poses.back().lens;
    Json& nodes = *document.find("nodes");
    const std::size_t node = nodes.items().size();
    nodes.push(Json::object({{"name", "Camera"},
                             {"camera", 0},
                             {"translation", Json::array_of(std::span(positions).last(3))},
                             {"rotation", Json::array_of(std::span(rotations).last(4))}}));
    document.find("scenes")->item(0).find("nodes")->push(node);
    document.set("cameras", Json::array({gltf_camera_of(lens)}));
    if (!has_changes(positions, 3) && !has_changes(rotations, 4) && !has_changes(zooms, 1)) {
        return;
    }
    Json channels = Json::array();
    Json samplers = Json::array();
    const std::size_t input = store(times, "SCALAR");
    const auto animate = [&](const Json& target, const std::vector<float>& values, const char* type) {
        channels.push(Json::object({{"sampler", samplers.items().size()}, {"target", target}}));
        samplers.push(Json::object({{"input", input}, {"output", store(values, type)}, {"interpolation", "LINEAR"}}));
    };
    animate(Json::object({{"node", node}, {"path", "translation"}}), positions, "VEC3");
    animate(Json::object({{"node", node}, {"path", "rotation"}}), rotations, "VEC4");
    if (has_changes(zooms, 1)) {
        const Json pointer = Json::object(
            {{"pointer", lens.is_orthographic ? "/cameras/0/orthographic/ymag" : "/cameras/0/perspective/yfov"}});
        animate(Json::object({{"path", "pointer"}, {"extensions", Json::object({{"KHR_animation_pointer", pointer}})}}),
                zooms, "SCALAR");
        document.set("extensionsUsed", Json::array({"KHR_animation_pointer"}));
    }
    document.set("animations",
                 Json::array({Json::object({{"name", "Camera"}, {"channels", channels}, {"samplers", samplers}})}));
}

void warn_of_lost_lens(const CameraKeys& camera, const Path& file, Report& report) {
    const auto shifted =
        std::ranges::find_if(camera.poses, [](const CameraPose& pose) { return pose.lens.shift != Vec2d{}; });
    if (shifted != camera.poses.end()) {
        const Vec2d shift = 0.5 / std::max(shifted->lens.half.x, shifted->lens.half.y) * shifted->lens.shift;
        report.warn(fmt::format(
            "{}: the format has no lens shift; at frame {} it is {:.6g}, {:.6g} of the picture's longer side",
            file.string(), camera.frames[shifted - camera.poses.begin()], shift.x, shift.y));
    }
}

std::string encode_chan(const CameraKeys& camera) {
    std::string text;
    Vec3d earlier;
    for (std::size_t key = 0; key < camera.frames.size(); ++key) {
        const auto& [map, lens] = camera.poses[key];
        if (lens.is_orthographic) {
            throw InputError("a .chan file cannot hold an orthographic camera; write .glb");
        }
        const double cosine = std::sqrt(map.x.x * map.x.x + map.x.y * map.x.y);
        const bool is_locked = cosine < 1e-6;
        Vec3d degrees{is_locked ? degrees_between(-map.z.y, map.y.y) : degrees_between(map.y.z, map.z.z),
                      degrees_between(-map.x.z, cosine), is_locked ? 0 : degrees_between(map.x.y, map.x.x)};
        // Of the angles that give this rotation, those nearest to the last, so that they can be interpolated.
        const auto nearest = [&](Vec3d angles) {
            return angles + 360.0 * floor((earlier - angles) / 360.0 + Vec3d::all(0.5));
        };
        const Vec3d other = nearest({degrees.x + 180, 180 - degrees.y, degrees.z + 180});
        degrees = nearest(degrees);
        earlier = degrees = length(other - earlier) < length(degrees - earlier) ? other : degrees;
        const double half = std::max(lens.half.x, lens.half.y) * full_frame_sensor.y / full_frame_sensor.x;
        text += fmt::format("{}\t{:.6f}\t{:.6f}\t{:.6f}\t{:.6f}\t{:.6f}\t{:.6f}\t{:.6f}\n", camera.frames[key],
                            map.origin.x, map.origin.y, map.origin.z, degrees.x, degrees.y, degrees.z,
                            2 * degrees_between(half, 1));
    }
    return text;
}

}  // namespace mote
