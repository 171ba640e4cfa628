// A scene's objects, as the renderer takes them.
#pragma once

#include "render/frame.h"
#include "sim/world.h"

namespace mote {

Bearing bearing_of(const Transform& transform, double time);

class Prop {
public:
    /// Reads its texture. The object must outlive it.
    Prop(std::string name, const PlacedObject& object);

    SolidMesh at(double time) const;

private:
    const PlacedObject& object_;
    SolidMesh solid_;
};

/// What a look of the type `mesh` draws: within a ball of radius 1 about the origin.
std::shared_ptr<const Mesh> particle_mesh(const Look& look, Report& report);

}  // namespace mote
