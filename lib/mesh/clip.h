// Animation clips. Channels interpolate as glTF's do: by steps, linearly (slerp for rotations) or by cubic Hermite
// splines.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "mesh/model_camera.h"

namespace mote {

/// The keys of one property of one node.
struct Channel {
    enum class Property : std::uint8_t { translation, rotation, scale, weights };
    enum class Curve : std::uint8_t { step, linear, cubic };

    std::size_t node = 0;
    Property property = Property::translation;
    Curve curve = Curve::linear;
    std::vector<double> times;  ///< In seconds, non-decreasing.
    /// For each key, its value: x y z, a quaternion's x y z w, or a weight for each morph target.
    /// A cubic key has its incoming tangent before that, and its outgoing tangent after.
    std::vector<double> values;

    /// The count of numbers in one value.
    std::size_t width() const { return values.size() / times.size() / (curve == Curve::cubic ? 3 : 1); }
    /// The first and last keys hold beyond their times.
    std::vector<double> at(double time) const;
};

struct Clip {
    std::string name;
    std::vector<Channel> channels;
    std::vector<Motion> motions;
    std::vector<WeightMotion> weights;
    /// The interval of `motions` and `weights` that is played, in their own seconds. `start` is the clip's time 0.
    double start = 0;
    double end = 0;
    std::vector<LensMotion> lenses;  ///< In the seconds of `motions`.

    /// The length from `start` to `end`, or to the last key of any channel if that is longer.
    double duration() const;
};

}  // namespace mote
