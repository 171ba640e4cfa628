// A key of a look that may be an expression of each particle's attributes in place of its usual value.
#pragma once

#include "particles/particle_expression.h"

namespace mote {

class LookExpression {
public:
    explicit operator bool() const { return source_.has_value(); }
    /// Empty for a system that comes from files, since only they tell what attributes there are.
    const Expression& compiled() const { return compiled_; }
    Expression compiled_for(const Particles& particles) const;

    void read(const Json& json, ValueType type);

private:
    std::optional<Json> source_;
    ValueType type_ = ValueType::number;
    Expression compiled_;
};

/// What a look declares in place of its member `value`.
template <class T>
struct OrExpression {
    T& value;
    LookExpression expression;
};

template <class T>
struct Codec<OrExpression<T>> {
    static void read(const Json& json, const About& about, OrExpression<T>& key) {
        if (is_expression(json)) {
            key.expression.read(json, std::is_same_v<T, float> ? ValueType::number : ValueType::vector);
        } else {
            Codec<T>::read(json, about, key.value);
        }
    }
    static Json write(const OrExpression<T>& key) { return Codec<T>::write(key.value); }
    static TypeInfo describe(Catalog& catalog, const About& about) {
        const TypeInfo plain = Codec<T>::describe(catalog, about);
        return catalog.add_value(
            {codec::any_of({plain.schema, Expression::object_schema()}), plain.label + ", expression"});
    }
};

}  // namespace mote
