// Checks an expression's names and types, and turns it into a program.
#pragma once

#include <map>
#include <optional>
#include <set>

#include "expression/program.h"
#include "expression/syntax.h"

namespace mote {

/// What a name stands for. Unless it has a `constant` or a `curve`, it is an input of the program.
struct Symbol {
    ValueType type = ValueType::number;
    bool is_assignable = false;
    /// What is read or assigned is held at or above this.
    std::optional<float> minimum;
    std::optional<Vec3> constant;
    std::function<Vec3(double)> curve;  ///< Of the input `time`.
    /// If this is set, the name cannot be used here, for this reason.
    std::string refusal;
};

/// What an expression may use where it stands.
struct Scope {
    std::map<std::string, Symbol, std::less<>> symbols;
    /// Why it may not use `id` and `random`, or ask about objects and volumes. Empty if it may.
    std::string why_no_ids;
    std::string why_no_scene;
};

/// With a `result`, the text must end in a value of that type; without one it is a script, which assigns to symbols.
/// `used` gains the symbols that the text names. Throws an ExpressionError.
Program compile_expression(std::string_view text, const Scope& scope, std::optional<ValueType> result,
                           std::set<std::string>* used = nullptr);

/// Whether an expression could call something by this name.
bool is_free_name(std::string_view name);

}  // namespace mote
