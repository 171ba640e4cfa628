#include "scene/object_meshes.h"

#include "base/assert.h"
#include "base/text.h"
#include "os/report.h"

namespace mote {
namespace {

/// Velocities are measured over this many seconds on each side of a moment.
constexpr double instant = 1.0 / 512;

/// Sets the vertices' velocities by one-sided finite differences. The smaller of the backward and forward differences
/// is used, since a looping clip may jump on one side.
void add_velocities(const Playback& playback, double time, Mesh& mesh) {
    const std::array neighbours{playback.pose(time - instant), playback.pose(time + instant)};
    for (std::size_t index = 0; index < mesh.parts.size(); ++index) {
        Part& part = mesh.parts[index];
        MOTE_ASSERT(neighbours[0].parts[index].positions.size() == part.positions.size());
        MOTE_ASSERT(neighbours[1].parts[index].positions.size() == part.positions.size());
        part.velocities.resize(part.positions.size());
        for (std::size_t vertex = 0; vertex < part.positions.size(); ++vertex) {
            const Vec3 before = part.positions[vertex] - neighbours[0].parts[index].positions[vertex];
            const Vec3 after = neighbours[1].parts[index].positions[vertex] - part.positions[vertex];
            part.velocities[vertex] =
                (dot(before, before) < dot(after, after) ? before : after) / static_cast<float>(instant);
        }
    }
}

}  // namespace

Mesh with_material(Mesh mesh, const ObjectMaterial& surface) {
    TextureMap map{.transform = {{surface.tiles, 0}, {0, surface.tiles}}};
    if (const std::optional<FileName>& file = surface.texture) {
        map.texture = file->location.locate_errors(
            [&] { return std::make_shared<Texture>(Texture::decode(read_file(file->path), file->path.string())); });
        if (std::ranges::all_of(mesh.parts,
                                [](const Part& part) { return part.uv_sets.empty() || part.uv_sets[0].empty(); })) {
            file->location.fail("the object has no texture coordinates to wrap this by");
        }
    }
    for (Material& material : mesh.materials) {
        material.color.color = surface.color.value_or(map ? opaque_white.color : material.color.color);
        material.color_map = map ? map : material.color_map;
        if (surface.emission != Vec3{}) {
            material.emission = surface.emission;
        }
    }
    return mesh;
}

MovingTransform moving_transform_of(const Transform& transform, double time) {
    return {transform.world_from_model(time), rate_of_change(transform.world_from_model(time - instant),
                                                             transform.world_from_model(time + instant), 2 * instant)};
}

DrawnObject::DrawnObject(std::string name, const PlacedObject& object) : object_(object) {
    const ObjectMaterial& surface = object.settings->look;
    solid_ = {std::make_shared<Mesh>(with_material(object.mesh_at(0), surface)),
              {},
              std::move(name),
              object.settings->visible,
              surface.specular_lobe,
              surface.shadows,
              object.body.is_infinite};
}

SolidMesh DrawnObject::at(double time) const {
    SolidMesh solid = solid_;
    solid.instances = {{moving_transform_of(object_.transform, time)}};
    if (const Playback& playback = object_.body.playback; playback.is_animated()) {
        Mesh mesh{solid_.mesh->materials, playback.pose(time).parts};
        add_velocities(playback, time, mesh);
        solid.mesh = std::make_shared<Mesh>(std::move(mesh));
    }
    return solid;
}

Mesh joined_mesh(const std::map<std::string, PlacedObject>& objects, std::span<const std::string> names, double time) {
    for (const std::string& name : names) {
        if (!objects.contains(name)) {
            throw InputError("--object: unknown object \"{}\"; {}", name, suggestion(name, keys_of(objects)));
        }
    }
    Mesh all;
    for (const auto& [name, object] : objects) {
        if (names.empty() ? object.settings->visible == Visibility::solid && !object.body.is_infinite
                          : std::ranges::count(names, name) > 0) {
            Mesh mesh = with_material(object.mesh_at(time), object.settings->look);
            for (Part& part : mesh.parts) {
                part.material += all.materials.size();
                all.parts.emplace_back(std::move(part)).transform(object.transform.world_from_model(time));
            }
            all.materials.insert(all.materials.end(), mesh.materials.begin(), mesh.materials.end());
        }
    }
    return all;
}

}  // namespace mote
