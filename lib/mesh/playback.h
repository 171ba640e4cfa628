#pragma once

#include <functional>

#include "config/codecs.h"
#include "mesh/model.h"

namespace mote {

/// A model and the playback settings of its animation.
struct Playback {
    std::shared_ptr<const Model> model;
    const Clip* clip = nullptr;
    double offset = 0;
    double speed = 1;
    bool loop = true;
    /// If set, gives the pose at each time, and `model` holds only the fullest of those poses.
    std::function<Mesh(double)> deform;
    /// Set for a sequence of files, whose triangles may differ from time to time: gives the file in play.
    std::function<std::shared_ptr<const Mesh>(double)> key_pose;

    void declare(Parameters& parameters);
    bool is_animated() const { return deform || (clip != nullptr && speed != 0 && clip->duration() > 0); }
    Mesh pose(double time) const;
    /// The same, for a `user` that follows single triangles. Throws an InputError if they are not those of the model.
    Mesh pose_of_same_triangles(double time, std::string_view user) const;
    /// Sets the vertices' velocities in the pose at `time`, by one-sided finite differences. The smaller of the
    /// backward and forward differences is used, since a looping clip may jump on one side.
    void add_velocities(double time, Mesh& mesh) const;
};

}  // namespace mote
