// A scene's objects, as the renderer takes them.
#pragma once

#include "render/frame.h"
#include "world/world.h"

namespace mote {

MovingTransform moving_transform_of(const Transform& transform, double time);

/// An object's material, with its texture from frame to frame.
class AnimatedMaterial {
public:
    /// `surface` and `report` must outlive it.
    AnimatedMaterial(const ObjectMaterial& surface, Report& report);

    /// The mesh with the colours, maps and numbers of the material at `time`.
    Mesh applied_to(Mesh mesh, double time);
    /// Whether `applied_to` would now give another texture than it last did.
    bool changes_at(double time);

private:
    /// An image, a sequence or a movie, and the texture of it that was last read.
    class PlayedTexture {
    public:
        PlayedTexture(const std::optional<TextureSetting>& setting, Report& report);
        bool changes_at(double time) { return key_at(time) != key_; }
        std::shared_ptr<const Texture> at(double time);

    private:
        std::optional<Footage::Key> key_at(double time);

        const std::optional<TextureSetting>& setting_;
        std::optional<Footage> footage_;
        std::optional<Footage::Key> key_;
        std::shared_ptr<const Texture> texture_;
    };

    /// The map of an image that holds data. It is read once, and only for physical shading.
    TextureMap data_map(const std::optional<FileName>& file, const Mesh& mesh);
    TextureMap tiled(std::shared_ptr<const Texture> texture, const FileName& file, const Mesh& mesh) const;

    const ObjectMaterial& surface_;
    PlayedTexture color_;
    PlayedTexture emission_;
    std::map<Path, std::shared_ptr<const Texture>> data_;
};

class DrawnObject {
public:
    /// `object` and `report` must outlive this.
    DrawnObject(std::string name, const PlacedObject& object, Report& report);

    SolidMesh at(double time);

private:
    const PlacedObject& object_;
    AnimatedMaterial material_;
    SolidMesh solid_;
};

/// The named objects as one mesh, in world space. With no names, all solid objects except planes.
Mesh joined_mesh(const std::map<std::string, PlacedObject>& objects, std::span<const std::string> names, double time,
                 Report& report);

}  // namespace mote
