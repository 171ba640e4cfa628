#include "mesh/playback.h"

namespace mote {

void Performance::declare(Parameters& parameters) {
    parameters.add("speed", speed, {"Rate at which its animation plays; 0 holds the pose."});
    parameters.add("loop", loop, {"Whether the animation starts again at its end."});
}

Mesh Performance::pose(double time) const {
    if (sculpt) {
        return sculpt(time);
    }
    const double moment = offset + speed * time;
    const double duration = is_animated() && loop ? clip->duration() : 0;
    return model->pose(clip, duration > 0 ? moment - duration * std::floor(moment / duration) : moment);
}

}  // namespace mote
