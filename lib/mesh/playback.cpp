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

void Playback::add_velocities(double time, Mesh& mesh) const {
    constexpr double instant = 1.0 / 512;
    std::array neighbours{pose(time - instant), pose(time + instant)};
    if (key_pose) {
        // A side on which the files end, or have other triangles, mirrors the other side.
        const auto moves = [&](const Mesh& other) {
            return have_same_triangles(other, mesh) &&
                   !std::ranges::equal(other.parts, mesh.parts, {}, &Part::positions, &Part::positions);
        };
        const bool moves_before = moves(neighbours[0]);
        if (!moves_before && !moves(neighbours[1])) {
            return;
        }
        if (!moves_before || !moves(neighbours[1])) {
            const Mesh& moving = neighbours[moves_before ? 0 : 1];
            Mesh& mirrored = neighbours[moves_before ? 1 : 0] = mesh;
            for (std::size_t index = 0; index < mesh.parts.size(); ++index) {
                std::vector<Vec3>& positions = mirrored.parts[index].positions;
                std::ranges::transform(positions, moving.parts[index].positions, positions.begin(),
                                       [](Vec3 here, Vec3 there) { return 2.F * here - there; });
            }
        }
    }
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

}  // namespace mote
