// The operators and functions of expressions, in terms of a program's few operations.
#pragma once

#include "expression/builder.h"
#include "expression/syntax.h"

namespace mote {

/// A typed value of a program under construction.
struct TypedTerm {
    ValueType type = ValueType::number;
    std::array<Term, 4> parts;
    const SyntaxNode* source = nullptr;  ///< For messages.

    TypedTerm(Term number = {}) : parts{number} {}
    TypedTerm(Term x, Term y, Term z) : type(ValueType::vector), parts{x, y, z} {}
    TypedTerm(ValueType own, std::array<Term, 4> terms) : type(own), parts(terms) {}

    Term operator[](int index) const { return parts[index]; }
    /// The value as that type. A number serves for a vector of three alike, and a condition for 0 or 1. Anything else
    /// throws an ExpressionError.
    TypedTerm as(ValueType wanted) const;
    Term number() const { return as(ValueType::number)[0]; }
    TypedTerm vector() const { return as(ValueType::vector); }
};

/// "a number", and so on.
std::string_view name_of(ValueType type);

TypedTerm apply_operator(const SyntaxNode& symbol, std::string_view text, const TypedTerm& a, const TypedTerm& b);
TypedTerm choose(const TypedTerm& condition, const TypedTerm& yes, const TypedTerm& no);

struct Call {
    const SyntaxNode& name;
    std::vector<TypedTerm> arguments;
    ProgramBuilder& builder;

    const TypedTerm& operator[](std::size_t index) const { return arguments[index]; }
    /// An argument that is a name in quotes.
    const SyntaxNode& text(std::size_t index) const;
};

struct Function {
    /// What the place where it is used must offer.
    enum class Needs : std::uint8_t { nothing, ids, scene };

    /// As in `noise(point, seed?)`, where `?` marks those that may be left out, and `...` allows any more.
    std::string_view signature;
    TypedTerm (*build)(const Call& call);
    Needs needs = Needs::nothing;

    std::string_view name() const { return signature.substr(0, signature.find('(')); }
    bool takes(std::size_t arguments) const;
};

std::span<const Function> expression_functions();

}  // namespace mote
