#include "shot/frame_builder.h"

#include <set>

#include "os/frames.h"
#include "render/sprites/flipbooks.h"
#include "scene/subject.h"
#include "scene/sunk_models.h"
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
    const std::string name = scene.camera.follow.value_or(Name{}).text;
    return scene.shapes.contains(name)    ? &scene.shapes.at(name).transform
           : scene.objects.contains(name) ? &scene.objects.at(name)->transform
                                          : nullptr;
}

}  // namespace

FrameBuilder::FrameBuilder(const Scene& scene, const std::optional<Path>& cache, Report& report, const Reuse& reuse)
    : FrameBuilder(scene,
                   std::make_shared<World>(!cache || scene.camera.needs_framing()
                                               ? build_world(scene, report, 0, reuse.workspace)
                                               : World{{}, load_objects(scene, report)}),
                   cache, report, reuse) {}

FrameBuilder::FrameBuilder(const Scene& scene, std::shared_ptr<const World> world, const std::optional<Path>& cache,
                           Report& report, const Reuse& reuse)
    : scene_(scene),
      report_(report),
      world_(std::move(world)),
      source_(scene, *world_, cache, report, reuse),
      camera_(scene.camera),
      flipbooks_(std::make_shared<Flipbooks>()) {
    if (camera_.needs_framing()) {
        aim_camera();
    }
    const StageTimer timer(report, "read");
    warn_of_sunk_models(scene, *world_, report);
    for (const auto& [name, object] : world_->objects) {
        if (object.settings->visible != Visibility::none) {
            drawn_objects_.emplace_back(name, object);
        }
    }
    for (const auto& [name, system] : scene.systems) {
        system.look->load(layers_.emplace_back(ParticleLayer{.look = system.look, .name = name, .seed = scene.seed}),
                          *flipbooks_, report);
    }
}

void FrameBuilder::aim_camera() {
    const auto voxels_at = [&](const std::string& volume, int number) -> const VoxelShape& {
        return *voxels_of(volume, number).voxels;
    };
    std::vector<FramingSample> subject = find_subject(scene_, *world_, voxels_at);
    if (const Transform* transform = followed_transform(scene_)) {
        for (FramingSample& sample : subject) {
            const Vec3 position = lagging_position(*transform, sample.time, camera_.lag);
            std::ranges::for_each(sample.points, [&](Vec3& point) { point -= position; });
        }
    }
    const bool has_target = camera_.look_at.has_value();
    const bool has_position = camera_.position.has_value();
    camera_.frame(subject, static_cast<float>(scene_.output.size.x) / static_cast<float>(scene_.output.size.y));
    // By default the camera looks at the origin of what it follows, except a shape, whose origin may be at its feet.
    if (camera_.follow && !has_target && !scene_.shapes.contains(camera_.follow->text)) {
        if (!has_position) {
            camera_.position = camera_.position->at(0) - camera_.look_at->at(0);
        }
        camera_.look_at = Vec3{};
    }
}

const VolumeVoxels& FrameBuilder::voxels_of(const std::string& volume, int number) {
    auto& [held_number, held] = voxels_[volume];
    if (!held.voxels || (scene_.volumes.at(volume)->is_sequence() && held_number != number)) {
        const Volume& settings = *scene_.volumes.at(volume);
        const std::optional<StageTimer> timer =
            settings.is_made() ? std::nullopt : std::make_optional<StageTimer>(report_, "read");
        held = naming_memory("volumes." + volume, [&] { return settings.voxels_at(source_.moment(volume, number)); });
        held_number = number;
    }
    return held;
}

void FrameBuilder::remember_before(int number) {
    // One simulation serves all systems, so every system must be captured at one frame before any is at the next.
    std::set<std::pair<int, std::string>> missing;
    for (const auto& [name, system] : scene_.systems) {
        const std::vector<int> wanted = earlier_frames(scene_, system, number);
        std::erase_if(past_[name], [&](const auto& held) { return wanted.empty() || held.first < wanted.back(); });
        for (const int earlier : wanted) {
            if (!past_[name].contains(earlier)) {
                missing.emplace(earlier, name);
            }
        }
    }
    for (const auto& [earlier, name] : missing) {
        past_[name][earlier] = source_.particles(name, earlier);
    }
}

std::function<Vec3(double)> FrameBuilder::followed(const Frame& frame) const {
    if (const Transform* transform = followed_transform(scene_)) {
        return [transform, time = frame.time, lag = camera_.lag](double delay) {
            return lagging_position(*transform, time + delay, lag);
        };
    }
    const auto layer = std::ranges::find(frame.layers, camera_.follow.value_or(Name{}).text, &ParticleLayer::name);
    const Vec3 position = layer != frame.layers.end() ? mean_of(layer->particles->position) : Vec3{};
    const Vec3 velocity = layer != frame.layers.end() ? mean_of(layer->particles->velocity) : Vec3{};
    return [position, velocity](double delay) { return position + static_cast<float>(delay) * velocity; };
}

Frame FrameBuilder::build(int number) {
    const double time = scene_.timeline.time_of(number);
    const auto duration = static_cast<float>(1 / scene_.timeline.fps);
    Frame frame{.size = scene_.output.size,
                .layers = layers_,
                .flipbooks = flipbooks_,
                .time = time,
                .duration = duration,
                .shutter = camera_.shutter / 360 * duration,
                .samples = scene_.output.samples.value_or(0)};
    remember_before(number);
    for (ParticleLayer& layer : frame.layers) {
        layer.particles = &source_.particles(layer.name, number);
        for (const int earlier : earlier_frames(scene_, scene_.systems.at(layer.name), number)) {
            layer.earlier.push_back(&past_.at(layer.name).at(earlier));
        }
    }
    for (const DrawnObject& object_mesh : drawn_objects_) {
        frame.solids.push_back(object_mesh.at(time));
    }
    for (const auto& [name, volume] : scene_.volumes) {
        const VolumeVoxels& held = voxels_of(name, number);
        frame.volumes.push_back(
            {held.voxels, moving_transform_of(volume->transform, time), volume->look, name, held.extrusion});
    }
    for (const std::shared_ptr<const Light>& light : scene_.lights) {
        std::ranges::copy(light->lamps_at(time), std::back_inserter(frame.lamps));
    }
    frame.camera_after = [this, time, position_after = followed(frame)](double delay) {
        return camera_.at(time + delay, position_after(delay));
    };
    frame.camera = frame.camera_after(0);
    return frame;
}

}  // namespace mote
