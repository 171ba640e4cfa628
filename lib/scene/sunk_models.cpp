#include "scene/sunk_models.h"

namespace mote {
namespace {

Box bounds_of(std::span<const Vec3> points) {
    Box bounds;
    std::ranges::for_each(points, [&](Vec3 point) { bounds.include(point); });
    return bounds;
}

/// The height of the highest triangle above or below `position`.
std::optional<float> top_at(const Mesh& mesh, const Affine& map, Vec3 position) {
    std::optional<float> top;
    for (std::array<Vec3, 3> corners : mesh.corners()) {
        std::ranges::transform(corners, corners.begin(), [&](Vec3 corner) { return map.point(corner) - position; });
        Vec3 weights{cross(corners[1], corners[2]).y, cross(corners[2], corners[0]).y, cross(corners[0], corners[1]).y};
        weights = weights / (weights.x + weights.y + weights.z);
        if (is_finite(weights) && smallest(weights) >= 0) {
            const float height = position.y + dot(weights, Vec3{corners[0].y, corners[1].y, corners[2].y});
            top = std::max(top.value_or(height), height);
        }
    }
    return top;
}

/// The height of `ground` at the centre of a model's bounds, or nothing if it does not count as ground for that model.
std::optional<float> ground_height(const PlacedObject& ground, const Mesh& mesh, const Box& model, double time) {
    const Affine map = ground.transform.world_from_model(time);
    if (ground.body.is_infinite) {
        const Vec3 up = map.normal({0, 1, 0});
        return up.y > 0.9F ? std::optional(model.center().y + dot(up, map.origin.as<float>() - model.center()) / up.y)
                           : std::nullopt;
    }
    const Box own = mesh.bounds();
    const Vec3 size = map.bounds({own.low.as<double>(), own.high.as<double>()}).size().as<float>();
    const bool is_wide_and_flat = std::min(size.x, size.z) >= 2 * std::max({size.y, model.size().x, model.size().z});
    const std::optional<float> top = is_wide_and_flat ? top_at(mesh, map, model.center()) : std::nullopt;
    // A surface wholly above the model is a roof.
    return top < model.high.y ? top : std::nullopt;
}

class SinkingCheck {
public:
    SinkingCheck(const Scene& scene, const World& world, Report& report)
        : scene_(scene), world_(world), report_(report) {
        for (const auto& [name, object] : world.objects) {
            const bool is_there = object.settings->visible != Visibility::none || object.settings->collide;
            if (is_there && !object.body.playback.is_animated()) {
                grounds_.push_back(name);
            }
        }
    }

    bool has_ground() const { return !grounds_.empty(); }

    /// Warns if the model is sunk in any ground. `outline_at(time)` gives world-space points around the model.
    void check(const char* section, const std::string& name, FunctionRef<std::vector<Vec3>(double)> outline_at) {
        constexpr float min_fraction = 0.2F;
        constexpr std::size_t moments = 5;
        for (const std::string& ground : grounds_) {
            float fraction = ground == name ? 0 : 1;
            for (const int frame : scene_.timeline.spread_frames(moments)) {
                if (!(fraction >= min_fraction)) {
                    break;
                }
                const double time = scene_.timeline.time_of(frame);
                const Box bounds = bounds_of(outline_at(time));
                const std::optional<float> height =
                    ground_height(world_.objects.at(ground), mesh_of(ground), bounds, time);
                fraction =
                    height && bounds.size().y > 0 ? std::min(fraction, (*height - bounds.low.y) / bounds.size().y) : 0;
            }
            if (fraction >= min_fraction) {
                report_.warn(
                    fmt::format("{}: this model is sunk in the ground: {:.0f}% of its height is below \"{}\"; \"fit\" "
                                "stands it on y = 0",
                                scene_.document.at(section).at(name).location.text(), 100 * fraction, ground));
            }
        }
    }

private:
    const Mesh& mesh_of(const std::string& ground) {
        const auto [mesh, is_new] = meshes_.try_emplace(ground);
        if (is_new) {
            mesh->second = world_.objects.at(ground).mesh_at(0);
        }
        return mesh->second;
    }

    const Scene& scene_;
    const World& world_;
    Report& report_;
    std::vector<std::string> grounds_;
    std::map<std::string, Mesh> meshes_;
};

/// The playback of a shape that was not voxelized, since its particles come from a cache. Its model is null if the file
/// cannot be read.
Playback playback_of(const ShapeSettings& shape) {
    Playback playback = shape.playback;
    Report unheard;
    Diagnostics().attempt([&] {
        const std::shared_ptr<const Model> model = read_model(shape.mesh->path, shape.voxelize.model, unheard);
        playback.clip = model->find_clip(shape.voxelize.model.clip);
        playback.offset = shape.voxelize.model.time;
        playback.model = model;
    });
    return playback;
}

}  // namespace

void warn_of_sunk_models(const Scene& scene, const World& world, Report& report) {
    SinkingCheck sinking(scene, world, report);
    if (!sinking.has_ground()) {
        return;
    }
    const auto check_posed = [&](const char* section, const std::string& name, const Playback& playback,
                                 const Transform& transform) {
        sinking.check(section, name,
                      [&](double time) { return outline_of(playback.pose(time), transform.world_from_model(time)); });
    };
    for (const auto& [name, object] : world.objects) {
        const Playback& playback = object.body.playback;
        if (object.settings->visible == Visibility::solid &&
            scene.document.at("objects").at(name).at("type").string() == "mesh") {
            check_posed("objects", name, playback, object.transform);
        }
    }
    for (const auto& [name, shape] : scene.shapes) {
        const auto placed = world.shapes.find(name);
        if (placed != world.shapes.end() && shape.file) {
            sinking.check("shapes", name, [&](double time) { return placed->second.outline_at(time); });
        } else if (shape.mesh) {
            const Playback playback = placed != world.shapes.end() ? placed->second.playback : playback_of(shape);
            if (playback.model) {
                Transform transform = shape.transform;
                transform.model_origin = shape.voxelize.model.origin_of(*playback.model);
                check_posed("shapes", name, playback, transform);
            }
        }
    }
}

}  // namespace mote
