// Animation as FBX and COLLADA keep it: a node's transform is a product of steps, and each number has its own curve.
// An angle is a plain number, so it may pass through any count of turns between two keys.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "math/affine.h"

namespace mote {

/// One number over time.
struct Curve {
    /// How a key leads to the next: `hold` keeps its value until the next key, and `jump` takes the next key's value at
    /// once.
    enum class Shape : std::uint8_t { hold, jump, line, bezier };

    struct Key {
        double time = 0;
        double value = 0;
        Shape shape = Shape::line;
        Vec2d in;  ///< The Bézier handles, as time and value from the key.
        Vec2d out;
    };

    /// What happens outside the keys. `accumulate` starts each repeat at the value where the last one ended.
    struct Beyond {
        enum class Mode : std::uint8_t { hold, slope, repeat, mirror, accumulate };
        Mode mode = Mode::hold;
        double repeats = std::numeric_limits<double>::infinity();
    };

    double constant = 0;  ///< The value if there are no keys.
    std::vector<Key> keys;
    Beyond before;
    Beyond after;

    double at(double time) const;
    bool varies() const;
    /// Whether all keys are finite and sorted by time, as `at` requires.
    bool is_sound() const;
};

struct TransformStep {
    enum class Kind : std::uint8_t {
        translate,  ///< x y z.
        rotate,     ///< An axis, then degrees.
        scale,      ///< x y z.
        look_at,    ///< The eye, the target and the up vector.
        matrix,     ///< 4 by 4, row by row.
        poses,      ///< A matrix whose numbers share their keys. A `line` slerps the rotation, which keeps the size.
    };

    Kind kind = Kind::translate;
    std::vector<Curve> numbers;
    bool is_inverted = false;

    Affine at(double time) const;
};

/// An animated transform that overrides a node's own.
struct Motion {
    std::size_t node = 0;
    std::vector<TransformStep> steps;  ///< Outermost first.
    /// Scalings of ancestors that move the node but do not stretch it, and those that stretch it along its own axes.
    std::vector<TransformStep> undone_scales;
    std::vector<TransformStep> own_scales;

    Affine at(double time) const;
};

/// An animated weight that overrides that of one morph target of a node.
struct WeightMotion {
    std::size_t node = 0;
    std::size_t target = 0;
    Curve control;
    /// The weight for each value of `control`; with no keys, that value itself. In-between targets share a control.
    Curve response;

    double at(double time) const { return response.keys.empty() ? control.at(time) : response.at(control.at(time)); }
};

}  // namespace mote
