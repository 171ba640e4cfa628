// A scene's objects, as the renderer takes them.
#pragma once

#include "render/frame.h"
#include "world/world.h"

namespace mote {

MovingTransform moving_transform_of(const Transform& transform, double time);

/// The mesh with the colour, texture and emission of `surface` in its materials.
Mesh with_material(Mesh mesh, const ObjectMaterial& surface);

class DrawnObject {
public:
    /// Reads the object's texture. `object` must outlive this.
    DrawnObject(std::string name, const PlacedObject& object);

    SolidMesh at(double time) const;

private:
    const PlacedObject& object_;
    SolidMesh solid_;
};

/// The named objects as one mesh, in world space. With no names, all solid objects except planes.
Mesh joined_mesh(const std::map<std::string, PlacedObject>& objects, std::span<const std::string> names, double time);

}  // namespace mote
