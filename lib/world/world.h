// What a scene's files hold, ready to simulate. Nothing here changes as the simulation runs.
#pragma once

#include "bake/recipe.h"
#include "world/object.h"

namespace mote {

struct PlacedShape {
    /// Baked as at time 0.
    std::shared_ptr<const VoxelShape> shape;
    Transform transform;
    /// For an animated shape, the model that was voxelized in its pose at time 0.
    Playback playback;

    /// If its recipe has keys: what is needed to bake it again.
    struct Rebake {
        std::shared_ptr<const VoxelShape> unbaked;
        std::shared_ptr<const Recipe> recipe;
        std::pair<double, double> span;
        double rate = 0;
    };
    std::optional<Rebake> rebake;

    PlacedShape(VoxelShape voxels, Transform placement);

    Affine world_from_index(double time) const { return transform.world_from_model(time) * shape->model_from_index; }
    /// Points in the world whose hull is close to the shape's, with room for its sprites.
    std::vector<Vec3> outline_at(double time) const;

private:
    std::vector<Vec3> outline_;  ///< In index space.
};

struct PlacedObject {
    std::shared_ptr<const Object> settings;
    ObjectBody body;
    /// Whether the simulation needs its surface. Most are only drawn.
    bool is_collider = true;
    /// That of its settings, with the body's origin.
    Transform transform;

    /// Gives the object's meshes the colours of its `look`.
    struct Painter {
        std::function<Mesh(Mesh, double time)> paint;
        std::function<bool(double time)> changes_at;
    };
    std::function<Painter()> make_painter;

    Mesh mesh_at(double time) const { return body.make_mesh ? body.make_mesh() : body.playback.pose(time); }
    /// The mesh at time 0 or, if the object grows, fully grown. An infinite object throws an InputError at `name`.
    Mesh whole_mesh(const Name& name) const;
};

class FlowRules;
class Force;
class Volume;

struct World {
    std::map<std::string, PlacedShape> shapes;
    std::map<std::string, PlacedObject> objects;
    std::map<std::string, std::shared_ptr<const FlowRules>> flows;
    std::map<std::string, std::shared_ptr<const Volume>> volumes;  ///< All, simulated or not.
    /// By system and volume: the forces with which the volume drags a system that pushes it back.
    std::map<std::pair<std::string, std::string>, std::vector<std::shared_ptr<const Force>>> drags;

    /// The transform of the shape or object called `name`.
    const Transform& transform_of(const std::string& name) const;
};

/// A few hundred of each part's vertices, moved by `map`.
std::vector<Vec3> outline_of(const Mesh& mesh, const Affine& map);

}  // namespace mote
