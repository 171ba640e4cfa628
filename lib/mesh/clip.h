#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace mote {

/// The keys of one property of one node.
struct Channel {
    enum class Property : std::uint8_t { translation, rotation, scale, weights };
    enum class Curve : std::uint8_t { step, linear, cubic };

    std::size_t node = 0;
    Property property = Property::translation;
    Curve curve = Curve::linear;
    std::vector<double> times;  ///< In seconds; they never fall.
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

    /// The time of the last key.
    double duration() const;
};

}  // namespace mote
