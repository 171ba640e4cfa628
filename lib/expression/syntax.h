// The syntax tree of an expression. docs/expressions.md describes the language.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "base/error.h"

namespace mote {

/// A fault in an expression's text.
class ExpressionError : public InputError {
public:
    template <class... Args>
    ExpressionError(std::size_t at, fmt::format_string<Args...> format, Args&&... args)
        : InputError(format, std::forward<Args>(args)...), offset(at) {}

    std::size_t offset;  ///< In bytes.
};

/// The comments say what a node's children are.
enum class Syntax : std::uint8_t {
    block,       ///< Statements.
    branch,      ///< A condition, a statement, and perhaps the statement after `else`.
    assignment,  ///< A name, perhaps the name of a component, a symbol, and a value.
    choice,      ///< A value; or a condition and the two values after `?` and `:`.
    chain,       ///< Values with symbols of equal precedence between them.
    prefixed,    ///< Any number of symbols, and a value.
    member,      ///< A value, and any number of names of components.
    call,        ///< A name, and the arguments.
    list,        ///< Values.
    name,
    number,
    color,
    text,  ///< With its quotes.
    symbol,
};

struct SyntaxNode {
    Syntax kind = Syntax::block;
    std::size_t offset = 0;
    std::string_view text;
    std::vector<std::unique_ptr<SyntaxNode>> children;

    const SyntaxNode& operator[](std::size_t index) const { return *children[index]; }

    template <class... Args>
    [[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) const {
        throw ExpressionError(offset, format, std::forward<Args>(args)...);
    }

    // PEGTL builds the tree through these.
    template <class Rule, class Input>
    void start(const Input& input) {
        kind = Rule::kind;
        offset = input.byte();
    }
    template <class Rule, class Input>
    void success(const Input& input) {
        text = {input.begin() + offset, input.byte() - offset};
    }
    template <class Rule, class Input>
    void failure(const Input& /*input*/) {}
    void emplace_back(std::unique_ptr<SyntaxNode> child) { children.push_back(std::move(child)); }
};

/// Returns a `block`, which refers to `text`. Throws an ExpressionError.
std::unique_ptr<SyntaxNode> parse_expression(std::string_view text);

}  // namespace mote
