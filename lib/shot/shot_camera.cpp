#include "shot/shot_camera.h"

#include "scene/subject.h"
#include "shot/world_builder.h"

namespace mote {
namespace {

Vec3 lagging_position(const Transform& transform, double time, double lag) {
    const int samples = lag > 0 ? 64 : 1;
    Vec3d sum;
    for (int sample = 0; sample < samples; ++sample) {
        sum += transform.position.at(time - lag * (sample + 0.5) / samples).as<double>();
    }
    return (sum / static_cast<double>(samples)).as<float>();
}

Vec3 mean_of(const Column3& values) {
    Vec3d sum;
    double count = 0;
    for (std::size_t index = 0; index < values.size(); ++index) {
        if (is_finite(values[index])) {
            sum += values[index].as<double>();
            ++count;
        }
    }
    return (sum / std::max(count, 1.0)).as<float>();
}

/// The transform that the camera follows. Null if the camera follows a system, or nothing.
const Transform* followed_transform(const Scene& scene) {
    std::string name = scene.camera.follow.value_or(Name{}).text;
    if (const auto shape = scene.shapes.find(name); shape != scene.shapes.end() && shape->second.follows_object) {
        name = shape->second.object->text;
    }
    return scene.shapes.contains(name)    ? &scene.shapes.at(name).transform
           : scene.objects.contains(name) ? &scene.objects.at(name)->transform
                                          : nullptr;
}

}  // namespace

ShotCamera::ShotCamera(const Scene& scene, const World& world,
                       FunctionRef<const VoxelShape&(const std::string&, int)> voxels_at, Report& report)
    : scene_(scene), camera_(scene.camera) {
    camera_.report_on_file(scene.timeline.frames.numbers, scene.output.raster().aspect(), report);
    if (camera_.needs_framing()) {
        aim(world, voxels_at);
    }
}

void ShotCamera::aim(const World& world, FunctionRef<const VoxelShape&(const std::string&, int)> voxels_at) {
    std::vector<FramingSample> subject = find_subject(scene_, world, voxels_at);
    if (const Transform* transform = followed_transform(scene_)) {
        for (FramingSample& sample : subject) {
            const Vec3 position = lagging_position(*transform, sample.time, camera_.lag);
            std::ranges::for_each(sample.points, [&](Vec3& point) { point -= position; });
        }
    }
    const bool has_target = camera_.look_at.has_value();
    const bool has_position = camera_.position.has_value();
    camera_.frame(subject, scene_.output.raster().aspect());
    // By default the camera looks at the origin of what it follows, except a shape, whose origin may be at its feet.
    if (camera_.follow && !has_target && !scene_.shapes.contains(camera_.follow->text)) {
        if (!has_position) {
            camera_.position = camera_.position->at(0) - camera_.look_at->at(0);
        }
        camera_.look_at = Vec3{};
    }
}

std::function<Camera(double)> ShotCamera::around(int frame, FrameSource& source) const {
    const double time = scene_.timeline.time_of(frame);
    const Raster raster = scene_.output.raster();
    if (const Transform* transform = followed_transform(scene_)) {
        return [this, transform, time, raster](double delay) {
            return camera_.at(time + delay, raster, lagging_position(*transform, time + delay, camera_.lag));
        };
    }
    const Particles* const followed = camera_.follow ? &source.particles(camera_.follow->text, frame) : nullptr;
    const Vec3 position = followed != nullptr ? mean_of(followed->position) : Vec3{};
    const Vec3 velocity = followed != nullptr ? mean_of(followed->velocity) : Vec3{};
    return [this, time, raster, position, velocity](double delay) {
        return camera_.at(time + delay, raster, position + static_cast<float>(delay) * velocity);
    };
}

CameraKeys camera_keys_of(const Scene& scene, std::span<const int> frames, Report& report) {
    const bool needs_world =
        scene.camera.needs_framing() || (scene.camera.follow && followed_transform(scene) == nullptr);
    const World world = needs_world ? build_world(scene, report) : World{};
    FrameSource source(scene, world, std::nullopt, report);
    source.limit_upres_to({});
    VolumeVoxels held;
    const auto voxels_at = [&](const std::string& volume, int frame) -> const VoxelShape& {
        held = scene.volumes.at(volume)->voxels_at(source.moment(volume, frame));
        return *held.voxels;
    };
    const ShotCamera shot(scene, world, voxels_at, report);
    CameraKeys keys{{frames.begin(), frames.end()}, {}, scene.timeline.fps};
    for (const int frame : frames) {
        const Camera camera = shot.around(frame, source)(0);
        const double half = camera.height > 0 ? camera.height / 2 : camera.half_height();
        keys.poses.push_back(
            {camera.view_from_world().inverse() * Affine::scaling({1, -1, -1}),
             {half * Vec2d{scene.output.raster().aspect(), 1}, 2 * half * Vec2d{camera.shift.x, camera.shift.y},
              SensorFit::vertical, camera.height > 0}});
    }
    return keys;
}

}  // namespace mote
