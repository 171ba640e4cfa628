#pragma once

#include "config/kind.h"
#include "config/transform.h"
#include "core/function_ref.h"
#include "core/report.h"
#include "mesh/finish.h"
#include "mesh/model.h"
#include "sim/geometry.h"

namespace mote {

enum class Response : std::uint8_t { bounce, stick, die };

constexpr std::array<std::string_view, 3> names_of(Response /*unused*/) {
    return {"bounce", "stick", "die"};
}

struct Surface {
    static constexpr Heading heading{"collision", "What an object does to the particles that meet it."};

    Response response = Response::bounce;
    double restitution = 0.5;
    double friction = 0.1;
    bool hollow = false;

    void declare(Parameters& parameters) {
        parameters.add("response", response, {"What becomes of them."});
        parameters.add("restitution", restitution,
                       {"Share of the speed into it that a bounce keeps.", "", between(0, 1)});
        parameters.add("friction", friction,
                       {"Share of the speed along it that a bounce loses; a sliding particle bounces every step.", "",
                        between(0, 1)});
        parameters.add("hollow", hollow, {"For a room or a jar: shapes within it stay switched on."});
    }
};

/// A model, and how it plays.
struct Performance {
    std::shared_ptr<const Model> model;
    const Clip* clip = nullptr;
    double offset = 0;
    double speed = 1;
    bool loop = true;
    /// If there is one, it gives the pose at each time, and the model is only the fullest of them.
    std::function<Mesh(double)> sculpt;

    void declare(Parameters& parameters);
    bool is_animated() const { return sculpt || (clip != nullptr && speed != 0 && clip->duration() > 0); }
    Mesh pose(double time) const;
};

/// What an object has read from its files.
struct ObjectBody {
    /// Each simulation has a geometry of its own, since one may deform.
    std::function<std::unique_ptr<Geometry>()> make_geometry;
    Performance performance;  ///< Has a model only if the object is a mesh.
    /// What is drawn of it, unless that is the model as it plays.
    std::function<Mesh()> make_mesh;
    bool is_endless = false;  ///< Then its mesh is a square that stands for a whole plane.
};

struct ObjectContext {
    Report& report;
    RandomKey key;
    const Place& place;
    /// One of the objects that it `needs`, at time 0 and in its own space.
    FunctionRef<Mesh(const Name&)> mesh_of;
};

class Object : public Kind {
public:
    static constexpr Heading family{"object",
                                    "A solid to draw, for particles to meet, or for emitters and forces to ride on."};
    static std::vector<KindOf<Object>> kinds();

    Transform transform;
    std::optional<Surface> collide;
    Visibility visible = Visibility::solid;
    Finish look;

    void declare(Parameters& parameters) final {
        declare_own(parameters);
        parameters.add("transform", transform, {"Where it is, and how it moves."});
        parameters.add("collide", collide, About{"Makes particles meet it."}.otherwise("they pass through"));
        parameters.add(
            "visible", visible,
            {"A `matte` hides what is behind it and shows the background; `shadow` is a matte that catches shadows."});
        parameters.add("look", look, {"How it is drawn."});
    }

    /// The other objects that must be loaded first.
    virtual std::vector<Name> needs() const { return {}; }
    virtual ObjectBody load(const ObjectContext& context) const = 0;

private:
    virtual void declare_own(Parameters& parameters) = 0;
};

}  // namespace mote
