// Assembles a program in static single assignment form. An operation that is asked for twice is done once, and one
// that no output needs is dropped.
#pragma once

#include <map>

#include "expression/program.h"

namespace mote {

class ProgramBuilder;

/// A column of a program under construction. Arithmetic on these adds instructions.
struct Term {
    ProgramBuilder* builder = nullptr;  ///< Null for a constant.
    std::uint32_t instruction = 0;
    float constant = 0;

    Term(float value = 0) : constant(value) {}
    Term(ProgramBuilder& owner, std::uint32_t index) : builder(&owner), instruction(index) {}

    friend bool operator==(const Term&, const Term&) = default;
};

class ProgramBuilder {
public:
    ProgramBuilder() { index_of(0); }

    Term input(const std::string& name, int component, ValueType type);
    Term add(Op op, std::array<Term, 4> arguments, std::uint32_t detail = 0);
    std::array<Term, 3> add_with_three_results(Op op, std::array<Term, 4> arguments, std::uint32_t detail = 0);
    std::array<Term, 3> ask(Query query, Term x, Term y, Term z);
    void output(Port port, Term value);

    std::size_t size() const { return program_.instructions.size(); }
    Program finish();

private:
    std::uint32_t index_of(Term term);
    std::uint32_t find_or_add(const Instruction& instruction);
    std::vector<bool> needed_instructions() const;

    Program program_;
    std::map<Instruction, std::uint32_t> known_;
};

/// For the operations that depend on their arguments alone. It is done at once if they are all constants.
Term apply_op(Op op, Term a, Term b = {}, Term c = {}, Term d = {});

inline Term operator+(Term a, Term b) {
    return apply_op(Op::add, a, b);
}
inline Term operator-(Term a, Term b) {
    return apply_op(Op::subtract, a, b);
}
inline Term operator*(Term a, Term b) {
    return apply_op(Op::multiply, a, b);
}
inline Term operator/(Term a, Term b) {
    return apply_op(Op::divide, a, b);
}
inline Term operator<(Term a, Term b) {
    return apply_op(Op::less, a, b);
}
inline Term select(Term condition, Term yes, Term no) {
    return yes == no ? yes : apply_op(Op::select, condition, yes, no);
}

}  // namespace mote
