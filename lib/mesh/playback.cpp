#include "mesh/playback.h"

namespace mote {

void Playback::declare(Parameters& parameters) {
    parameters.add("speed", speed,
                   {"Playback speed of the model's animation. 1 is the original speed, and 0 holds the pose."});
    parameters.add("loop", loop, {"Whether the animation starts again at its end."});
}

Mesh Playback::pose(double time) const {
    if (deform) {
        return deform(time);
    }
    const double moment = offset + speed * time;
    const double duration = is_animated() && loop ? clip->duration() : 0;
    return model->pose(clip, duration > 0 ? moment - duration * std::floor(moment / duration) : moment);
}

Mesh Playback::pose_of_same_triangles(double time, std::string_view user) const {
    Mesh mesh = pose(time);
    if (key_pose && !have_same_triangles(mesh, model->pose(nullptr, 0))) {
        throw InputError(
            "the triangles of a sequence of meshes change at {:.3g} s, and {} needs the same ones all through", time,
            user);
    }
    return mesh;
}

}  // namespace mote
