// A system's own attributes, and the scripts that run on its particles at birth and in each step.
#pragma once

#include "config/animated.h"
#include "particles/particle_buffer.h"
#include "particles/particle_expression.h"
#include "world/reference.h"

namespace mote {

/// The value that an attribute starts with, which also gives its type.
struct AttributeDefault {
    ValueType type = ValueType::number;
    Vec3 value;
};

MOTE_PLAIN_CODEC(AttributeDefault);

struct Scripts {
    std::map<std::string, AttributeDefault> attributes;
    ParticleExpression<> on_birth;
    ParticleExpression<> on_step;

    void declare(Parameters& parameters);
    /// The types in a system's `attributes`. Any that is not valid is left for the codec to report.
    static ExpressionNames::Attributes types_in(const Json& system);

    bool assigns(std::string_view name) const { return on_birth.assigns(name) || on_step.assigns(name); }
    /// Adds the system's own attributes, and those optional ones that a script assigns to.
    void add_columns(ParticleBuffer& buffer) const;
};

/// A value that an emitter gives to each particle. If it is an expression that needs the particle, then `Base` keeps
/// its default, and `expression` is run once the particle has all its others.
template <class Base>
struct AtBirth : Base {
    using Base::Base;
    Expression expression;
};

/// Empty unless the value is an expression that needs the particle.
Expression read_birth_expression(const Json& json, ValueType type);

template <template <class> class Form, class T>
struct Codec<AtBirth<Form<T>>> : Codec<Form<T>> {
    static void read(const Json& json, const About& about, AtBirth<Form<T>>& value) {
        value.expression = read_birth_expression(json, value_type_of<T>);
        if (!value.expression) {
            Codec<Form<T>>::read(json, about, value);
        }
    }
};

}  // namespace mote
