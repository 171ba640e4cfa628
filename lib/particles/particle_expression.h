// Expressions that see the attributes of particles.
#pragma once

#include "config/expression.h"
#include "particles/particles.h"

namespace mote {

/// The attributes that all systems have or may have, with `time`, `dt`, and a system's `own`.
Scope particle_scope(const ExpressionNames::Attributes& own);
/// That of the system which holds the value. Outside a system, as for a force on a fluid, there is only motion.
Scope particle_scope_for(const Json& json);
/// The optional attributes of a table that an expression can name.
ExpressionNames::Attributes optional_attributes_of(const Particles& table);

/// The key of `random(n)` for one system, in the simulation and in its look alike.
inline RandomKey expression_key(RandomKey scene, const std::string& system) {
    return scene.child("expressions/" + system);
}

/// A run of particles for an expression to work on.
struct ParticleRows {
    const Particles* table = nullptr;  ///< Null if the scope has only motion.
    std::size_t first = 0;
    std::size_t count = 0;
    InputColumn time;
    InputColumn dt;
    RandomKey key;
    const QueryAnswerer* answer = nullptr;
    /// Where these are set, they take the place of the table's. Each starts at the run's first particle.
    std::array<const float*, 3> position{};
    std::array<const float*, 3> velocity{};
    const float* mass = nullptr;
    const float* charge = nullptr;
};

/// Writes each component of the expression's value, from item 0 of `outputs` on.
void evaluate_on(const Expression& expression, const ParticleRows& rows, std::span<float* const> outputs);
/// Runs a script on rows of `table`, which must have each attribute that it assigns to.
void run_on(const Expression& script, const ParticleRows& rows, Particles& table);

/// The three columns of a vector attribute, from a row on.
inline std::array<float*, 3> columns_from(Column3& vectors, std::size_t row) {
    return {vectors.x.data() + row, vectors.y.data() + row, vectors.z.data() + row};
}
inline std::array<const float*, 3> columns_from(const Column3& vectors, std::size_t row) {
    return {vectors.x.data() + row, vectors.y.data() + row, vectors.z.data() + row};
}

/// A key whose value is an expression in `particle_scope_for` it. `Result` is a `ValueType`, or absent for a script.
template <ValueType... Result>
struct ParticleExpression : Expression {};

template <ValueType... Result>
struct Codec<ParticleExpression<Result...>> {
    using Value = ParticleExpression<Result...>;
    static void read(const Json& json, const About& /*about*/, Value& value) {
        value = {Expression(json, particle_scope_for(json), {Result...})};
    }
    static Json write(const Value& /*value*/) { return {}; }
    static TypeInfo describe(Catalog& catalog, const About& /*about*/) {
        return catalog.add_value(
            {codec::any_of({Expression::text_schema(), Expression::object_schema()}), "expression"});
    }
};

}  // namespace mote
