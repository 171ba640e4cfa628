// A compiled expression: a straight list of operations on columns of floats, with no branches. A vector is three
// columns, and a condition is 0 or 1. `evaluate` runs each operation over a block of items in SIMD.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "base/function_ref.h"
#include "math/random.h"

namespace mote {

enum class ValueType : std::uint8_t { number, vector, condition, rotation };

/// How many columns a value takes.
constexpr int width_of(ValueType type) {
    return type == ValueType::vector ? 3 : type == ValueType::rotation ? 4 : 1;
}

enum class Op : std::uint8_t {
    constant,
    input,
    id,
    copy,
    add,
    subtract,
    multiply,
    divide,  ///< By zero, it gives 0.
    less,
    less_or_equal,
    equal,
    select,  ///< The second argument where the first is not 0, and else the third.
    floor,
    abs,
    sqrt,
    exp,
    log,
    sin,  ///< In degrees, as are the next two.
    cos,
    atan2,
    random,
    noise,  ///< Of x, y, z and a seed.
    // These two give three columns, and so are followed by two of `extra`.
    curl,
    query,
    extra,
};

struct Instruction {
    Op op = Op::constant;
    /// The instructions whose results it takes. Those that it does not use are 0.
    std::array<std::uint32_t, 4> arguments{};
    /// The bits of a `constant`, or an index into `inputs` or `queries`.
    std::uint32_t detail = 0;
    std::uint32_t slot = 0;  ///< Where its result is kept.

    friend auto operator<=>(const Instruction&, const Instruction&) = default;
};

/// Something outside the program that it asks at a point.
struct Query {
    enum class Kind : std::uint8_t { distance, nearest, surface_color, erosion_time, number_grid, vector_grid, curve };

    Kind kind = Kind::distance;
    std::string name;  ///< Of the object, the volume or the variable.
    std::string grid;
    std::size_t offset = 0;  ///< Of that name in the expression.
    /// A variable that changes with time, which is then the point's x.
    std::function<Vec3(double)> curve;

    bool is_of_volume() const { return kind == Kind::number_grid || kind == Kind::vector_grid; }
};

/// One column of a named value.
struct Port {
    std::string name;
    int component = 0;
    ValueType type = ValueType::number;
    std::uint32_t instruction = 0;  ///< For an output: what gives it.
};

struct Program {
    std::vector<Instruction> instructions;
    std::uint32_t slots = 0;
    std::vector<Port> inputs;
    /// The columns that it assigns to, or else those of its value, which have no name.
    std::vector<Port> outputs;
    std::vector<Query> queries;
    bool reads_ids = false;

    bool reads(std::string_view name) const { return std::ranges::count(inputs, name, &Port::name) > 0; }
    bool assigns(std::string_view name) const { return std::ranges::count(outputs, name, &Port::name) > 0; }
};

/// A value for each item or, if `values` is null, one for all.
struct InputColumn {
    const float* values = nullptr;
    float uniform = 0;
};

/// Answers a query at each point, by replacing the point. A number goes in x.
using QueryAnswerer = FunctionRef<void(const Query& query, std::span<Vec3> points)>;

struct Bindings {
    std::span<const InputColumn> inputs;  ///< One for each of the program's, as with `outputs`.
    std::span<float* const> outputs;      ///< They may be the very columns of `inputs`.
    const std::uint32_t* ids = nullptr;
    RandomKey key;
    const QueryAnswerer* answer = nullptr;
};

/// Runs the program for `count` items, and touches none beyond them. If an output is not finite for some item, it stops
/// and returns that output.
[[nodiscard]] const Port* evaluate(const Program& program, const Bindings& bindings, std::size_t count);

}  // namespace mote
