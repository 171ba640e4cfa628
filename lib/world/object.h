// The interface of scene objects: solids that are drawn, collided with, or used as parents.
#pragma once

#include "base/function_ref.h"
#include "collision/collider.h"
#include "config/registered_type.h"
#include "config/transform.h"
#include "mesh/burning.h"
#include "mesh/object_material.h"
#include "mesh/playback.h"
#include "os/report.h"

namespace mote {

/// What an object has read from its files.
struct ObjectBody {
    /// Each simulation has a geometry of its own, since one may deform.
    std::function<std::unique_ptr<Geometry>()> make_geometry;
    Playback playback;  ///< Has a model only if the object is a mesh.
    /// Makes the mesh to draw. Empty if the posed model is drawn instead.
    std::function<Mesh()> make_mesh;
    bool is_infinite = false;      ///< Then its mesh is a square that stands for a whole plane.
    Vec3d origin;                  ///< Where the origin of its meshes lies in its own space. See `local_origin`.
    bool has_narrow_band = false;  ///< Then its geometry knows distances only near the surface.
    std::shared_ptr<const Erosion> erosion;  ///< Of the playback's poses.
    /// With `erosion`: when its front passes points in and around the pose at time 0.
    std::function<std::vector<float>(const std::vector<Vec3>&)> erosion_times;
    ErodedEdge edge;
    std::shared_ptr<const Burning> burning;
    Charring charring;
    std::shared_ptr<const Erosion> charred_erosion;  ///< The same erosion, of the finer mesh that burning draws.

    /// What fire and erosion have made of a pose by `time`.
    Mesh weathered(Mesh pose, double time) const {
        if (burning) {
            pose = burning->charred(pose, time, charring);
        }
        return erosion ? (burning ? charred_erosion : erosion)->cut(pose, time, edge) : std::move(pose);
    }

    /// Whether its surface changes in its own space.
    bool changes() const { return playback.is_animated() || erosion; }
};

struct ObjectContext {
    Report& report;
    RandomKey key;
    const SourceLocation& location;
    /// The mesh of an object that `needs` lists, at time 0 and in its local space.
    FunctionRef<Mesh(const Name&)> mesh_of;
};

class Object : public RegisteredType {
public:
    static constexpr Heading family{
        "object",
        "A solid that can be drawn, that particles can collide with, and that emitters and forces can be attached to."};
    static std::vector<TypeEntry<Object>> types();

    Transform transform;
    std::optional<Surface> collide;
    Visibility visible = Visibility::solid;
    ObjectMaterial look;

    void declare(Parameters& parameters) final {
        declare_own(parameters);
        parameters.add("transform", transform, {"Position, rotation and scale of the object, which may be animated."});
        parameters.add("collide", collide,
                       About{"Makes particles collide with the object, and sets how they respond."}
                           .otherwise("particles pass through")
                           .affects(Stage::simulate));
        parameters.add("visible", visible,
                       About{"How the object appears in the image. A `matte` hides what is behind it and shows the "
                             "background; `shadow` is a matte that catches shadows."}
                           .affects(Stage::render));
        // A shape that is made of the object takes its colours.
        parameters.add(
            "look", look,
            About{"The material with which the object is drawn."}.affects(Stages::all().without(Stage::simulate)));
    }

    /// The other objects that must be loaded first.
    virtual std::vector<Name> needs() const { return {}; }
    virtual ObjectBody load(const ObjectContext& context) const = 0;

private:
    virtual void declare_own(Parameters& parameters) = 0;
};

}  // namespace mote
