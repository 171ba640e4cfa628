#include "scene/object_meshes.h"

#include "base/assert.h"
#include "base/text.h"
#include "image/image_reader.h"
#include "os/report.h"

namespace mote {
namespace {

/// The velocities of transforms are measured over this many seconds on each side of a moment.
constexpr double instant = 1.0 / 512;

}  // namespace

AnimatedMaterial::PlayedTexture::PlayedTexture(const std::optional<TextureSetting>& setting, Report& report)
    : setting_(setting) {
    if (setting) {
        footage_.emplace(*setting, report);
    }
}

std::optional<Footage::Key> AnimatedMaterial::PlayedTexture::key_at(double time) {
    if (!footage_) {
        return std::nullopt;
    }
    const SharedSettings& timeline = setting_->files.timeline();
    return footage_->key_at(timeline.first_frame + static_cast<int>(std::lround(time * timeline.fps)));
}

std::shared_ptr<const Texture> AnimatedMaterial::PlayedTexture::at(double time) {
    if (changes_at(time)) {
        key_ = key_at(time);
        const auto read = [&](const RowSink& sink) { footage_->read(*key_, sink); };
        texture_ = key_ ? std::make_shared<Texture>(Texture::from_rows(read)) : nullptr;
    }
    return texture_;
}

AnimatedMaterial::AnimatedMaterial(const ObjectMaterial& surface, Report& report)
    : surface_(surface), color_(surface.texture, report), emission_(surface.emission_map, report) {}

bool AnimatedMaterial::changes_at(double time) {
    return color_.changes_at(time) || emission_.changes_at(time);
}

TextureMap AnimatedMaterial::tiled(std::shared_ptr<const Texture> texture, const FileName& file,
                                   const Mesh& mesh) const {
    if (texture && !mesh.parts.empty() &&
        std::ranges::none_of(mesh.parts, [](const Part& part) { return part.has_uv_set(0); })) {
        file.location.fail("the object has no texture coordinates to wrap this by");
    }
    return {.texture = std::move(texture), .transform = {{surface_.tiles, 0}, {0, surface_.tiles}}};
}

TextureMap AnimatedMaterial::data_map(const std::optional<FileName>& file, const Mesh& mesh) {
    if (!file || !file->shared()->has_physical_shading) {
        return {};
    }
    std::shared_ptr<const Texture>& texture = data_[file->path];
    if (!texture) {
        const Image image = file->location.locate_errors([&] { return read_image_values(file->path); });
        texture = std::make_shared<Texture>(image.size, image.pixels);
    }
    return tiled(texture, *file, mesh);
}

Mesh AnimatedMaterial::applied_to(Mesh mesh, double time) {
    const ObjectMaterial& look = surface_;
    const TextureMap color = look.texture ? tiled(color_.at(time), look.texture->files.name, mesh) : TextureMap{};
    const TextureMap emission =
        look.emission_map ? tiled(emission_.at(time), look.emission_map->files.name, mesh) : TextureMap{};
    const auto replace = [&](const std::optional<FileName>& file, std::optional<float> factor, int channel,
                             MappedNumber& number) {
        if (const TextureMap map = data_map(file, mesh)) {
            number = {factor.value_or(1), map, channel};
        }
    };
    for (Material& material : mesh.materials) {
        material.color.color = look.color.value_or(color ? opaque_white.color : material.color.color);
        material.color_map = color ? color : material.color_map;
        material.emission = look.emission != Vec3{} ? look.emission : emission ? opaque_white.color : material.emission;
        material.emission_map = emission ? emission : material.emission_map;
        SurfaceTerms& terms = material.surface;
        look.surface.apply_to(terms);
        replace(look.roughness_map, look.surface.roughness, 1, terms.roughness);
        replace(look.metallic_map, look.surface.metallic, 2, terms.metallic);
        terms.normal_map = look.normal_map ? data_map(look.normal_map, mesh) : terms.normal_map;
        terms.occlusion_map = look.occlusion_map ? data_map(look.occlusion_map, mesh) : terms.occlusion_map;
        terms.normal_scale = look.normal_scale.value_or(terms.normal_scale);
    }
    return mesh;
}

MovingTransform moving_transform_of(const Transform& transform, double time) {
    return {transform.world_from_model(time), rate_of_change(transform.world_from_model(time - instant),
                                                             transform.world_from_model(time + instant), 2 * instant)};
}

DrawnObject::DrawnObject(std::string name, const PlacedObject& object, Report& report)
    : object_(object), material_(object.settings->look, report) {
    const ObjectMaterial& surface = object.settings->look;
    solid_ = {std::make_shared<Mesh>(material_.applied_to(object.mesh_at(0), 0)),
              {},
              std::move(name),
              object.settings->visible,
              surface.surface.specular_lobe(),
              surface.shadows,
              object.body.is_infinite};
    solid_.illumination = surface.illumination;
    solid_.ground = {surface.ground, surface.tiles, surface.color, surface.surface.roughness,
                     surface.normal_scale.value_or(1)};
}

SolidMesh DrawnObject::at(double time) {
    // Each file of a sequence has materials of its own.
    if (material_.changes_at(time) || object_.body.playback.key_pose) {
        solid_.mesh = std::make_shared<Mesh>(material_.applied_to(object_.mesh_at(time), time));
    }
    SolidMesh solid = solid_;
    solid.instances = {{moving_transform_of(object_.transform, time)}};
    if (const Playback& playback = object_.body.playback; playback.is_animated()) {
        Mesh mesh{solid_.mesh->materials, playback.pose(time).parts};
        playback.add_velocities(time, mesh);
        solid.mesh = std::make_shared<Mesh>(std::move(mesh));
    }
    if (const ObjectBody& body = object_.body; body.erosion || body.burning) {
        solid.mesh = std::make_shared<Mesh>(body.weathered(*solid.mesh, time));
    }
    return solid;
}

Mesh joined_mesh(const std::map<std::string, PlacedObject>& objects, std::span<const std::string> names, double time,
                 Report& report) {
    for (const std::string& name : names) {
        if (!objects.contains(name)) {
            throw InputError("--object: unknown object \"{}\"; {}", name, suggestion(name, keys_of(objects)));
        }
    }
    Mesh all;
    for (const auto& [name, object] : objects) {
        if (names.empty() ? object.settings->visible == Visibility::solid && !object.body.is_infinite
                          : std::ranges::count(names, name) > 0) {
            Mesh mesh = object.body.weathered(
                AnimatedMaterial(object.settings->look, report).applied_to(object.mesh_at(time), time), time);
            for (Part& part : mesh.parts) {
                part.transform(object.transform.world_from_model(time));
            }
            all.append(std::move(mesh));
        }
    }
    return all;
}

}  // namespace mote
