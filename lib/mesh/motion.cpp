#include "mesh/motion.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "base/assert.h"
#include "math/quaternion.h"

namespace mote {
namespace {

using Key = Curve::Key;

/// In seconds. Text files round their times, so a key meant for this very moment may lie slightly to either side.
constexpr double time_slack = 1e-5;

/// The key at or before `time` and the next; or only the nearest, outside them all.
std::span<const Key> keys_around(std::span<const Key> keys, double time) {
    const auto next = std::ranges::upper_bound(keys, time + time_slack, {}, &Key::time);
    if (next == keys.begin()) {
        return keys.first(1);
    }
    return {next - 1, next == keys.end() ? next : next + 1};
}

double fraction_between(const Key& from, const Key& to, double time) {
    return std::max(time - from.time, 0.0) / (to.time - from.time);
}

double bezier(double a, double b, double c, double d, double t) {
    const double middle = mix(b, c, t);
    return mix(mix(mix(a, b, t), middle, t), mix(middle, mix(c, d, t), t), t);
}

/// Evaluates a Bézier segment at a fraction of its duration, by bisection. Time is itself a cubic of the curve's
/// parameter, and is monotonic as long as both handles stay between the keys.
double along_bezier(const Key& from, const Key& to, double fraction) {
    constexpr int halvings = 40;
    const double span = to.time - from.time;
    const double first = std::clamp(from.out.x / span, 0.0, 1.0);
    const double second = std::clamp(1 + to.in.x / span, 0.0, 1.0);
    double parameter = 0;
    double stride = 1;
    for (int round = 0; round < halvings && fraction > 0; ++round) {
        stride /= 2;
        parameter += bezier(0, first, second, 1, parameter + stride) <= fraction ? stride : 0;
    }
    return bezier(from.value, from.value + from.out.y, to.value + to.in.y, to.value, parameter);
}

double within_keys(std::span<const Key> keys, double time) {
    const std::span<const Key> around = keys_around(keys, time);
    const Key& from = around.front();
    const Key& to = around.back();
    if (around.size() == 1 || from.shape == Curve::Shape::hold) {
        return from.value;
    }
    if (from.shape == Curve::Shape::jump) {
        return time > from.time + time_slack ? to.value : from.value;
    }
    const double fraction = fraction_between(from, to, time);
    return from.shape == Curve::Shape::line ? mix(from.value, to.value, fraction) : along_bezier(from, to, fraction);
}

/// The slope of the segment between a pair of keys, at the end that `handle` belongs to.
double end_slope(std::span<const Key> pair, Vec2d handle) {
    MOTE_ASSERT(pair.size() == 2);
    const Vec2d chord{pair[1].time - pair[0].time, pair[1].value - pair[0].value};
    const Vec2d direction = pair[0].shape == Curve::Shape::line     ? chord
                            : pair[0].shape == Curve::Shape::bezier ? handle
                                                                    : Vec2d{};
    return direction.x != 0 ? direction.y / direction.x : 0;
}

/// The rotation within a transform, by Gram-Schmidt. The result is not finite for a map that flattens x or y.
Affine turn_within(const Affine& map) {
    const Vec3d x = map.x / std::copysign(length(map.x), map.determinant());
    const Vec3d across = cross(x, map.y);
    const Vec3d z = across / length(across);
    return {x, cross(z, x), z, {}};
}

/// Each candidate is the quaternion times one of its own components, so the longest is the best conditioned.
Quaternion quaternion_from(const Affine& turn) {
    const auto& [x, y, z, origin] = turn;
    const std::array<Quaternion, 4> candidates{{{{y.z - z.y, z.x - x.z, x.y - y.x}, 1 + x.x + y.y + z.z},
                                                {{1 + x.x - y.y - z.z, x.y + y.x, z.x + x.z}, y.z - z.y},
                                                {{x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y}, z.x - x.z},
                                                {{z.x + x.z, y.z + z.y, 1 - x.x - y.y + z.z}, x.y - y.x}}};
    const auto size = [](const Quaternion& q) { return std::sqrt(dot(q.vector, q.vector) + q.scalar * q.scalar); };
    const Quaternion best = std::ranges::max(candidates, {}, size);
    return {best.vector / size(best), best.scalar / size(best)};
}

/// Interpolates the rotation by slerp, and the stretch and translation linearly.
Affine mix_poses(const Affine& from, const Affine& to, double fraction) {
    const Affine straight = mix(from, to, fraction);
    if (!(from.determinant() * to.determinant() > 0)) {
        return straight;
    }
    const Affine first = turn_within(from);
    const Affine second = turn_within(to);
    Affine result = slerp(quaternion_from(first), quaternion_from(second), fraction).rotation() *
                    mix(first.inverse() * from, second.inverse() * to, fraction);
    result.origin = straight.origin;
    return result;
}

Affine matrix_at(std::span<const Curve> numbers, double time) {
    const auto column = [&](std::size_t index) {
        return Vec3d{numbers[index].at(time), numbers[index + 4].at(time), numbers[index + 8].at(time)};
    };
    return {column(0), column(1), column(2), column(3)};
}

Affine pose_at(std::span<const Curve> numbers, double time) {
    const std::span<const Key> around = keys_around(numbers[0].keys, time);
    if (around.size() == 1 || around[0].shape != Curve::Shape::line) {
        return matrix_at(numbers, time);
    }
    return mix_poses(matrix_at(numbers, around[0].time), matrix_at(numbers, around[1].time),
                     fraction_between(around[0], around[1], time));
}

Affine forward_at(const TransformStep& step, double time) {
    const auto vector = [&](std::size_t first) {
        return Vec3d{step.numbers[first].at(time), step.numbers[first + 1].at(time), step.numbers[first + 2].at(time)};
    };
    const Vec3d first = vector(0);
    switch (step.kind) {
        case TransformStep::Kind::translate:
            return Affine::translation(first);
        case TransformStep::Kind::rotate:
            return length(first) > 0 ? Affine::rotation(first / length(first), step.numbers[3].at(time)) : Affine{};
        case TransformStep::Kind::scale:
            return Affine::scaling(first);
        case TransformStep::Kind::look_at: {
            const Vec3d back = normalized(first - vector(3));
            const Vec3d right = normalized(cross(vector(6), back));
            return {right, cross(back, right), back, first};
        }
        case TransformStep::Kind::poses:
            return pose_at(step.numbers, time);
        case TransformStep::Kind::matrix:
            break;
    }
    return matrix_at(step.numbers, time);
}

Affine product_at(std::span<const TransformStep> steps, double time) {
    Affine product;
    for (const TransformStep& step : steps) {
        product = product * step.at(time);
    }
    return product;
}

}  // namespace

double Curve::at(double time) const {
    if (keys.empty()) {
        return constant;
    }
    const Key& first = keys.front();
    const Key& last = keys.back();
    const bool is_early = time < first.time;
    const Beyond& beyond = is_early ? before : after;
    const double period = last.time - first.time;
    const double outside = is_early ? first.time - time : time - last.time;
    if (beyond.mode == Beyond::Mode::hold || outside <= time_slack || period <= 0) {
        return within_keys(keys, time);
    }
    if (beyond.mode == Beyond::Mode::slope) {
        return is_early ? first.value - outside * end_slope(std::span(keys).first(2), first.out)
                        : last.value + outside * end_slope(std::span(keys).last(2), last.in);
    }
    const double cycle = std::min(std::ceil(outside / period), beyond.repeats) * (is_early ? -1 : 1);
    const double phase = std::clamp(time - first.time - cycle * period, 0.0, period);
    const bool is_backward = beyond.mode == Beyond::Mode::mirror && std::floor(cycle / 2) != cycle / 2;
    const double gain = beyond.mode == Beyond::Mode::accumulate ? cycle * (last.value - first.value) : 0;
    return gain + within_keys(keys, is_backward ? last.time - phase : first.time + phase);
}

bool Curve::varies() const {
    return std::ranges::any_of(keys, [&](const Key& key) { return key.value != keys.front().value; });
}

bool Curve::is_sound() const {
    const auto is_finite_key = [](const Key& key) {
        return std::isfinite(key.time + key.value + key.in.x + key.in.y + key.out.x + key.out.y);
    };
    return std::ranges::all_of(keys, is_finite_key) && std::ranges::is_sorted(keys, {}, &Key::time);
}

Affine TransformStep::at(double time) const {
    const Affine forward = forward_at(*this, time);
    return is_inverted ? forward.inverse() : forward;
}

Affine Motion::at(double time) const {
    const Affine whole = product_at(steps, time);
    const Affine undone = product_at(undone_scales, time);
    if (undone_scales.empty() || undone.determinant() == 0) {
        return whole;
    }
    Affine result = undone.inverse() * whole * product_at(own_scales, time);
    result.origin = whole.origin;
    return result;
}

}  // namespace mote
