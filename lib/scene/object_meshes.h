// A scene's objects, as the renderer takes them.
#pragma once

#include "render/frame.h"
#include "world/world.h"

namespace mote {

MovingTransform moving_transform_of(const Transform& transform, double time);

/// With the look's colour, texture and emission in its materials.
Mesh with_material(Mesh mesh, const ObjectMaterial& surface);

class DrawnObject {
public:
    /// Reads its texture. The object must outlive it.
    DrawnObject(std::string name, const PlacedObject& object);

    SolidMesh at(double time) const;

private:
    const PlacedObject& object_;
    SolidMesh solid_;
};

/// In the world. With no names, all the solid ones but planes.
Mesh joined_mesh(const std::map<std::string, PlacedObject>& objects, std::span<const std::string> names, double time);

}  // namespace mote
