// A node's transform is T · Roff · Rp · Rpre · R · Rpost⁻¹ · Rp⁻¹ · Soff · Sp · S · Sp⁻¹, with offsets (off) and pivots
// (p) for rotation and scaling.
#include "io/models/fbx/properties.h"

#include <array>
#include <cmath>

#include "base/error.h"

namespace mote::fbx {

using Kind = TransformStep::Kind;

Curve Properties::number(const Slot& slot, std::string_view component, std::size_t index, double usual) const {
    const double rest = document_.property(*slot.first, slot.second, index).value_or(usual);
    const auto driver = take_.find(slot);
    if (driver == take_.end()) {
        return {rest};
    }
    for (const Object::Link& link : driver->second->sources) {
        if (link.property == component && link.object->kind == "AnimationCurve") {
            if (Curve curve = read_curve(document_, *link.object->record); !curve.keys.empty()) {
                return curve;
            }
        }
    }
    return {setting(*driver->second, component, rest)};
}

void Properties::add(const Slot& slot, Kind kind, Steps& steps, bool is_inverted) const {
    const double idle = kind == Kind::scale ? 1 : 0;
    std::vector<Curve> numbers = vector(slot, idle);
    if (!std::ranges::all_of(numbers, [&](const Curve& one) { return one.keys.empty() && one.constant == idle; })) {
        steps.push_back({kind, std::move(numbers), is_inverted});
    }
}

void Properties::add_turns(const Slot& slot, std::string_view order, Steps& steps, bool is_inverted) const {
    const std::vector<Curve> angles = vector(slot, 0);
    for (std::size_t turn = 0; turn < 3; ++turn) {
        const auto axis = static_cast<std::size_t>(order[is_inverted ? turn : 2 - turn] - 'x');
        if (!angles[axis].keys.empty() || angles[axis].constant != 0) {
            steps.push_back({Kind::rotate, {{}, {}, {}, angles[axis]}, is_inverted});
            steps.back().numbers[axis].constant = 1;
        }
    }
}

Steps Properties::transform(const Object& node) const {
    // The last is "spheric", which is evaluated as the first.
    constexpr std::array<std::string_view, 7> orders{"xyz", "xzy", "yzx", "yxz", "zxy", "zyx", "xyz"};
    const double order = setting(node, "RotationOrder", 0);
    if (std::isnan(order) || order < 0 || order >= orders.size()) {
        throw InputError("{}: there is no rotation order {}", document_.location_of(*node.record), order);
    }
    Steps steps;
    for (const std::string_view name : {"Lcl Translation", "RotationOffset", "RotationPivot"}) {
        add({&node, name}, Kind::translate, steps);
    }
    if (setting(node, "RotationActive", 0) != 0) {
        add_turns({&node, "PreRotation"}, "xyz", steps);
        add_turns({&node, "Lcl Rotation"}, orders[static_cast<std::size_t>(order)], steps);
        add_turns({&node, "PostRotation"}, "xyz", steps, true);
    } else {
        add_turns({&node, "Lcl Rotation"}, "xyz", steps);
    }
    add({&node, "RotationPivot"}, Kind::translate, steps, true);
    add({&node, "ScalingOffset"}, Kind::translate, steps);
    add({&node, "ScalingPivot"}, Kind::translate, steps);
    add({&node, "Lcl Scaling"}, Kind::scale, steps);
    add({&node, "ScalingPivot"}, Kind::translate, steps, true);
    return steps;
}

Affine Properties::geometric_transform(const Object& node) const {
    Motion motion;
    add({&node, "GeometricTranslation"}, Kind::translate, motion.steps);
    add_turns({&node, "GeometricRotation"}, "xyz", motion.steps);
    add({&node, "GeometricScaling"}, Kind::scale, motion.steps);
    return motion.at(0);
}

std::vector<Curve> Properties::vector(const Slot& slot, double usual) const {
    return {number(slot, "d|X", 0, usual), number(slot, "d|Y", 1, usual), number(slot, "d|Z", 2, usual)};
}

}  // namespace mote::fbx
