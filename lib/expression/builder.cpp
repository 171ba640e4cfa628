#include "expression/builder.h"

#include <bit>

namespace mote {
namespace {

/// Gives each instruction a slot that no result still in use has, by a linear scan.
void allocate_slots(Program& program) {
    std::vector<Instruction>& all = program.instructions;
    std::vector<std::size_t> last_use(all.size());
    for (std::size_t index = 0; index < all.size(); ++index) {
        last_use[index] = index;
        for (const std::uint32_t argument : all[index].arguments) {
            last_use[argument] = index;
        }
    }
    for (const Port& output : program.outputs) {
        last_use[output.instruction] = all.size();
    }
    std::vector<std::vector<std::uint32_t>> freed_after(all.size() + 1);
    std::vector<std::uint32_t> free;
    for (std::size_t index = 0; index < all.size(); ++index) {
        if (free.empty()) {
            free.push_back(program.slots++);
        }
        all[index].slot = free.back();
        free.pop_back();
        freed_after[last_use[index]].push_back(all[index].slot);
        free.insert(free.end(), freed_after[index].begin(), freed_after[index].end());
    }
}

/// Moves item `index` of `all` to the end of `kept`, and returns its place there.
template <class T>
std::uint32_t keep(std::vector<T>& all, std::uint32_t index, std::vector<T>& kept) {
    kept.push_back(std::move(all[index]));
    return static_cast<std::uint32_t>(kept.size() - 1);
}

}  // namespace

std::uint32_t ProgramBuilder::find_or_add(const Instruction& instruction) {
    const auto [found, is_new] = known_.try_emplace(instruction, size());
    if (is_new) {
        program_.instructions.push_back(instruction);
    }
    return found->second;
}

std::uint32_t ProgramBuilder::index_of(Term term) {
    return term.builder != nullptr ? term.instruction
                                   : find_or_add({Op::constant, {}, std::bit_cast<std::uint32_t>(term.constant)});
}

Term ProgramBuilder::add(Op op, std::array<Term, 4> arguments, std::uint32_t detail) {
    Instruction instruction{op, {}, detail};
    std::ranges::transform(arguments, instruction.arguments.begin(), [&](Term term) { return index_of(term); });
    return {*this, find_or_add(instruction)};
}

std::array<Term, 3> ProgramBuilder::add_with_three_results(Op op, std::array<Term, 4> arguments, std::uint32_t detail) {
    const Term first = add(op, arguments, detail);
    // The same arguments keep their slots from being reused, and tell whether the results vary.
    return {first, add(Op::extra, arguments, first.instruction + 1), add(Op::extra, arguments, first.instruction + 2)};
}

Term ProgramBuilder::input(const std::string& name, int component, ValueType type) {
    std::vector<Port>& inputs = program_.inputs;
    const auto is_same = [&](const Port& port) { return port.name == name && port.component == component; };
    const auto index = static_cast<std::uint32_t>(std::ranges::find_if(inputs, is_same) - inputs.begin());
    if (index == inputs.size()) {
        inputs.push_back({name, component, type});
    }
    return add(Op::input, {}, index);
}

std::array<Term, 3> ProgramBuilder::ask(Query query, Term x, Term y, Term z) {
    program_.queries.push_back(std::move(query));
    return add_with_three_results(Op::query, {x, y, z}, program_.queries.size() - 1);
}

void ProgramBuilder::output(Port port, Term value) {
    // An input is read in place, where an earlier output could overwrite it.
    const bool is_input = program_.instructions[index_of(value)].op == Op::input;
    port.instruction = index_of(is_input ? add(Op::copy, {value}) : value);
    program_.outputs.push_back(std::move(port));
}

std::vector<bool> ProgramBuilder::needed_instructions() const {
    const std::vector<Instruction>& all = program_.instructions;
    std::vector<bool> is_needed(all.size());
    for (const Port& output : program_.outputs) {
        is_needed[output.instruction] = true;
    }
    for (std::size_t index = all.size(); index-- > 0;) {
        if (!is_needed[index]) {
            continue;
        }
        for (const std::uint32_t argument : all[index].arguments) {
            is_needed[argument] = true;
        }
        if (all[index].op == Op::extra) {
            is_needed[index - 1] = true;
        } else if (all[index].op == Op::curl || all[index].op == Op::query) {
            is_needed[index + 1] = is_needed[index + 2] = true;
        }
    }
    return is_needed;
}

Program ProgramBuilder::finish() {
    const std::vector<bool> is_needed = needed_instructions();
    Program result{.outputs = program_.outputs};
    std::vector<std::uint32_t> renumbered(size());
    for (std::uint32_t index = 0; index < size(); ++index) {
        if (!is_needed[index]) {
            continue;
        }
        renumbered[index] = keep(program_.instructions, index, result.instructions);
        Instruction& kept = result.instructions.back();
        for (std::uint32_t& argument : kept.arguments) {
            argument = renumbered[argument];
        }
        if (kept.op == Op::input) {
            kept.detail = keep(program_.inputs, kept.detail, result.inputs);
        } else if (kept.op == Op::query) {
            kept.detail = keep(program_.queries, kept.detail, result.queries);
        }
        result.reads_ids = result.reads_ids || kept.op == Op::id || kept.op == Op::random;
    }
    for (Port& output : result.outputs) {
        output.instruction = renumbered[output.instruction];
    }
    allocate_slots(result);
    return result;
}

Term apply_op(Op op, Term a, Term b, Term c, Term d) {
    for (const Term term : {a, b, c, d}) {
        if (term.builder != nullptr) {
            return term.builder->add(op, {a, b, c, d});
        }
    }
    // The evaluator itself does it, so that a constant has the bits that a column would.
    ProgramBuilder builder;
    builder.output({}, builder.add(op, {a, b, c, d}));
    float result = 0;
    static_cast<void>(evaluate(builder.finish(), {{}, std::array{&result}}, 1));
    return result;
}

}  // namespace mote
