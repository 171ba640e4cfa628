// The numbers of FBX objects' properties within one take, and the transforms that they make.
#pragma once

#include "io/models/fbx/document.h"

namespace mote::fbx {

using Steps = std::vector<TransformStep>;
/// A property of an object.
using Slot = std::pair<const Object*, std::string_view>;

/// An AnimationCurveNode, and its AnimationLayer unless that is the take's first.
struct Driver {
    const Object* curves = nullptr;
    const Object* layer = nullptr;
};

struct Take {
    /// What drives each property, from the lowest layer up. Empty for the rest pose.
    std::map<Slot, std::vector<Driver>> drivers;
    /// The seconds over which layers are blended.
    double start = 0;
    double end = 0;
};

class Properties {
public:
    Properties(const Document& document, const Take& take) : document_(document), take_(take) {}

    /// A number that is never animated.
    double setting(const Object& object, std::string_view name, double usual) const {
        return document_.property(object, name).value_or(usual);
    }
    /// The property's number `index`, whose curve is named `component`, with all layers blended.
    Curve number(const Slot& slot, std::string_view component, std::size_t index, double usual) const;
    /// Appends a translation or a scaling, unless it does nothing.
    void add(const Slot& slot, TransformStep::Kind kind, Steps& steps, bool is_inverted = false) const;

    Steps transform(const Object& node) const;
    /// What moves a node's meshes but not its children.
    Affine geometric_transform(const Object& node) const;

private:
    /// Appends Euler rotations. `order` lists the axes in the order that they are applied.
    void add_turns(const Slot& slot, std::string_view order, Steps& steps, bool is_inverted = false) const;
    Curve driven(const Object* driver, std::string_view component, double rest) const;
    /// The property's driver in the first layer, or null.
    const Object* base_driver(const Slot& slot) const;
    /// The drivers of a property in the layers after the first.
    std::span<const Driver> upper_drivers(const Slot& slot) const;
    /// In percent.
    Curve weight_of(const Object& layer) const;
    std::vector<double> sample_times() const;
    /// The rotation of a property whose layers combine as rotations, and not angle by angle.
    TransformStep layered_rotation(const Slot& slot, std::string_view order) const;
    std::vector<Curve> vector(const Slot& slot, double usual) const;

    const Document& document_;
    const Take& take_;
};

}  // namespace mote::fbx
