// A node's transform is T · Roff · Rp · Rpre · R · Rpost⁻¹ · Rp⁻¹ · Soff · Sp · S · Sp⁻¹, with offsets (off) and pivots
// (p) for rotation and scaling.
//
// A layer after the first adds to what is beneath it, or overrides it, in proportion to its weight. It may add scales
// by multiplying them and rotations by composing them. A property with such layers is sampled, and linear between
// samples.
#include "io/models/fbx/properties.h"

#include <array>
#include <cmath>

#include "base/error.h"
#include "math/math.h"
#include "math/quaternion.h"

namespace mote::fbx {

namespace {

using Kind = TransformStep::Kind;

constexpr std::array<std::string_view, 3> axis_components{"d|X", "d|Y", "d|Z"};

/// `base` to the power of `exponent`, with the sign of `base`.
double signed_power(double base, double exponent) {
    if (exponent == 0 || exponent == 1) {
        return exponent == 0 ? 1 : base;
    }
    return std::copysign(power(static_cast<float>(std::abs(base)), static_cast<float>(exponent)), base);
}

Quaternion euler_quaternion(Vec3d degrees, std::string_view order) {
    Quaternion turn;
    for (const char letter : order) {
        Vec3d radians;
        radians[letter - 'x'] = degrees[letter - 'x'] * std::numbers::pi / 180;
        turn = Quaternion::from_rotation_vector(radians) * turn;
    }
    return turn;
}

/// The inverse of `euler_quaternion` for the order xyz, with y within 90 degrees of 0.
Vec3d xyz_angles(const Quaternion& turn) {
    const auto [x, y, z, origin] = turn.rotation();
    const auto angle = [](double sine, double cosine) {
        return angle_degrees(static_cast<float>(sine), static_cast<float>(cosine));
    };
    const double cosine = std::sqrt(x.x * x.x + x.y * x.y);
    const bool is_locked = cosine < 1e-6;
    return {is_locked ? angle(-z.y, y.y) : angle(y.z, z.z), angle(-x.z, cosine), is_locked ? 0 : angle(x.y, x.x)};
}

Vec3d vector_at(std::span<const Curve> curves, double time) {
    return {curves[0].at(time), curves[1].at(time), curves[2].at(time)};
}

}  // namespace

Curve Properties::driven(const Object* driver, std::string_view component, double rest) const {
    if (driver == nullptr) {
        return {rest};
    }
    for (const Object::Link& link : driver->sources) {
        if (link.property == component && link.object->kind == "AnimationCurve") {
            if (Curve curve = read_curve(document_, *link.object->record); !curve.keys.empty()) {
                return curve;
            }
        }
    }
    return {setting(*driver, component, rest)};
}

const Object* Properties::base_driver(const Slot& slot) const {
    const auto found = take_.drivers.find(slot);
    return found != take_.drivers.end() && found->second.front().layer == nullptr ? found->second.front().curves
                                                                                  : nullptr;
}

std::span<const Driver> Properties::upper_drivers(const Slot& slot) const {
    const auto found = take_.drivers.find(slot);
    return found != take_.drivers.end() ? std::span(found->second).subspan(base_driver(slot) != nullptr ? 1 : 0)
                                        : std::span<const Driver>();
}

Curve Properties::weight_of(const Object& layer) const {
    const auto driver = std::ranges::find(layer.sources, "Weight", &Object::Link::property);
    return driven(driver != layer.sources.end() ? driver->object : nullptr, "d|Weight", setting(layer, "Weight", 100));
}

std::vector<double> Properties::sample_times() const {
    constexpr double samples_per_frame = 4;
    constexpr double max_samples = 100'000;
    const double wanted = (take_.end - take_.start) * samples_per_frame * document_.frames_per_second();
    const double intervals = wanted >= 1 ? std::min(std::round(wanted), max_samples) : 1;
    std::vector<double> times(static_cast<std::size_t>(intervals) + 1);
    for (std::size_t index = 0; index < times.size(); ++index) {
        times[index] = mix(take_.start, take_.end, static_cast<double>(index) / intervals);
    }
    return times;
}

Curve Properties::number(const Slot& slot, std::string_view component, std::size_t index, double usual) const {
    Curve blended =
        driven(base_driver(slot), component, document_.property(*slot.first, slot.second, index).value_or(usual));
    for (const auto& [curves, layer] : upper_drivers(slot)) {
        const bool adds = setting(*layer, "BlendMode", 0) == 0;
        const bool multiplies = slot.second == "Lcl Scaling" && setting(*layer, "ScaleAccumulationMode", 0) == 0;
        const Curve own = driven(curves, component, multiplies ? 1 : 0);
        const Curve percent = weight_of(*layer);
        Curve result;
        for (const double time : sample_times()) {
            const double weight = saturate(percent.at(time) / 100);
            const double kept = adds ? 1 : 1 - weight;
            result.keys.push_back({time, multiplies
                                             ? signed_power(blended.at(time), kept) * signed_power(own.at(time), weight)
                                             : kept * blended.at(time) + weight * own.at(time)});
        }
        blended = std::move(result);
    }
    return blended;
}

TransformStep Properties::layered_rotation(const Slot& slot, std::string_view order) const {
    const auto angles_of = [&](const Object* driver, bool is_base) {
        std::vector<Curve> angles;
        angles.reserve(axis_components.size());
        for (const std::string_view component : axis_components) {
            angles.push_back(
                driven(driver, component,
                       is_base ? document_.property(*slot.first, slot.second, angles.size()).value_or(0) : 0));
        }
        return angles;
    };
    const std::vector<double> times = sample_times();
    const std::vector<Curve> base = angles_of(base_driver(slot), true);
    std::vector<Vec3d> blended(times.size());
    std::ranges::transform(times, blended.begin(), [&](double time) { return vector_at(base, time); });
    for (const auto& [curves, layer] : upper_drivers(slot)) {
        const bool adds = setting(*layer, "BlendMode", 0) == 0;
        const bool composes = setting(*layer, "RotationAccumulationMode", 0) == 0;
        const std::vector<Curve> angles = angles_of(curves, false);
        const Curve percent = weight_of(*layer);
        for (std::size_t index = 0; index < times.size(); ++index) {
            const Vec3d own = vector_at(angles, times[index]);
            const double weight = saturate(percent.at(times[index]) / 100);
            // Maya composes the angles as if their order were xyz, whatever the node's own is.
            const Quaternion below = euler_quaternion(blended[index], "xyz");
            const Quaternion above = euler_quaternion(own, "xyz");
            blended[index] = composes
                                 ? xyz_angles(adds ? below * slerp({}, above, weight) : slerp(below, above, weight))
                                 : (adds ? 1 : 1 - weight) * blended[index] + weight * own;
        }
    }
    TransformStep step{Kind::poses, std::vector<Curve>(16)};
    for (std::size_t index = 0; index < times.size(); ++index) {
        const Affine matrix = euler_quaternion(blended[index], order).rotation();
        const std::array columns{matrix.x, matrix.y, matrix.z, Vec3d{}};
        for (int cell = 0; cell < 16; ++cell) {
            step.numbers[cell].keys.push_back({times[index], cell < 12    ? columns[cell % 4][cell / 4]
                                                             : cell == 15 ? 1
                                                                          : 0});
        }
    }
    return step;
}

void Properties::add(const Slot& slot, Kind kind, Steps& steps, bool is_inverted) const {
    const double idle = kind == Kind::scale ? 1 : 0;
    std::vector<Curve> numbers = vector(slot, idle);
    if (!std::ranges::all_of(numbers, [&](const Curve& one) { return one.keys.empty() && one.constant == idle; })) {
        steps.push_back({kind, std::move(numbers), is_inverted});
    }
}

void Properties::add_turns(const Slot& slot, std::string_view order, Steps& steps, bool is_inverted) const {
    const auto composes = [&](const Driver& driver) {
        return setting(*driver.layer, "RotationAccumulationMode", 0) == 0;
    };
    if (std::ranges::any_of(upper_drivers(slot), composes)) {
        steps.emplace_back(layered_rotation(slot, order)).is_inverted = is_inverted;
        return;
    }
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
    // The order, and the rotations before and after, may be meant only for the joint's limits.
    if (setting(node, "RotationActive", 0) != 0 && setting(node, "RotationSpaceForLimitOnly", 0) == 0) {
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
