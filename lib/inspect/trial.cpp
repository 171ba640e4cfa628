#include "inspect/trial.h"

#include "scene/draft.h"
#include "scene/scene_warnings.h"
#include "scene/subject.h"
#include "shot/frame_builder.h"
#include "shot/shot.h"

namespace mote {
namespace {

constexpr int coarse_resolution = 24;

Scene rough_copy(Scene scene) {
    const Timeline& timeline = scene.timeline;
    constexpr double max_work = 3e7;
    scene.budget = {trial_particles_per_emitter, timeline.warmup + timeline.time_of(timeline.frames.numbers.back()),
                    max_work};
    for (auto& [name, shape] : scene.shapes) {
        shape.voxelize = {.resolution = std::min(shape.voxelize.resolution, coarse_resolution),
                          .model = shape.voxelize.model};
        shape.recipe.reset();
    }
    for (auto& [name, system] : scene.systems) {
        if (system.look->is_drawn()) {
            const float size = system.look->size;
            system.look = Look::make_default();
            system.look->size = size;
        }
    }
    for (auto& [name, volume] : scene.volumes) {
        constexpr double widening = 6;
        volume = read_settings<std::shared_ptr<const Volume>>(
            coarsened(*volume, scene.document.at("volumes").at(name), widening, coarse_resolution, coarse_resolution));
    }
    return scene;
}

/// Frustum culling: tests spheres, boxes and planes against the camera's view.
class Frustum {
public:
    explicit Frustum(const Frame& frame) : view_(frame.camera, frame.size) {}

    bool touches(Vec3 center, float radius) const { return sides_beyond(center, radius) == 0; }

    /// Conservative: may return true for a box that passes just outside a corner.
    bool touches(const Boxd& box, const Affine& world_from_box) const {
        unsigned shared = ~0U;
        for (int corner = 0; corner < 8 && !box.empty(); ++corner) {
            shared &= sides_beyond(world_from_box.point(box.corner(corner)).as<float>(), 0);
        }
        return shared == 0;
    }

    /// Whether the ray through any corner of the picture meets the plane y = 0 of a model.
    bool touches_plane(const Affine& world_from_model) const {
        const Affine model_from_view = (view_.view_from_world * world_from_model).inverse();
        for (const int corner : {0, 1, 2, 3}) {
            const Vec2 pixel{static_cast<float>(corner % 2 * view_.size.x),
                             static_cast<float>(corner < 2 ? 0 : view_.size.y)};
            const double start = model_from_view.point(view_.point_at(pixel, 0)).y;
            if (start * (model_from_view.point(view_.point_at(pixel, 1)).y - start) < 0) {
                return true;
            }
        }
        return false;
    }

private:
    /// An outcode: one bit for each frustum plane that the sphere lies wholly beyond.
    unsigned sides_beyond(Vec3 center, float radius) const {
        const Vec3 seen = view_.view_from_world.point(center);
        const float scale = (view_.is_orthographic ? 1 : seen.z + radius) / view_.focal_length;
        const Vec2 low = scale * view_.center;
        const Vec2 high = scale * (2 * view_.half_size() - view_.center);
        unsigned sides = seen.z < -radius ? 1 : 0;
        for (const float beyond : {seen.x - high.x, -seen.x - low.x, seen.y - high.y, -seen.y - low.y}) {
            sides = 2 * sides + (beyond > radius ? 1 : 0);
        }
        return sides;
    }

    View view_;
};

bool has_anything_in_view(const Frame& frame) {
    const Frustum frustum(frame);
    const auto shows_particles = [&](const ParticleLayer& layer) {
        const Particles& particles = *layer.particles;
        for (std::size_t index = 0; index < particles.size() && layer.look->is_drawn(); ++index) {
            if (frustum.touches(particles.position[index], layer.look->size * particles.radius[index])) {
                return true;
            }
        }
        return false;
    };
    const auto shows_solid = [&](const SolidMesh& solid) {
        const Affine& map = solid.instances.front().placement.world_from_model;
        const Box box = solid.mesh->bounds();
        return solid.visibility != Visibility::matte &&
               (solid.is_infinite ? frustum.touches_plane(map)
                                  : frustum.touches({box.low.as<double>(), box.high.as<double>()}, map));
    };
    const auto shows_volume = [&](const VolumeInstance& fog) {
        const Boxi& cells = fog.voxels->voxels.bounds();
        return fog.voxels->voxels.size() > 0 &&
               frustum.touches({cells.low.as<double>() - Vec3d::all(1), cells.high.as<double>() + Vec3d::all(1)},
                               fog.placement.world_from_model * fog.voxels->model_from_index);
    };
    return std::ranges::any_of(frame.layers, shows_particles) || std::ranges::any_of(frame.solids, shows_solid) ||
           std::ranges::any_of(frame.volumes, shows_volume);
}

}  // namespace

void warn_from_trial(const Scene& scene, Report& report) {
    const std::vector<int>& timeline = scene.timeline.frames.numbers;
    warn_of_idle_emitters(scene, timeline, report);
    warn_of_unused_shading(scene, report);
    const std::set<int> lacking = warn_of_gaps(scene, timeline, report);
    // Each frame of a sequence is read in full, so fewer are tried.
    std::vector<int> frames = scene.timeline.spread_frames(sequences_of(scene).empty() ? 24 : 5);
    std::erase_if(frames, [&](int frame) { return lacking.contains(frame); });

    const Scene rough = rough_copy(scene);
    Report own;
    std::vector<int> blank;
    std::size_t tried = 0;
    try {
        require_drawable(scene);
        FrameBuilder builder(rough, std::nullopt, own);
        if (scene.output.background.image) {
            Footage plate(scene.output.background.footage, own);
            std::ranges::for_each(timeline, [&](int frame) { plate.key_at(frame); });
            if (!frames.empty()) {
                Backdrop(scene.output.background, scene.output.raster(), own).plate_at(frames.front());
            }
        }
        for (; tried < frames.size(); ++tried) {
            if (!has_anything_in_view(builder.build(frames[tried]))) {
                blank.push_back(frames[tried]);
            }
        }
    } catch (const InputError& error) {
        own.warn(fmt::format("a run would stop: {}", error.what()));
    } catch (const BudgetSpent&) {
        report.note(fmt::format("{}: it is too large to try in full, so only a run can give all warnings",
                                scene.location.source->name));
    }
    warn_of_blank_frames(scene, blank, tried, fmt::format("of {} frames tried, nothing seems to be in view", tried),
                         own);
    std::ranges::for_each(own.record().warnings, [&](const std::string& warning) { report.warn(warning); });
}

}  // namespace mote
