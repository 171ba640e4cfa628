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

    void declare(Parameters& parameters);
    bool is_animated() const { return deform || (clip != nullptr && speed != 0 && clip->duration() > 0); }
    Mesh pose(double time) const;
};

}  // namespace mote
