// The numbers of FBX objects' properties within one take, and the transforms that they make.
#pragma once

#include "io/models/fbx/document.h"

namespace mote::fbx {

using Steps = std::vector<TransformStep>;
/// A property of an object.
using Slot = std::pair<const Object*, std::string_view>;
/// The AnimationCurveNode that drives each property. Empty for the rest pose.
using Take = std::map<Slot, const Object*>;

class Properties {
public:
    Properties(const Document& document, const Take& take) : document_(document), take_(take) {}

    /// A number that is never animated.
    double setting(const Object& object, std::string_view name, double usual) const {
        return document_.property(object, name).value_or(usual);
    }
    /// The property's number `index`, whose curve is named `component`.
    Curve number(const Slot& slot, std::string_view component, std::size_t index, double usual) const;
    /// Appends a translation or a scaling, unless it does nothing.
    void add(const Slot& slot, TransformStep::Kind kind, Steps& steps, bool is_inverted = false) const;

    Steps transform(const Object& node) const;
    /// What moves a node's meshes but not its children.
    Affine geometric_transform(const Object& node) const;

private:
    /// Appends Euler rotations. `order` lists the axes in the order that they are applied.
    void add_turns(const Slot& slot, std::string_view order, Steps& steps, bool is_inverted = false) const;
    std::vector<Curve> vector(const Slot& slot, double usual) const;

    const Document& document_;
    const Take& take_;
};

}  // namespace mote::fbx
