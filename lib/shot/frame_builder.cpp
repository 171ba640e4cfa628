#include "shot/frame_builder.h"

#include <set>

#include "os/frames.h"
#include "render/sprites/flipbooks.h"
#include "scene/sunk_models.h"
#include "shot/world_builder.h"
#include "volume/attributes.h"

namespace mote {
namespace {

constexpr int cells_in_draft = 80;

/// Goes by what things are, not by what they show in this frame, so that the answer holds for the whole shot.
bool may_glow(const Scene& scene, const Frame& frame) {
    const auto has_emission = [](const Mesh& mesh) {
        return std::ranges::any_of(mesh.materials,
                                   [](const Material& material) { return material.emission != Vec3{}; });
    };
    return std::ranges::any_of(frame.solids, [&](const SolidMesh& solid) { return has_emission(*solid.mesh); }) ||
           std::ranges::any_of(frame.layers,
                               [&](const ParticleLayer& layer) {
                                   return layer.look->is_drawn() &&
                                          (!layer.look->is_lit() || layer.look->emission > 0 ||
                                           (layer.mesh && has_emission(*layer.mesh)) ||
                                           layer.particles->find<Column3>(attribute_name::emission) != nullptr);
                               }) ||
           std::ranges::any_of(frame.volumes, [&](const VolumeInstance& volume) {
               return volume.look.glow || scene.volumes.at(volume.name)->may_glow() ||
                      volume.voxels->find<Vec3>(attribute::emission.name) != nullptr;
           });
}

}  // namespace

FrameBuilder::FrameBuilder(const Scene& scene, const std::optional<Path>& cache, Report& report, const Reuse& reuse)
    : FrameBuilder(
          scene,
          std::make_shared<World>(!cache || scene.camera.needs_framing() || scene.shows_guides
                                      ? build_world(scene, report, 0, reuse.workspace, reuse.retained)
                                      : World{{}, load_objects(scene, report, reuse.retained), {}, scene.volumes}),
          cache, report, reuse) {}

FrameBuilder::FrameBuilder(const Scene& scene, std::shared_ptr<const World> world, const std::optional<Path>& cache,
                           Report& report, const Reuse& reuse)
    : scene_(scene),
      report_(report),
      world_(std::move(world)),
      source_(scene, *world_, cache, report, reuse),
      camera_(
          scene, *world_,
          [this](const std::string& volume, int number) -> const VoxelShape& {
              return *voxels_of(volume, number).voxels;
          },
          report),
      flipbooks_(std::make_shared<Flipbooks>()) {
    const StageTimer timer(report, "read");
    warn_of_sunk_models(scene, *world_, report);
    for (const auto& [name, object] : world_->objects) {
        if (object.settings->visible != Visibility::none) {
            drawn_objects_.emplace_back(name, object, report);
        }
    }
    for (const auto& [name, system] : scene.systems) {
        system.look->load(layers_.emplace_back(ParticleLayer{.look = system.look, .name = name, .seed = scene.seed}),
                          *flipbooks_, report);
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
        copy_as_drawn(name, earlier, past_[name][earlier]);
    }
}

const Particles& FrameBuilder::copy_as_drawn(const std::string& system, int number, Particles& copy) {
    copy = source_.particles(system, number);
    look_expressions_.apply(
        system, number, [&](const std::string& volume) { return voxels_of(volume, number).voxels; }, copy);
    return copy;
}

Frame FrameBuilder::build(int number) {
    const double time = scene_.timeline.time_of(number);
    const auto duration = static_cast<float>(1 / scene_.timeline.fps);
    Frame frame{.size = scene_.output.raster().drawn(),
                .layers = layers_,
                .flipbooks = flipbooks_,
                .time = time,
                .duration = duration,
                .shutter = scene_.camera.shutter / 360 * duration,
                .samples = scene_.output.samples.value_or(0),
                .holdouts_in_plate = scene_.output.holdouts_in_plate.value_or(false),
                .shading = scene_.output.shading.value_or(Shading::simple),
                .light_quality = scene_.output.light_quality,
                .gain = exposure_gain(scene_.output.exposure.at(time)),
                .is_draft = scene_.is_draft};
    remember_before(number);
    // Before the layers, whose particles another call for the same system would replace.
    frame.camera_after = camera_.around(number, source_);
    frame.camera = frame.camera_after(0);
    for (ParticleLayer& layer : frame.layers) {
        layer.particles = layer.look->has_expressions() ? &copy_as_drawn(layer.name, number, copies_[layer.name])
                                                        : &source_.particles(layer.name, number);
        wall_fitting_.prepare(layer, number);
        for (const int earlier : earlier_frames(scene_, scene_.systems.at(layer.name), number)) {
            layer.earlier.push_back(&past_.at(layer.name).at(earlier));
        }
    }
    for (DrawnObject& object_mesh : drawn_objects_) {
        frame.solids.push_back(object_mesh.at(time));
    }
    for (const auto& [name, volume] : scene_.volumes) {
        const VolumeVoxels& held = voxels_of(name, number);
        frame.volumes.push_back(
            {held.voxels, moving_transform_of(volume->transform, time), volume->look, name, held.extrusion});
        if (held.glow) {
            frame.volumes.back().look.glow = held.glow;
        }
    }
    for (const std::shared_ptr<const Light>& light : scene_.lights) {
        for (Lamp& lamp : light->lamps_at(time)) {
            lamp.light = static_cast<int>(frame.light_names.size());
            lamp.shadow_cells = scene_.is_draft ? std::min(lamp.shadow_cells, cells_in_draft) : lamp.shadow_cells;
            frame.lamps.push_back(lamp);
        }
        frame.light_names.push_back(light->name().empty() ? std::to_string(frame.light_names.size()) : light->name());
    }
    frame.may_glow = frame.shading == Shading::physical && may_glow(scene_, frame);
    return frame;
}

}  // namespace mote
