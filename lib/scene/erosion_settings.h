// The front that erodes a mesh: the edge of a moving zone, roughened by noise.
#pragma once

#include "forces/zone.h"
#include "scene/burn_settings.h"
#include "world/object.h"

namespace mote {

struct ErosionSettings {
    static constexpr Heading heading{"erosion", "Removes a mesh's surface wherever a moving zone has been."};

    std::shared_ptr<const Zone> where;
    float noise = 0.1F;
    float noise_size = 0.2F;
    int seed = 0;
    bool reverse = false;
    int resolution = 320;

    void declare(Parameters& parameters);
    void check(const Json& json) const;
    std::shared_ptr<const Erosion> applied_to(const Mesh& rest) const;
    /// When the front passes each point, for a mesh of these bounds. It is 1e9 where the front never comes.
    std::vector<float> times_at(const std::vector<Vec3>& points, const Box& bounds) const;
};

/// The keys of an object that is a mesh, and so can erode and burn.
struct Eroding {
    std::optional<ErosionSettings> erode;
    ErodedEdge edge;
    std::optional<BurnSettings> burn;
    Charring charring;

    void declare(Parameters& parameters);
    void check(const Json& json) const;
    ObjectBody body_of(const Playback& playback, const ObjectContext& context) const;
};

}  // namespace mote
