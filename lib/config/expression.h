// Expressions as scenes and recipes write them, and the scene's variables.
#pragma once

#include "config/codecs.h"
#include "expression/compiler.h"

namespace mote {

/// The names that a scene gives to its expressions. The scene fills this in before it reads anything else.
struct ExpressionNames {
    struct Variable {
        Symbol symbol;
        std::string definition;  ///< Differs if the variable's value does.
    };
    using Attributes = std::map<std::string, ValueType>;

    std::map<std::string, Variable> variables;
    /// What each simulated system declares.
    std::map<std::string, Attributes> attributes;
    /// Those of the system that was last begun.
    std::optional<Attributes> of_system;
    /// Whether a system that comes from files is being read.
    bool is_in_file_system = false;
};

/// Those of the document that holds the value.
ExpressionNames& names_for(const Json& json);
/// Notes that the value depends on something elsewhere in its scene, for cache keys.
void note_dependence(const Json& json, std::string definition);

/// A compiled expression, which knows where it was written. It is empty by default.
class Expression {
public:
    Expression() = default;
    /// `json` is its text, a list of its lines, or `{"expr": …}`. It sees the scene's variables beside `scope`. See
    /// `compile_expression`. Dependences may be noted only while the scene is being read.
    Expression(const Json& json, Scope scope, std::optional<ValueType> result, bool notes_dependences = true);

    explicit operator bool() const { return compiled_ != nullptr; }
    const Program& program() const { return compiled_->program; }
    const SourceLocation& location() const { return compiled_->source.location; }
    bool reads(std::string_view name) const { return *this && program().reads(name); }
    bool assigns(std::string_view name) const { return *this && program().assigns(name); }
    /// The object or volume that a query names, and where.
    Name subject_of(const Query& query) const;

    /// Throws an InputError if a result is not finite.
    void run(const Bindings& bindings, std::size_t count) const;
    /// For an expression of a number or a vector, whose only input is `time`. A number is in x.
    Vec3 at(double time, RandomKey key = {}, std::uint32_t id = 0) const;

    /// Throws an InputError if the text is not well formed.
    static void check_syntax(const Json& json);
    /// Of a text or a list of lines; and of `{"expr": …}`.
    static Json text_schema();
    static Json object_schema();

private:
    struct Compiled {
        Json source;
        Program program;
    };
    std::shared_ptr<const Compiled> compiled_;
};

template <class T>
constexpr ValueType value_type_of = std::is_same_v<T, Vec3> ? ValueType::vector : ValueType::number;

/// An expression's result as a `T`, held within a range.
template <class T>
T held_within(Vec3 value, const Range& range) {
    const double least = range.minimum + (range.excludes_minimum ? 1e-6 * std::max(std::abs(range.minimum), 1.0) : 0);
    const auto held = [&](float x) { return static_cast<float>(std::clamp<double>(x, least, range.maximum)); };
    if constexpr (std::is_same_v<T, Vec3>) {
        return {held(value.x), held(value.y), held(value.z)};
    } else {
        return held(value.x);
    }
}

inline bool is_expression(const Json& json) {
    return json.find("expr") != nullptr;
}

/// The scope of a value that only changes with time.
Scope scope_of_time();

/// The scene's `variables`. They are read by `define_variables`, and this only describes them.
struct Variable {};
MOTE_PLAIN_CODEC(Variable);

/// Reads a scene's `variables` into `names_for` it. Each may use those before it.
void define_variables(const Json& variables, const Scope& built_in);

}  // namespace mote
